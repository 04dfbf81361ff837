-- Applies all the steps of a transaction, or none. Each step is first checked and put in its collection's draft (see
-- lib/draft.lua). The drafts are written only when every step has passed.
--
-- Only the client can check a schema or a pattern. For a step that is to be `judged`, the reply has a preview: the item
-- as that step would leave it, with a digest. Nothing is written until the client has sent the transaction again with
-- that digest, and the step still leads to the same item.
--
-- ARGV   JSON with `shards` and `steps`, then the names and values of each step in turn.
--        A shard has its `prefix`, its `sharding` (see lib/state.lua), and whether the steps add or update items in it
--        (`grows`) or change it at all (`changes`). A step has:
--          kind     "add", "update", "delete" or "check"
--          shards   the numbers of the shards that may have its item, from 1
--          subject  for an add, the item's time ("" for now); for an upsert too; otherwise the item (see items.resolve)
--          options  as in add.lua or update.lua. A check has `expect`, or nothing if the item must be absent
--          size     the number of its names and values
--          judged   the digest of the item that the client has approved, or "" for none yet
-- Reply  "ok", the previews as [step, digest, names and values joined by NUL], and one of:
--          "committed", the result of each step, and for each shard: how many items the retention removed and, if
--            it is packed, what tail.fill gives
--          "refused", the step (counted from 0) and its refusal
--          "unjudged"
local change = require("change")
local finish = require("finish")
local items = require("items")
local keys_of = require("keys_of")
local state = require("state")
local values = require("values")

local request = cjson.decode(ARGV[1])

-- The client has checked its rights when it opened the collections, but one may have been taken away since. Redis 7 can
-- be asked cheaply. These are the commands that are run after the first write, each with its number of arguments.
local function check_rights(key)
  if not redis.acl_check_cmd then return nil end
  local needed = {
    HSET = 3, HDEL = 2, HGET = 2, HMGET = 2, HGETALL = 1, HLEN = 1, UNLINK = 1, DEL = 1, TYPE = 1,
    RPUSH = 2, LLEN = 1, LINDEX = 2, LRANGE = 3, ZADD = 3, ZREM = 2, ZCARD = 1, ZCOUNT = 3, ZSCORE = 2, ZRANGE = 3,
  }
  local args = { key, "0", "0" }
  for command, count in pairs(needed) do
    if not redis.acl_check_cmd(command, unpack(args, 1, count)) then return { "denied", command, key } end
  end
end

-- Reads the shard's collection, the first time that a step needs it. Returns a refusal if it cannot be used.
local function open(shard)
  if shard.is_open then return nil end
  local collection, refusal = state.read(keys_of(shard.prefix), shard.sharding)
  -- An error of the server's own, such as a key that the user may not read, ends the script.
  if refusal and refusal.err then error(refusal.err, 0) end
  -- To a delete or a check, a collection that does not exist is an empty one.
  if refusal and not shard.grows and (refusal[1] == "missing" or refusal[1] == "clearing") then refusal = nil end
  if collection and shard.changes then
    refusal = check_rights(collection.keys.meta) or change.begin(collection, shard.grows)
  end
  refusal = refusal or collection and collection.packed and require("packed/tail").check(collection)
  if refusal then return refusal end
  if collection then change.start_draft(collection) end
  shard.is_open, shard.collection, shard.began = true, collection, collection and collection.clock
end

-- Returns the collection of the shard that has the step's item, or else that of its first shard; or nil and a refusal.
local function collection_for(step)
  for _, number in ipairs(step.shards) do
    local refusal = open(request.shards[number])
    if refusal then return nil, refusal end
    local collection = request.shards[number].collection
    local id = collection and #step.shards > 1 and items.resolve(collection, step.subject)
    if id and items.exists(collection, id) then return collection end
  end
  return request.shards[step.shards[1]].collection
end

-- For each kind of step, a function that returns its result and the id of an item that it has updated; or a refusal.
local STEPS = {}

-- A packed collection takes only adds, which the client has checked. They wait here until the drafts are written.
local appends = {}

function STEPS.add(collection, step, first, last)
  if not collection.packed then
    return require("insert")(collection, ARGV, first, last, step.subject, step.options.ttl)
  end
  collection.draft.grows = true
  appends[#appends + 1] = { collection = collection, step = step, first = first, last = last }
  return ""
end

function STEPS.update(collection, step, first, last)
  return require("update_item")(collection, step.subject, step.options, ARGV, first, last)
end

function STEPS.delete(collection, step)
  local id = collection and items.resolve(collection, step.subject)
  if not id then return "" end
  local refusal, existed = change.remove(collection, id)
  return refusal or existed and id or ""
end

function STEPS.check(collection, step)
  local id, item, refusal = collection and items.resolve(collection, step.subject), nil, nil
  if id then item, refusal = items.read(collection, id) end
  if refusal then return refusal end
  if not step.options.expect then return item and { "present", step.subject } or "" end
  return not item and { "absent", step.subject } or values.check_expected(item, step.options.expect) or ""
end

-- The item's names and values as one text, in an order that depends only on the names.
local function text_of(item)
  local names, parts = {}, {}
  for name in pairs(item) do
    if name ~= "_id" and name ~= "_ts" then names[#names + 1] = name end
  end
  table.sort(names)
  for i, name in ipairs(names) do parts[i] = name .. "\0" .. item[name] end
  return table.concat(parts, "\0")
end

local previews, first = {}, 2
for number, step in ipairs(request.steps) do
  local collection, refusal = collection_for(step)
  refusal = refusal or step.options.ttl and not collection.ttl and { "no_ttl" }
  local result, id
  if not refusal then result, id = STEPS[step.kind](collection, step, first, first + step.size - 1) end
  if type(result) == "table" then refusal = result end
  if refusal then return { "ok", previews, "refused", number - 1, refusal } end
  if step.judged then
    local text = text_of(items.read(collection, id))
    local digest = redis.sha1hex(text)
    if digest ~= step.judged then previews[#previews + 1] = { number - 1, digest, text } end
  end
  step.result, first = result, first + step.size
end
if previews[1] then return { "ok", previews, "unjudged" } end

-- A full server refuses only a script's first write, and only if that adds data. So a transaction that adds or updates
-- starts with such a write, whatever its first step is.
for _, shard in ipairs(request.shards) do
  if shard.collection and shard.collection.draft.grows then
    state.save(shard.collection)
    break
  end
end

for _, add in ipairs(appends) do
  add.step.result = require("packed/tail").append(add.collection, ARGV, add.first, add.last, add.step.subject)
end

-- Writes what is left to write in a shard. Returns the shard's part of the reply.
local function write(shard, collection)
  if collection.packed then
    state.save(collection)
    if collection.maxAge or collection.maxItems then require("packed/retain")(collection) end
    return { collection.retired or 0, require("packed/tail").fill(collection) }
  end
  local written = #collection.draft.plans
  change.write_draft(collection)
  finish(collection, shard.grows, shard.began, written)
  return { collection.retired or 0 }
end

local results, outcomes = {}, {}
for i, step in ipairs(request.steps) do results[i] = step.result end
for i, shard in ipairs(request.shards) do outcomes[i] = shard.collection and write(shard, shard.collection) or { 0 } end
return { "ok", previews, "committed", results, outcomes }
