-- Puts a stored item where it belongs in the timelines and indexes, for a build or a repair. It is safe to repeat, so
-- writers can go on working on the same index meanwhile.
local guard = require("guard")
local indexes = require("indexes")
local keys = require("keys")
local rounded = require("rounded")
local tokens = require("tokens")
local values = require("values")

local mend = {}

function mend.clocks(collection) return collection.insertTs and { "ts", "in" } or { "ts" } end

-- Returns a refusal if a key that this token needs has the wrong type.
function mend.check_token(collection, index, token)
  return guard("ZCARD", keys.index("ts", index, token)) or indexes.check_lists(collection, index)
    or collection.insertTs and guard("ZCARD", keys.index("in", index, token))
end

-- Returns a refusal if a key that the item needs has the wrong type. `item` is as items.indexed gives it.
function mend.check(collection, item)
  for _, index in ipairs(collection.indexes) do
    local refusal = mend.check_token(collection, index, tokens.of(item[index.field]))
      or values.is_path(index.field) and mend.check_token(collection, index, "null")
    if refusal then return refusal end
  end
end

-- Earlier versions did not look into nested values, and filed such an item under null.
local function leave_null(collection, index, clock, member)
  local key = keys.index(clock, index, "null")
  if redis.call("ZREM", key, member) == 1 and clock == "ts" then
    indexes.list(collection, index, "null", redis.call("ZCARD", key))
  end
end

-- `scores` has the item's time for each clock.
function mend.place(collection, member, item, scores)
  for _, clock in ipairs(mend.clocks(collection)) do
    redis.call("ZADD", keys.timeline(clock), scores[clock], member)
    for _, index in ipairs(collection.indexes) do
      local token = tokens.of(item[index.field])
      local key = keys.index(clock, index, token)
      local size = redis.call("ZADD", key, scores[clock], member) == 1 and clock == "ts" and redis.call("ZCARD", key)
      if size and rounded.is_exact(size) then indexes.list(collection, index, token, size) end
      if token ~= "null" and values.is_path(index.field) then leave_null(collection, index, clock, member) end
    end
  end
end

return mend
