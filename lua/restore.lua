-- Fills a new shard with items that bring their own ids, times and history. Until the last step its stored format
-- is "migrating", which every other script refuses, so that nobody reads half of it or takes one of its ids.
--
-- ARGV   "status"; or "begin", the origin, the progress, the layout and the options; or a step, the
--        progress that it follows from, and:
--          "items"    the new progress, and as JSON for every item: its id, its history entries, its two scores, its
--                     expiry ("" for none), and its names and values. With only the first two, more of its history
--          "end"      the time of the last write, the last id, and the highest id that does not tell its shard
--          "discard"  nothing more
--        The origin and the progress are the caller's own texts. No two restores may have the same progress.
-- Reply  "ok" and, for "status", the state ("none", "clearing", "unfinished", "finished" or "other"), the origin (or
--        the clearing mark) and the progress; for "items", the id and the owner of every duplicate unique value, and if
--        there is one nothing was written. "stale" if another client took a step first. Or a refusal.
local change = require("change")
local indexes = require("indexes")
local keys = require("keys")
local places = require("places")
local state = require("state")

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
    "planned", ARGV[4], "options", ARGV[5], "id", "0")
  return { "ok" }
end

-- The new states (see change.lua) of the items in the arguments, and what goes on with a history.
local function read_items()
  local list, histories = {}, {}
  for _, row in ipairs(cjson.decode(ARGV[4])) do
    local fields = row[6]
    local item = { id = row[1], history = row[2][1] and row[2], ts = row[3], inserted = row[4], restored = true,
      expires = row[5] ~= "" and row[5], fields = fields, first = 1, last = fields and #fields }
    table.insert(fields and list or histories, item)
  end
  return list, histories
end

function steps.items()
  local layout, duplicates, list, histories = cjson.decode(planned), {}, read_items()
  local wrong = indexes.check_shared(layout)
  if wrong then return wrong end
  places.gather(layout)
  layout.id, layout.trial, layout.historyLimit = tonumber(last_id), {}, nil
  for _, item in ipairs(list) do
    wrong = change.apply(layout, item.id, nil, item)
    if wrong and wrong[1] ~= "duplicate" then return wrong end
    if wrong then duplicates[#duplicates + 1] = { item.id, wrong[4] } end
    layout.id = math.max(layout.id, tonumber(item.id))
  end
  if duplicates[1] then return { "ok", duplicates } end

  redis.call("HSET", keys.meta, "progress", ARGV[3], "id", state.digits(layout.id))
  layout.trial = nil
  for _, item in ipairs(list) do assert(not change.apply(layout, item.id, nil, item), "an id is given twice") end
  places.flush()
  for _, more in ipairs(histories) do redis.call("RPUSH", keys.history(more.id), unpack(more.history)) end
  return { "ok", {} }
end

local function store_items()
  local collection, duplicates, list, histories = state.open(planned, keys, last_id), {}, read_items()
  local wrong = indexes.check_shared(collection)
  if wrong then return wrong end
  -- The items are checked in a draft first, so that either all of them are stored or none is.
  change.start_draft(collection)
  collection.historyLimit = nil
  for _, item in ipairs(list) do
    wrong = change.apply(collection, item.id, nil, item)
    if wrong and wrong[1] ~= "duplicate" then return wrong end
    if wrong then duplicates[#duplicates + 1] = { item.id, wrong[4], wrong[2] } end
    collection.id = math.max(collection.id, tonumber(item.id))
  end
  if duplicates[1] then return { "ok", duplicates } end

  redis.call("HSET", keys.meta, "progress", ARGV[3], "id", state.digits(collection.id))
  change.write_draft(collection)
  places.flush(collection)
  for _, more in ipairs(histories) do redis.call("RPUSH", keys.history(more.id), unpack(more.history)) end
  return { "ok", {} }
end

if state.open then steps.items = store_items end

steps["end"] = function()
  -- The clock never goes back, so a time from a machine whose date was wrong would misdate every later write.
  local clock = state.digits(math.min(tonumber(ARGV[3]), state.now()))
  local id = state.digits(math.max(tonumber(last_id), tonumber(ARGV[4])))
  local layout = ARGV[5] == "0" and planned or string.sub(planned, 1, -2) .. ',"keptIds":' .. ARGV[5] .. "}"
  redis.call("HSET", keys.meta, "layout", layout, "clock", clock, "id", id, "dated", id)
  redis.call("HDEL", keys.meta, "planned")
  return { "ok" }
end

-- Leaves the mark of clear.lua, whose steps do the rest. Deleting first lets it through on a full server.
function steps.discard()
  local layout, mark = cjson.decode(planned), "clearing " .. state.digits(state.now())
  if layout.shard == 0 then mark = mark .. " " .. layout.shards .. " " .. layout.epoch end
  redis.call("DEL", keys.meta)
  redis.call("HSET", keys.meta, "layout", mark)
  return { "ok" }
end

local follows = ARGV[1] ~= "status" and ARGV[1] ~= "begin"
if follows and not (unfinished and progress == ARGV[2]) then return { "stale" } end
return steps[ARGV[1]]()
