-- The small reads. ARGV is the name of one and its arguments; the reply is "ok" and what it returns, or a refusal.
local expiry = require("expiry")
local guard = require("guard")
local history = require("history")
local items = require("items")
local keys = require("keys")
local rounded = require("rounded")
local scan = require("scan")
local state = require("state")
local terms = require("terms")

if ARGV[1] == "locked" then return { "ok", redis.call("EXISTS", keys.lease()) } end
if ARGV[1] == "keys" then
  local cursor, found = scan(ARGV[2], 1000)
  for i, key in ipairs(found) do found[i] = { key, redis.call("TYPE", key).ok } end
  return { "ok", cursor, found }
end

local layout, refusal = state.read()
if refusal then return refusal end
local reads = {}

local overdue = 0
if layout.ttl then
  overdue = select(2, guard("ZCARD", keys.expires())) and expiry.overdue() or 0
end

-- The layout, the options, the size, the clock, the last id, and the last id of an item that its writer dated.
function reads.summary()
  local meta = redis.call("HMGET", keys.meta, "options", "dated")
  local _, size = guard("ZCARD", keys.by_change)
  if layout.packed then
    local _, in_tail = guard("LLEN", require("packed/tail").key(layout))
    size = require("packed/directory").size(layout) + (in_tail or 0)
  end
  return { "ok", layout.text, meta[1], (size or 0) - overdue, layout.clock, layout.id, tonumber(meta[2]) or 0 }
end

function reads.checkpoint(name) return { "ok", redis.call("HGET", keys.meta, "checkpoint:" .. name) } end

-- The name and the value of every checkpoint, in turn.
function reads.checkpoints()
  local found, fields = {}, redis.call("HGETALL", keys.meta)
  for at = 1, #fields, 2 do
    local name = string.match(fields[at], "^checkpoint:(.*)")
    if name then found[#found + 1], found[#found + 2] = name, fields[at + 1] end
  end
  return { "ok", found }
end

-- When the item expires, if it does.
function reads.expiry(target)
  local id = layout.ttl and items.resolve(layout, target)
  return { "ok", id and redis.call("ZSCORE", keys.expires(), keys.member(id)) or false }
end

-- The item's id, some entries of its history, and the cursor for the rest (see lib/history.lua). `from` is such a
-- cursor or a position, which counts from the end if it is below 0. The id is nil if the item is gone, or the entries
-- that the cursor points to.
function reads.history(target, from, pages)
  local id = items.resolve(layout, target)
  if not id or redis.call("EXISTS", keys.item(id)) == 0 then return { "ok", false, {}, false } end
  if (tonumber(from) or 0) < 0 then from = math.max(0, redis.call("LLEN", keys.history(id)) + from) end
  local entries, cursor = history(id, from, pages)
  if not entries then return { "ok", false, {}, false } end
  return { "ok", id, entries, cursor }
end

-- The commonest tokens of an index with their exact counts: at least `limit` of them, if it has that many. It gives nil
-- if the caller must count in another way: for the unique field, if more than `most` tokens could be among the
-- commonest, or while expired items are still in the counts.
function reads.top(field, limit, most)
  local group = { field = field }
  local unusable = terms.bind(layout, group)
  if unusable then return unusable end
  local counts = group.index and keys.values("counts", group.index)
  if not counts or overdue > 0 then return { "ok", false } end
  local size = redis.call("ZCARD", counts)
  if size == 0 then return { "ok", {} } end
  local cut = math.max(0, size - limit)
  local least = redis.call("ZRANGE", counts, cut, cut, "WITHSCORES")[2]
  local above = redis.call("ZCOUNT", counts, "(" .. least, "+inf")
  local below = redis.call("ZCOUNT", counts, "-inf", "(" .. least)
  -- Several values may share the lowest count that makes the cut. If that count is exact, the first few of them are
  -- enough. If it is rounded, any of them could really be the largest, so all are taken.
  local level = (rounded.is_exact(least + 1) and size - cut or size - below) - above
  if above + level > tonumber(most) then return { "ok", false } end
  local flat = {}
  for _, ranks in ipairs({ { size - above, size - 1 }, { below, below + level - 1 } }) do
    for _, token in ipairs(redis.call("ZRANGE", counts, ranks[1], ranks[2])) do
      flat[#flat + 1], flat[#flat + 2] = token, redis.call("ZCARD", keys.index("ts", group.index, token))
    end
  end
  return { "ok", flat }
end

-- For each named set of statistics, its top `limit` members with their scores. A name that starts with "of:" asks
-- instead for the members that the previous name gave, with their scores in this set.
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
