-- Lists the tokens that a group (see terms.lua) accepts, for terms that do not simply name them.
local accepts = require("accepts")
local keys = require("keys")
local sets = require("sets")
local tokens = require("tokens")

local listing = {}

function listing.partition(group, list)
  local with, without = {}, {}
  for _, token in ipairs(list) do table.insert(accepts(group, token) and with or without, token) end
  return with, without
end

-- Fills in both `with` and `without`, if the index has at most `most` values (by default 128).
function listing.all(group, most)
  if not group.index or group.with and group.without then return end
  local counts = keys.values("counts", group.index)
  if redis.call("ZCARD", counts) <= (most or 128) then
    group.with, group.without = listing.partition(group, redis.call("ZRANGE", counts, 0, -1))
  end
end

-- Fills in `with` for a comparison, if at most `most` values pass it. `group.at_least` remembers how many were found to
-- pass, so that a later call with no higher `most` need not look again.
function listing.compared(group, most)
  if (group.at_least or 0) > most then return end
  local list
  if group.numbers then
    -- Two long decimals can round to the same score. So the range includes both of its ends here, and `partition` below
    -- compares each token exactly.
    local key, min, max = keys.values("numbers", group.index), unpack(group.numbers)
    min, max = min == "-" and "-inf" or string.sub(min, 2), max == "+" and "+inf" or string.sub(max, 2)
    group.at_least = redis.call("ZCOUNT", key, min, max)
    if group.at_least > most then return end
    list = sets.between(key, "BYSCORE", min, max, most)
  else
    list = sets.between(keys.values("texts", group.index), "BYLEX", group.texts[1], group.texts[2], most + 1)
    group.at_least = #list
    if #list > most then return end
    for i, text in ipairs(list) do list[i] = tokens.quote(text) end
  end
  group.with = listing.partition(group, list)
end

return listing
