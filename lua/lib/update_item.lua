-- One write of update.lua, whose header describes the subject, the options and the result: it finds the item and
-- changes it, or for an upsert adds it if there is none. Returns the result and the item's id, or a refusal.
local items = require("items")
local revise = require("revise")
local tokens = require("tokens")
local values = require("values")

-- Returns the target (see items.resolve) for the unique value among args[first..last]; or nil and a refusal.
local function unique_target(collection, args, first, last)
  local unique = collection.uniques[1]
  if not unique or unique.building then return nil, { "no_unique" } end
  local key, fault = tokens.unique((values.after(nil, { fields = args, first = first, last = last }, unique.field)))
  return key and "=" .. key, fault and { fault, unique.field }
end

return function(collection, subject, options, args, first, last)
  local target, old, refusal = subject, nil, nil
  if options.upsert then target, refusal = unique_target(collection, args, first, last) end
  local id = target and items.resolve(collection, target)
  if id then old, refusal = items.read(collection, id) end
  if refusal then return refusal end
  if old then return revise(collection, id, old, options, args, first, last), id end
  if not options.upsert then return { "not_found", target } end
  -- The caller read an item that has gone since.
  if (options.seen or "") ~= "" then return { "stale" } end
  return require("insert")(collection, args, first, last, subject, options.ttl), collection.last_id
end
