-- Finds the copies of segments, which queries store in Redis for other processes. The sorted set `columns` lists the
-- edges (see edges.lua) at which they start and end, in the order of the timeline. A copy is a hash that is named after
-- the edge at its end. No listed edge lies inside a segment that has a copy, so the first edge after an item names the
-- only copy that can hold it.
local keys = require("keys")

local copy_of = {}

-- The name of an edge in the list, and its score.
function copy_of.name(edge)
  local score, id = string.match(edge, "^(%S+) (%d+)$")
  return keys.member(id) .. ":" .. score, score
end

-- Drops the copy that holds an item's values. It must be called before the item leaves its place in the timeline.
-- `score` is the item's time, if the caller knows it.
function copy_of.drop(collection, member, score)
  local list = collection.keys.copies()
  if collection.has_copies == nil then collection.has_copies = (tonumber(redis.pcall("ZCARD", list)) or 0) > 0 end
  score = collection.has_copies and (score or redis.call("ZSCORE", collection.keys.by_change, member))
  if not score then return end
  local found = redis.pcall("ZRANGE", list, score, "+inf", "BYSCORE", "LIMIT", "0", "1")
  -- The first edge at or after the item's time ends its segment. If an edge has that very time, the ids decide. The
  -- same slower search serves Redis 6.0, which has no BYSCORE.
  if found.err or found[1] and string.match(found[1], ":(.*)") + 0 == score + 0 then
    local rank = require("edges").count_to(list, score, keys.id(member) - 1)
    found = redis.call("ZRANGE", list, rank, rank)
  end
  if found[1] then redis.call("UNLINK", collection.keys.copy(found[1])) end
end

return copy_of
