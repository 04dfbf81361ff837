-- Puts an item in the timelines and indexes, and takes it out. `values` maps field names to encoded values.
local guard = require("guard")
local keys = require("keys")
local rounded = require("rounded")
local tokens = require("tokens")

local indexes = {}

-- Returns a refusal if a key that `token` needs has the wrong type; else nil and how many items have the token.
function indexes.check_token(layout, index, token)
  local refusal, size = guard(keys.index("ts", index, token), "zset")
  refusal = refusal or guard(keys.values("counts", index), "zset")
    or layout.insertTs and guard(keys.index("in", index, token), "zset")
    or size == 0 and (guard(keys.values("numbers", index), "zset") or guard(keys.values("texts", index), "zset"))
  return refusal, size
end

function indexes.check_shared(layout)
  local refusal = guard(keys.timeline("ts"), "zset") or layout.insertTs and guard(keys.timeline("in"), "zset")
  for _, unique in ipairs(layout.uniques) do refusal = refusal or guard(keys.values("unique", unique), "hash") end
  return refusal
end

function indexes.check(layout, values)
  local refusal = indexes.check_shared(layout)
  for _, index in ipairs(layout.indexes) do
    refusal = refusal or indexes.check_token(layout, index, tokens.of(values[index.field]))
  end
  return refusal
end

-- Lists a token in the two ordered sets that comparisons read.
function indexes.list(index, token)
  local number, text = tokens.number(token), tokens.text(token)
  if number then redis.call("ZADD", keys.values("numbers", index), number, token) end
  if text then redis.call("ZADD", keys.values("texts", index), "0", text) end
end

-- Brings the index's list of values in line with the items that have `token`, `change` more than before.
function indexes.recount(index, token, change, size)
  size = size or redis.call("ZCARD", keys.index("ts", index, token))
  local listed = rounded(size)
  if change and listed == rounded(size - change) then return end
  if size > 0 then
    if redis.call("ZADD", keys.values("counts", index), listed, token) == 1 then indexes.list(index, token) end
    return
  end
  redis.call("ZREM", keys.values("counts", index), token)
  redis.pcall("ZREM", keys.values("numbers", index), token)
  local text = tokens.text(token)
  if text then redis.pcall("ZREM", keys.values("texts", index), text) end
end

-- Safe to repeat, which lets writers and a build work on the same index. `scores` has a score for each clock.
function indexes.place(layout, member, values, scores)
  for _, clock in ipairs(layout.clocks) do
    redis.call("ZADD", keys.timeline(clock), scores[clock], member)
    for _, index in ipairs(layout.indexes) do
      local token = tokens.of(values[index.field])
      local added = redis.call("ZADD", keys.index(clock, index, token), scores[clock], member)
      if added == 1 and clock == "ts" then indexes.recount(index, token, 1) end
    end
  end
end

function indexes.leave(layout, index, token, member)
  if layout.insertTs then redis.call("ZREM", keys.index("in", index, token), member) end
  if redis.call("ZREM", keys.index("ts", index, token), member) == 1 then indexes.recount(index, token, -1) end
end

return indexes
