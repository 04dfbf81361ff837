-- An edge is a place in a sorted set of items. It is written "score id", and lies just after the entry with that score
-- and id. It stays a valid place when that entry is removed. A segment is what lies between two edges of the timeline.
local edges = {}

local function id_at(key, rank) return tonumber(string.match(redis.call("ZRANGE", key, rank, rank)[1], "[1-9]%d*")) end

-- How many entries of `key` lie before the place of this score and id.
function edges.count_to(key, score, id)
  local high = redis.call("ZCOUNT", key, "-inf", score)
  if high == 0 or id_at(key, high - 1) <= id then return high end
  local low = high - redis.call("ZCOUNT", key, score, score)
  while low < high do
    local middle = math.floor((low + high) / 2)
    if id_at(key, middle) <= id then low = middle + 1 else high = middle end
  end
  return low
end

function edges.rank(key, edge)
  local score, id = string.match(edge, "^(%S+) (%d+)$")
  return edges.count_to(key, score, tonumber(id))
end

function edges.of(member, score) return score .. " " .. string.match(member, "[1-9]%d*") end

-- The edge that has `rank` entries before it.
function edges.at(key, rank) return edges.of(unpack(redis.call("ZRANGE", key, rank - 1, rank - 1, "WITHSCORES"))) end

return edges
