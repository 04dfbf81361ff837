-- Fills a new shard with items that bring their own ids, times and history. Until the last step its stored format is
-- "migrating", which every other script refuses. So nobody can read half of it, or take one of its ids.
--
-- The caller stores two texts of its own: the origin says where the items come from, and the progress identifies one
-- attempt. A step that names a progress does nothing unless that is the stored one.
--
-- ARGV   One of:
--          "status"
--          "begin", the origin, the progress, the layout and the options
--          "items", the progress, the new progress, and a JSON array of rows. A row is one of:
--            an item: its id, its history entries, its two times, its expiry ("" for none), and its names and values
--            more of an item's history: the id and the entries
--            the withdrawal of an item that came earlier: only the id
--            For a packed collection the rows describe new blocks, whose parts follow, as in packed/replace.lua
--          "end", the progress, the time of the last write, the last id, and the highest id of an item that is not in
--            the shard that its id points to
--          "discard" and the progress
-- Reply  "stale" if another client took a step first, or a refusal. Otherwise "ok", followed by:
--          for "status", the state ("none", "clearing", "unfinished", "finished" or "other"), the origin and the
--            progress. While the shard is being cleared, the mark of clear.lua stands in place of the origin
--          for "items", the id, the owner's id and the field of each duplicate unique value. If there are any, nothing
--            was written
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

-- Returns the changes in the arguments, in order, each with an id and the item's new state (see change.lua), which a
-- withdrawal lacks. It also returns the further pieces of history, by id.
local function read_items()
  local changes, histories = {}, {}
  for _, row in ipairs(cjson.decode(ARGV[4])) do
    local id, history, fields = row[1], row[2], row[6]
    if fields then
      local new = { history = history[1] and history, ts = row[3], inserted = row[4], restored = true,
        expires = row[5] ~= "" and row[5], fields = fields, first = 1, last = #fields }
      changes[#changes + 1] = { id = id, new = new }
    elseif history then
      histories[id] = histories[id] or {}
      table.insert(histories[id], history)
    else
      changes[#changes + 1], histories[id] = { id = id }, nil
    end
  end
  return changes, histories
end

local function store_hashes(collection)
  local duplicates, changes, histories = {}, read_items()
  local wrong = indexes.check_shared(collection)
  if wrong then return wrong end
  -- The items are checked in a draft first, so that either all of them are stored or none is.
  change.start_draft(collection)
  -- A history is restored whole, and nothing that a restore does goes into the feed.
  collection.historyLimit, collection.feed = nil, nil
  for _, one in ipairs(changes) do
    if one.new then
      wrong = change.apply(collection, one.id, nil, one.new)
    else
      wrong = change.remove(collection, one.id)
    end
    if wrong and wrong[1] ~= "duplicate" then return wrong end
    if wrong then duplicates[#duplicates + 1] = { one.id, wrong[4], wrong[2] } end
    collection.id = math.max(collection.id, tonumber(one.id))
  end
  if duplicates[1] then return { "ok", duplicates } end

  redis.call("HSET", keys.meta, "progress", ARGV[3], "id", state.digits(collection.id))
  change.write_draft(collection)
  places.flush(collection)
  for id, pieces in pairs(histories) do
    for _, entries in ipairs(pieces) do redis.call("RPUSH", keys.history(id), unpack(entries)) end
  end
  return { "ok", {} }
end

-- The last id is not kept up here, since the step "end" brings it.
local function store_blocks(collection)
  local directory = require("packed/directory")
  local wrong = directory.check(collection)
  if wrong then return wrong end
  local blocks, at = cjson.decode(ARGV[4]), 5
  for _, block in ipairs(blocks) do
    block.first, block.last = at, at + 2 * block.parts - 1
    at = block.last + 1
  end
  redis.call("HSET", keys.meta, "progress", ARGV[3])
  directory.change(collection, {}, blocks, ARGV)
  return { "ok", {} }
end

function steps.items()
  local collection = state.open(planned, keys, last_id)
  if collection.packed then return store_blocks(collection) end
  return store_hashes(collection)
end

steps["end"] = function()
  -- A collection's clock never goes back. If the backup came from a machine whose date was ahead, starting the clock
  -- there would misdate every later write, so it starts no later than now.
  local clock = state.digits(math.min(tonumber(ARGV[3]), state.now()))
  local id = state.digits(math.max(tonumber(last_id), tonumber(ARGV[4])))
  local layout = ARGV[5] == "0" and planned or string.sub(planned, 1, -2) .. ',"keptIds":' .. ARGV[5] .. "}"
  redis.call("HSET", keys.meta, "layout", layout, "clock", clock, "id", id, "dated", id)
  redis.call("HDEL", keys.meta, "planned")
  return { "ok" }
end

-- Marks the shard as being cleared, and the steps of clear.lua then remove its keys. A full server allows a script
-- whose first write is a DEL.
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
