-- Two reads of sorted sets that need Redis 6.2. Each falls back on older commands, so that it also works on Redis 6.0.
local sets = {}

-- The score of each of members[first..last], or false.
function sets.scores(key, members, first, last)
  local scores = redis.pcall("ZMSCORE", key, unpack(members, first, last))
  if not scores.err then return scores end
  scores = {}
  for at = first, last do scores[at - first + 1] = redis.call("ZSCORE", key, members[at]) end
  return scores
end

-- The first `most` members between two bounds. `order` is "BYSCORE" or "BYLEX".
function sets.between(key, order, min, max, most)
  local members = redis.pcall("ZRANGE", key, min, max, order, "LIMIT", 0, most)
  if not members.err then return members end
  return redis.call(order == "BYLEX" and "ZRANGEBYLEX" or "ZRANGEBYSCORE", key, min, max, "LIMIT", 0, most)
end

return sets
