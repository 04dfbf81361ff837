-- One step of building what the layout marks as `building`. Writers place the items that they touch, so the walk goes
-- from the newest item back, and ends. Its cursor is stored: whoever comes next goes on from it.
--
-- ARGV   the layout that the caller read.
-- Reply  "ok" and "more" or "done"; "ok", "clash" and a refusal if an item rules out the new unique field;
--        "stale" if the layout has changed. Or a refusal.
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local lease = require("lease")
local state = require("state")
local tokens = require("tokens")
local walk = require("walk")

local layout, refusal = state.read()
if refusal then return refusal end
if layout.text ~= ARGV[1] then return { "stale" } end
local built = redis.call("HGET", keys.meta, "built") or nil
if built == "all" then return { "ok", "done" } end

local function claim(unique, id, value)
  local key, fault = tokens.unique(value)
  if not key then return { fault, unique.field, false, id } end
  local owners = keys.values("unique", unique)
  local owner = redis.call("HGET", owners, key)
  if owner and owner ~= id then return { "duplicate", unique.field, value, id, owner } end
  redis.call("HSET", owners, key, id)
end

local batch = {}
local page = { desc = true, after = built, skip = 0, want = math.ceil(1000 / (#layout.indexes + 1)) }
local cursor = walk({ clock = "ts", min = "-inf", max = "+inf" }, {}, page, function(member, score)
  local values = items.indexed(layout, keys.id(member))
  refusal = indexes.check(layout, values)
  batch[#batch + 1] = { member = member, score = score, values = values }
  return refusal
end)
if refusal then return refusal end

lease(false)
for _, item in ipairs(batch) do
  local scores = { ts = item.score, ["in"] = items.inserted(layout, item.member, item.score) }
  indexes.place(layout, item.member, item.values, scores)
  for _, unique in ipairs(layout.uniques) do
    local clash = unique.building and claim(unique, keys.id(item.member), item.values[unique.field])
    if clash then
      lease(true)
      return { "ok", "clash", clash }
    end
  end
end
redis.call("HSET", keys.meta, "built", cursor or "all")
lease(not cursor)
return { "ok", cursor and "more" or "done" }
