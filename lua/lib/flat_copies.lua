-- Earlier versions could not index a nested value. For `--index res.statusCode`, their `rh import` stored a flat copy
-- of it in a field of that very name. Such a field hides the nested value from indexes and filters, so it has to change
-- along with that value.
local paths = require("paths")
local tokens = require("tokens")
local values = require("values")

local flat_copies = {}

-- The index and unique fields that are paths, and that the item also has as fields of its own.
local function flat_fields(collection, item)
  local fields, seen = {}, {}
  for _, list in ipairs({ collection.indexes, collection.uniques }) do
    for _, index in ipairs(list) do
      local field = index.field
      if item[field] and values.is_path(field) and not seen[field] then fields[#fields + 1] = field end
      seen[field] = true
    end
  end
  return fields
end

local function nested_in(item, field) return paths.find(field, function(name) return item[name] end) end

-- Adds to a new state (see change.lua) that the copy takes this value. A copy that could not be indexed is removed.
local function set_copy(new, field, value)
  -- The lists are made anew, because a write by query uses the same ones for every item.
  local fields, unset = {}, {}
  local function set(name, text) fields[#fields + 1], fields[#fields + 2] = name, text end
  for at = new.first, new.last, 2 do
    if new.fields[at] ~= field then set(new.fields[at], new.fields[at + 1]) end
  end
  for i, name in ipairs(new.unset or {}) do unset[i] = name end
  if value and not tokens.fault(value) then set(field, value) else unset[#unset + 1] = field end
  new.fields, new.first, new.last, new.unset = fields, 1, #fields, unset[1] and unset
end

-- Extends an update so that each copy keeps the nested value. A field counts as a copy if it equals that value before
-- the update, and the update does not change the field itself.
function flat_copies.follow(collection, old, new)
  for _, field in ipairs(flat_fields(collection, old)) do
    if values.own_after(old, new, field) == old[field] and nested_in(old, field) == old[field] then
      local value = paths.find(field, function(name) return values.own_after(old, new, name) end)
      if value ~= old[field] then set_copy(new, field, value) end
    end
  end
end

-- Whether the item's history shows that the nested value once was what the flat field still is. The history is read
-- from its end, and a later change of the flat field itself shows that it was set on purpose.
local function was_left_behind(collection, id, item, field)
  local entries = redis.pcall("LRANGE", collection.keys.history(id), -1000, -1)
  for at = #entries, 1, -1 do
    local name, value = string.match(entries[at], "^%Z*%z(%Z*)%z(.*)$")
    if name == field then return false end
    if name and nested_in({ [name] = value }, field) == item[field] then return true end
  end
end

-- Finds the copies that an earlier version left behind when it changed the nested value. A flat field that merely
-- differs from the nested value may be the user's own, so only the history can tell.
-- Returns their names, and the new state (see change.lua) that brings them up to date.
function flat_copies.find_stale(collection, id, item)
  local stale, new = {}, { fields = {}, first = 1, last = 0 }
  for _, field in ipairs(flat_fields(collection, item)) do
    local value = nested_in(item, field)
    if value ~= item[field] and was_left_behind(collection, id, item, field) then
      stale[#stale + 1] = field
      set_copy(new, field, value)
    end
  end
  return stale, new
end

return flat_copies
