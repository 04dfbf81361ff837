-- The small reads. ARGV is the name of one and its arguments; the reply is "ok" and what it returns, or a refusal.
local guard = require("guard")
local items = require("items")
local keys = require("keys")
local rounded = require("rounded")
local scan = require("scan")
local state = require("state")

if ARGV[1] == "locked" then return { "ok", redis.call("EXISTS", keys.lease()) } end
if ARGV[1] == "keys" then
  local cursor, found = scan(ARGV[2], 1000)
  for i, key in ipairs(found) do found[i] = { key, redis.call("TYPE", key).ok } end
  return { "ok", cursor, found }
end

local layout, refusal = state.read()
if refusal then return refusal end
local reads = {}

-- The layout, the options, the size, the clock, the last id, and the last id of an item that its writer dated.
function reads.summary()
  local meta = redis.call("HMGET", keys.meta, "options", "dated")
  local _, size = guard(keys.timeline("ts"), "zset")
  return { "ok", layout.text, meta[1], size or 0, layout.clock, layout.id, tonumber(meta[2]) or 0 }
end

-- The item's id, and the entries of its history from `first` on: as many as make a reply of moderate size.
function reads.history(target, first)
  local id = items.resolve(layout, target)
  local entries, bytes = {}, 0
  while id and #entries < 2000 and bytes < 4194304 do
    local from = first + #entries
    local some = redis.call("LRANGE", keys.history(id), from, from + math.min(#entries, 99))
    if #some == 0 then return { "ok", id, entries, 0 } end
    for _, entry in ipairs(some) do entries[#entries + 1], bytes = entry, bytes + #entry end
  end
  return { "ok", id or false, entries, id and 1 or 0 }
end

-- At least the `limit` commonest tokens of an index, with their counts. Nil for the unique field, or past `most`.
function reads.top(field, limit, most)
  local terms = require("terms")
  local group = { field = field }
  local unusable = terms.bind(layout, group)
  if unusable then return unusable end
  local counts = group.index and keys.values("counts", group.index)
  if not counts then return { "ok", false } end
  local wanted = math.min(redis.call("ZCARD", counts), limit)
  local least = tonumber(redis.call("ZREVRANGE", counts, wanted - 1, wanted - 1, "WITHSCORES")[2]) or 0
  -- The listed counts are rounded, so any value that is listed level with the last one may really be above it.
  if rounded(least + 1) == least then wanted = redis.call("ZCOUNT", counts, least, "+inf") end
  if wanted > tonumber(most) then return { "ok", false } end
  local flat = {}
  for i, token in ipairs(redis.call("ZREVRANGE", counts, 0, wanted - 1)) do
    flat[2 * i - 1], flat[2 * i] = token, redis.call("ZCARD", keys.index("ts", group.index, token))
  end
  return { "ok", flat }
end

-- For each named set of statistics, its top `limit` members with their scores; with "of:" and a name, the scores
-- in that set of the members that the one before it gave.
function reads.stats(limit, ...)
  local reply = { "ok" }
  for _, name in ipairs({ ... }) do
    local flat = {}
    if string.sub(name, 1, 3) == "of:" then
      local before = reply[#reply]
      for i = 1, #before, 2 do
        flat[i], flat[i + 1] = before[i], redis.call("ZSCORE", keys.stats(string.sub(name, 4)), before[i]) or "0"
      end
    elseif limit ~= "0" then
      flat = redis.call("ZREVRANGE", keys.stats(name), 0, limit - 1, "WITHSCORES")
    end
    reply[#reply + 1] = flat
  end
  return reply
end

return reads[ARGV[1]](unpack(ARGV, 2))
