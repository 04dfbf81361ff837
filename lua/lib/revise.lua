-- Changes an existing item by setting fields[first..last], with the options of update.lua. `old` is the item's fields
-- as items.read gives them. Returns that script's result, or a refusal.
local change = require("change")
local items = require("items")
local limits = require("limits")
local places = require("places")
local state = require("state")
local values = require("values")

-- The size of the item as the limits count it: its number of fields, and its bytes.
local function size_of(item)
  local count, bytes = 0, 0
  for name, value in pairs(item) do
    if name ~= "_id" and name ~= "_ts" then count, bytes = count + 1, bytes + #name + #value end
  end
  return count, bytes
end

-- Finds the fields that really change, and adds their old values to `new.history`. Returns the parts of the result, or
-- nil if the item would grow past a limit.
local function compare(id, old, new)
  local report, history = { id }, new.history
  local count, bytes = size_of(old)
  values.each_change(old, new, function(name, before, after)
    report[#report + 1] = name .. "\0" .. (before or "") .. "\0" .. (after or "")
    if history then history[#history + 1] = old._ts .. "\0" .. name .. "\0" .. (before or "null") end
    if before then count, bytes = count - 1, bytes - #name - #before end
    if after then count, bytes = count + 1, bytes + #name + #after end
  end)
  return count <= limits.ITEM_FIELDS and bytes <= limits.ITEM_BYTES and report or nil
end

local function has_flat_copies(list, item)
  for i = 1, #list do
    if item[list[i].field] and values.is_path(list[i].field) then return true end
  end
end

return function(collection, id, old, options, fields, first, last)
  places.flush(collection)
  old._ts = items.changed(collection, id) or state.digits(collection.clock)
  if options.seen and tonumber(options.seen) ~= tonumber(old._ts) then return { "stale" } end
  if options.id and options.id ~= id then return { "other_id", id, options.id } end
  local refusal = options.expect and values.check_expected(old, options.expect)
  if refusal then return refusal end
  local total
  if options.increment then
    total, refusal = require("sum")(old[options.increment.field], options.increment)
    if refusal then return refusal end
    fields, first, last = { options.increment.field, total }, 1, 2
  end

  local new = {
    fields = fields, first = first, last = last, unset = options.unset, history = not options.forget and {},
    expires = old._id ~= "null" and old._id,
  }
  if has_flat_copies(collection.indexes, old) or has_flat_copies(collection.uniques, old) then
    require("flat_copies").follow(collection, old, new)
  end
  local report = compare(id, old, new)
  if not report then return { "large" } end
  -- A hash cannot be empty, so an update that only removes fields also writes the reserved field `_id`. That makes its
  -- first command an HSET, too, which a full server refuses.
  if new.unset and new.first > new.last then new.fields, new.first, new.last = { "_id", old._id or "null" }, 1, 2 end
  if options.ttl then new.expires = require("expiry").time(options.ttl) end
  local changes_fields = #report > 1
  if not changes_fields then new.ts = old._ts end
  if changes_fields or options.ttl then refusal = change.apply(collection, id, old, new) end
  return refusal or total and id .. "\0" .. total or table.concat(report, "\0")
end
