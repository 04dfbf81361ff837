-- An item that expires has its time in the sorted set `expires`. From that time on it is gone for every call, although
-- its keys are freed only later. These functions are only for a collection with `ttl`. Those that take `keys` use the
-- script's own collection if it is left out.
local own_keys = require("keys")
local state = require("state")

local expiry = {}

-- Whether a score in `expires` has passed. An item that does not expire has the score false.
function expiry.passed(score) return score and tonumber(score) <= state.now() end

function expiry.is_overdue(id, keys)
  keys = keys or own_keys
  return expiry.passed(redis.call("ZSCORE", keys.expires(), keys.member(id)))
end

-- How many items have expired and are not yet freed.
function expiry.overdue(keys)
  return redis.call("ZCOUNT", (keys or own_keys).expires(), "-inf", state.digits(state.now()))
end

-- The members of the first `count` of those items.
function expiry.members(count, keys)
  return count > 0 and redis.call("ZRANGE", (keys or own_keys).expires(), 0, count - 1) or {}
end

-- Turns a write's `ttl` into a time. It is "never" (which gives false), "+" and microseconds from now, or a time.
function expiry.time(ttl)
  if ttl == "never" then return false end
  return string.sub(ttl, 1, 1) == "+" and state.digits(state.now() + ttl) or ttl
end

return expiry
