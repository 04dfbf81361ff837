-- Checks the types of the keys that are derived from the items, and keeps each index's lists of its values.
local guard = require("guard")
local rounded = require("rounded")
local tokens = require("tokens")

local indexes = {}

-- Returns a refusal if one of the keys that all items share has the wrong type.
function indexes.check_shared(collection)
  local keys = collection.keys
  local refusal = guard("ZCARD", keys.by_change)
    or collection.insertTs and guard("ZCARD", keys.timeline("in"))
    or collection.ttl and guard("ZCARD", keys.expires())
  for i = 1, #collection.uniques do
    refusal = refusal or guard("HLEN", keys.values("unique", collection.uniques[i]))
  end
  return refusal
end

-- Returns a refusal if one of the index's three lists has the wrong type. It checks them once in a script.
function indexes.check_lists(collection, index)
  if index.checked then return nil end
  local keys = collection.keys
  local refusal = guard("ZCARD", keys.values("counts", index))
    or guard("ZCARD", keys.values("numbers", index))
    or guard("ZCARD", keys.values("texts", index))
  index.checked = not refusal
  return refusal
end

-- Notes that `size` items have `token`. A new token is also added to the lists that comparisons read. So is any token
-- if `mend` is set.
function indexes.list(collection, index, token, size, mend)
  local keys = collection.keys
  local counts = keys.values("counts", index)
  local numbers, texts = keys.values("numbers", index), keys.values("texts", index)
  if size == 0 then
    redis.call("ZREM", counts, token)
    redis.call("ZREM", numbers, token)
    if tokens.text(token) then redis.call("ZREM", texts, tokens.text(token)) end
  elseif redis.call("ZADD", counts, rounded.down(size), token) == 1 or mend then
    if tokens.number(token) then redis.call("ZADD", numbers, tokens.number(token), token) end
    if tokens.text(token) then redis.call("ZADD", texts, "0", tokens.text(token)) end
  end
end

return indexes
