-- The small writes, none of which touches an item.
--
-- ARGV   "stats" and JSON { gets: [[id, count, time]], fields: [[name, count]], finds: [[terms, count, time, size]] };
--        or "forget" and the names of sets of statistics; or "unlock";
--        or "uncheckpoint", a checkpoint's name, and the serial number that it must not have passed.
-- Reply  "ok", or a refusal.
local keys = require("keys")
local lease = require("lease")
local state = require("state")

-- How many members a set of statistics keeps.
local KEPT = 1000

if ARGV[1] == "unlock" then
  lease(true)
  return { "ok" }
end
if ARGV[1] == "forget" then
  for at = 2, #ARGV do redis.call("UNLINK", keys.stats(ARGV[at])) end
  return { "ok" }
end

if ARGV[1] == "uncheckpoint" then
  local name = "checkpoint:" .. ARGV[2]
  local serial = string.match(redis.call("HGET", keys.meta, name) or "", "%d+")
  if serial and tonumber(serial) <= tonumber(ARGV[3]) then redis.call("HDEL", keys.meta, name) end
  return { "ok" }
end

local collection, refusal = state.read()
if refusal then return refusal end

-- Drops the lowest scores of a set, and the same members from its `companion`.
local function trim(name, companion)
  local excess = redis.call("ZCARD", keys.stats(name)) - KEPT
  if excess <= 0 then return end
  if companion then
    redis.call("ZREM", keys.stats(companion), unpack(redis.call("ZRANGE", keys.stats(name), 0, excess - 1)))
  end
  redis.call("ZREMRANGEBYRANK", keys.stats(name), 0, excess - 1)
end

local function note(kind, name, count, time)
  redis.call("ZINCRBY", keys.stats(kind .. "_counts"), count, name)
  redis.call("ZADD", keys.stats(kind .. "_times"), time, name)
end

local seen = cjson.decode(ARGV[2])
for _, get in ipairs(seen.gets) do
  -- The item may have been deleted since it was read. A packed item has no key by which to tell.
  if collection.packed or redis.call("EXISTS", keys.item(get[1])) == 1 then note("get", get[1], get[2], get[3]) end
end
for _, field in ipairs(seen.fields) do redis.call("ZINCRBY", keys.stats("get_fields"), field[2], field[1]) end
for _, find in ipairs(seen.finds) do
  note("find", find[1], find[2], find[3])
  redis.call("ZADD", keys.stats("find_sizes"), find[4], find[1])
end
trim("get_counts")
trim("get_times")
trim("get_fields")
trim("find_counts", "find_sizes")
trim("find_times")
return { "ok" }
