-- Reads and compares an item's encoded values.
--
-- `of`, `stored` and `after` give the value of an index or unique field, or nil, and then whether they looked for it
-- among the nested values. A name with dots in it is a path (see paths.lua), but a field of that very name comes first.
local values = {}

function values.is_path(field) return string.find(field, ".", 1, true) end

-- The value in a table of the item's fields by name.
function values.of(item, field)
  if item[field] or not values.is_path(field) then return item[field] end
  return require("paths").find(field, function(name) return item[name] end), true
end

-- The value in the stored item. `call` is redis.call, unless the caller gives its own.
function values.stored(keys, id, field, call)
  call = call or redis.call
  local value = call("HGET", keys.item(id), field)
  if value or not values.is_path(field) then return value or nil end
  return require("paths").find(field, function(name) return call("HGET", keys.item(id), name) end), true
end

-- The field of this very name, once the new state (see change.lua) is written over the old one.
function values.own_after(old, new, name)
  local fields = new.fields
  for at = new.first, new.last, 2 do
    if fields[at] == name then return fields[at + 1] end
  end
  for i = 1, new.unset and #new.unset or 0 do
    if new.unset[i] == name then return nil end
  end
  return old and old[name]
end

-- The value once the new state is written over the old one.
function values.after(old, new, field)
  local value = values.own_after(old, new, field)
  if value or not values.is_path(field) then return value end
  return require("paths").find(field, function(name) return values.own_after(old, new, name) end), true
end

-- Calls `visit(name, before, after)` for each field that the new state really changes. A missing value is nil.
function values.each_change(old, new, visit)
  for at = new.first, new.last, 2 do
    local name, value = new.fields[at], new.fields[at + 1]
    if old[name] ~= value then visit(name, old[name], value) end
  end
  for i = 1, new.unset and #new.unset or 0 do
    local name = new.unset[i]
    if old[name] then visit(name, old[name], nil) end
  end
end

-- Returns a refusal unless the item has the values of these [name, value] pairs. A missing field counts as null.
function values.check_expected(item, expected)
  for _, pair in ipairs(expected) do
    local name, value = pair[1], item[pair[1]] or "null"
    if value ~= pair[2] then return { "conflict", name, value, pair[2] } end
  end
end

return values
