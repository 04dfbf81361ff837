-- Finds stored items and reads what the indexes need of them.
local keys = require("keys")

local items = {}

-- A target is "#" and an id, or "=" and the key of a unique value. Returns the id, if there is one.
function items.resolve(layout, target)
  local rest = string.sub(target, 2)
  if string.sub(target, 1, 1) == "#" then return rest end
  local unique = layout.uniques[1]
  return unique and not unique.building and redis.call("HGET", keys.values("unique", unique), rest) or nil
end

-- The values of the index and unique fields.
function items.indexed(layout, id)
  if not layout.fields then
    layout.fields = {}
    for _, index in ipairs(layout.indexes) do table.insert(layout.fields, index.field) end
    for _, unique in ipairs(layout.uniques) do table.insert(layout.fields, unique.field) end
  end
  local values = {}
  if #layout.fields > 0 then
    for i, value in ipairs(redis.call("HMGET", keys.item(id), unpack(layout.fields))) do
      values[layout.fields[i]] = value
    end
  end
  return values
end

-- When the item was inserted. If it is older than `insertTs`, the earliest time that its history knows.
function items.inserted(layout, member, changed)
  if not layout.insertTs then return nil end
  return redis.call("ZSCORE", keys.timeline("in"), member)
    or string.match(redis.call("LINDEX", keys.history(keys.id(member)), 0) or "", "^%Z+")
    or changed
end

-- Calls `command key ...` for list[first..last], in slices, because `unpack` stops near 8,000 values.
function items.write(command, key, list, first, last)
  if first <= last and last - first < 4000 then return redis.call(command, key, unpack(list, first, last)) end
  for from = first, last, 4000 do redis.call(command, key, unpack(list, from, math.min(from + 3999, last))) end
end

return items
