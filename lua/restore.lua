-- Fills a new collection with items that bring their own ids, times and history. Until the last step its stored format
-- is "migrating", which every other script refuses, so that nobody reads half of it or takes one of its ids.
--
-- ARGV   "status"; or "begin", the origin, the progress, the layout, the options and the last id; or a step, the
--        progress that it follows from, and:
--          "items"    the new progress, then for every item: its id, its two scores, the number of its names and
--                     values, the number of its history entries, and all of those
--          "end"      the time of the last write
--          "discard"  nothing more
--        The origin and the progress are the caller's own texts. No progress may occur twice.
-- Reply  "ok" and, for "status", the state ("none", "clearing", "unfinished", "finished" or "other"), the origin (or
--        the clearing mark) and the progress; for "items", the id and the owner of every duplicate unique value, and if
--        there is one nothing was written. "stale" if another client took a step first. Or a refusal.
local guard = require("guard")
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local state = require("state")
local tokens = require("tokens")

local MIGRATING = "migrating"
local stored, refusal = state.read()
local code = refusal and refusal[1]
local unfinished = code == "format" and refusal[2] == MIGRATING
if refusal and not unfinished and code ~= "missing" and code ~= "clearing" then return refusal end
local origin, progress, planned, last_id =
  unpack(redis.call("HMGET", keys.meta, "origin", "progress", "planned", "id"))

local steps = {}

function steps.status()
  if code == "clearing" then return { "ok", "clearing", refusal[2] } end
  if not stored then return { "ok", unfinished and "unfinished" or "none", origin, progress } end
  return { "ok", origin and "finished" or "other", origin, progress }
end

function steps.begin()
  if code ~= "missing" then return { "stale" } end
  redis.call("HSET", keys.meta, "layout", cjson.encode({ format = MIGRATING }), "origin", ARGV[2], "progress", ARGV[3],
    "planned", ARGV[4], "options", ARGV[5], "id", ARGV[6])
  return { "ok" }
end

local function read_items()
  local list, at = {}, 4
  while ARGV[at] do
    local item = { id = ARGV[at], scores = { ts = ARGV[at + 1], ["in"] = ARGV[at + 2] }, values = {}, first = at + 5 }
    item.history = item.first + ARGV[at + 3]
    at = item.history + ARGV[at + 4]
    item.last = at - 1
    for i = item.first, item.history - 1, 2 do item.values[ARGV[i]] = ARGV[i + 1] end
    list[#list + 1] = item
  end
  return list
end

-- Returns the duplicates, or nil and a refusal.
local function check(layout, list)
  local unique, claimed, duplicates = layout.uniques[1], {}, {}
  for _, item in ipairs(list) do
    if redis.call("EXISTS", keys.item(item.id)) == 1 then return nil, { "occupied", keys.item(item.id) } end
    local wrong = indexes.check(layout, item.values) or guard(keys.history(item.id), "list")
    if wrong then return nil, wrong end
    if unique then
      local key, fault = tokens.unique(item.values[unique.field])
      if not key then return nil, { fault, unique.field } end
      local owner = claimed[key] or redis.call("HGET", keys.values("unique", unique), key)
      if owner then duplicates[#duplicates + 1] = { item.id, owner } else claimed[key], item.key = item.id, key end
    end
  end
  return duplicates
end

function steps.items()
  local layout, list = cjson.decode(planned), read_items()
  layout.clocks = layout.insertTs and { "ts", "in" } or { "ts" }
  local duplicates, wrong = check(layout, list)
  if wrong or #duplicates > 0 then return wrong or { "ok", duplicates } end

  local highest = tonumber(last_id)
  for _, item in ipairs(list) do highest = math.max(highest, tonumber(item.id)) end
  redis.call("HSET", keys.meta, "progress", ARGV[3], "id", state.digits(highest))
  for _, item in ipairs(list) do
    items.write("HSET", keys.item(item.id), ARGV, item.first, item.history - 1)
    items.write("RPUSH", keys.history(item.id), ARGV, item.history, item.last)
    indexes.place(layout, keys.member(item.id), item.values, item.scores)
    if item.key then redis.call("HSET", keys.values("unique", layout.uniques[1]), item.key, item.id) end
  end
  return { "ok", {} }
end

steps["end"] = function()
  -- The clock never goes back, so a time from a machine whose date was wrong would misdate every later write.
  local clock = state.digits(math.min(tonumber(ARGV[3]), state.server_time()))
  redis.call("HSET", keys.meta, "layout", planned, "clock", clock, "dated", last_id)
  redis.call("HDEL", keys.meta, "planned")
  return { "ok" }
end

-- Leaves the mark of clear.lua, whose steps do the rest. Deleting first lets it through on a full server.
function steps.discard()
  redis.call("DEL", keys.meta)
  redis.call("HSET", keys.meta, "layout", "clearing " .. state.digits(state.server_time()))
  return { "ok" }
end

local follows = ARGV[1] ~= "status" and ARGV[1] ~= "begin"
if follows and not (unfinished and progress == ARGV[2]) then return { "stale" } end
return steps[ARGV[1]]()
