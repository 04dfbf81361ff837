-- The one way in which an item is written. `change.apply` takes it from its old state to its new one: an add has no old
-- state, and a delete has no new one. Everything is checked before the first write, so the item changes whole or not at
-- all. A script calls `change.begin` before its changes, and `change.commit` after them.
--
-- An old state is the item's encoded fields by name. For an update that is all of them, with the time of its last
-- change as `_ts`. For a delete, the values of the index and unique fields are enough, unless the collection has a
-- feed.
--
-- A new state says what to write:
--   fields, first, last  the names and values to set are fields[first..last]
--   unset                the names to remove
--   history              the entries to append to the item's history
--   expires              when the item expires, if it does
--   ts, inserted         its two times, if they are not the present. With the old `_ts`, it keeps its place in time
--   restored             true if it comes from a backup. It may then have values that an index cannot hold, and it is
--                        not recorded in the feed
local guard = require("guard")
local indexes = require("indexes")
local places = require("places")
local state = require("state")

local change = {}

-- Returns a refusal if the collection cannot be written. `grows` says whether the script adds or updates items.
function change.begin(collection, grows)
  -- Until a new unique index has seen every item, nobody can tell whether a value is free.
  if grows and collection.candidates then return { "unique_building" } end
  return indexes.check_shared(collection) or collection.feed and require("feed").check(collection)
end

local function has_unique_values(collection)
  if collection.uniques[1] then return true end
  for i = 1, #collection.indexes do
    if collection.indexes[i].unique then return true end
  end
end

-- Checks a change without writing. Returns a refusal; or nil and the plan that `write` takes.
local function check(collection, id, old, new)
  local refusal, claims, joins, leaves
  if new and has_unique_values(collection) then
    refusal, claims = require("uniqueness").check(collection, id, old, new)
  end
  if not refusal then refusal, joins, leaves = places.plan(collection, old, new) end
  if not refusal and new and new.history then refusal = guard("LLEN", collection.keys.history(id)) end
  if refusal then return refusal end
  local key = not old and collection.keys.item(id)
  if key then
    local drafted = collection.draft and collection.draft.item(id)
    if drafted or drafted == nil and redis.call("EXISTS", key) == 1 then return { "occupied", key } end
  end
  -- `time` is when the change is made, and `ts` is the time that the item gets. The feed needs the first even if the
  -- item has a time of its own, or is deleted.
  local time = (collection.feed or new and not new.ts) and state.tick(collection)
  local ts = new and (new.ts or time)
  return nil, { id = id, old = old, new = new, claims = claims, joins = joins, leaves = leaves, time = time, ts = ts }
end

-- Calls `command key ...` for list[first..last]. It does so in slices, because `unpack` stops near 8,000 values.
local function in_slices(command, key, list, first, last)
  while last - first >= 4000 do
    redis.call(command, key, unpack(list, first, first + 3999))
    first = first + 4000
  end
  return first <= last and redis.call(command, key, unpack(list, first, last))
end

local function append_history(collection, key, entries)
  local length = in_slices("RPUSH", key, entries, 1, #entries)
  local excess = length and collection.historyLimit and length - collection.historyLimit or 0
  if excess <= 0 or not redis.pcall("LTRIM", key, excess, -1).err then return end
  -- The user has no right to LTRIM, so the list is written again without its oldest entries.
  local kept = redis.call("LRANGE", key, excess, -1)
  redis.call("UNLINK", key)
  in_slices("RPUSH", key, kept, 1, #kept)
end

-- A full server refuses a command that adds data only if the script has not written yet. Starting with HSET therefore
-- has it refuse the script before anything has changed.
local function write_hash(collection, plan, member)
  local keys, old, new = collection.keys, plan.old, plan.new
  local item = keys.item(plan.id)
  in_slices("HSET", item, new.fields, new.first, new.last)
  -- The reserved field `_id` holds the time at which the item expires, or "null". No user's field can have that name.
  if (new.expires or "null") ~= (old and old._id or "null") then
    redis.call("HSET", item, "_id", new.expires or "null")
    if new.expires then redis.call("ZADD", keys.expires(), new.expires, member) end
    if not new.expires then redis.call("ZREM", keys.expires(), member) end
  end
  if new.history then append_history(collection, keys.history(plan.id), new.history) end
  if new.unset then in_slices("HDEL", item, new.unset, 1, #new.unset) end
  for i = 1, plan.claims and #plan.claims or 0 do
    local claim = plan.claims[i]
    if claim.name then redis.call("HSET", claim.key, claim.name, plan.id) end
  end
end

-- This starts with UNLINK, which a full server allows. After that it allows the rest of the script too, so a delete
-- always works. Returns whether the item was there.
local function erase_hash(collection, plan, member)
  local keys, id = collection.keys, plan.id
  local existed = redis.call("UNLINK", keys.item(id), keys.history(id)) > 0
  if collection.ttl then redis.call("ZREM", keys.expires(), member) end
  for _, unique in ipairs(collection.uniques) do
    local value = require("values").of(plan.old, unique.field)
    local owners, key = keys.values("unique", unique), require("tokens").unique(value)
    if key and redis.call("HGET", owners, key) == id then redis.call("HDEL", owners, key) end
  end
  redis.pcall("ZREM", keys.stats("get_counts"), id)
  redis.pcall("ZREM", keys.stats("get_times"), id)
  return existed
end

-- Carries out a plan that `check` made. Nothing here can be refused. Returns false for the delete of a missing item.
local function write(collection, plan)
  local keys, old, new, ts = collection.keys, plan.old, plan.new, plan.ts
  local member, exists = keys.member(plan.id), true
  if old then places.flush(collection) end
  if new then write_hash(collection, plan, member) else exists = erase_hash(collection, plan, member) end
  local keeps_its_place = old and ts and ts == old._ts
  if not keeps_its_place then
    if old then require("copy_of").drop(collection, member, old._ts) end
    local inserted = new and collection.insertTs
      and (old and require("items").inserted(member, old._ts, keys) or new.inserted or ts)
    places.move(collection, plan.joins, plan.leaves, member, ts, inserted)
    if collection.feed and exists and not (new and new.restored) then require("feed").record(collection, plan) end
  end
  collection.changed = collection.changed or exists
  return exists
end

-- Deletes the item that owns a unique value if it only waits to be removed, because it has expired or is past the
-- retention's `maxAge`. Returns whether it did.
local function evict_owner(collection, id)
  local items = require("items")
  places.flush(collection)
  local has_expired = items.has_expired(collection, id)
  local changed = collection.maxAge and tonumber(items.changed(collection, id))
  local is_too_old = changed and changed < state.now() - collection.maxAge * 1000
  if not (has_expired or is_too_old) then return false end
  local refusal = change.remove(collection, id)
  if refusal then return false end
  if not has_expired then collection.retired = (collection.retired or 0) + 1 end
  return true
end

-- Checks a change and writes it, or adds it to the collection's draft (see draft.lua) if there is one.
-- Returns a refusal; or nil and whether the item was there or now is.
function change.apply(collection, id, old, new)
  local refusal, plan = check(collection, id, old, new)
  while refusal and refusal[1] == "duplicate" and not new.restored do
    local _, _, _, owner = unpack(refusal)
    if not evict_owner(collection, owner) then break end
    refusal, plan = check(collection, id, old, new)
  end
  if refusal then return refusal end
  if not collection.draft then return nil, write(collection, plan) end
  collection.draft.add(plan)
  return nil, true
end

-- Deletes an item. Returns a refusal; or nil and whether it was there.
function change.remove(collection, id)
  local items = require("items")
  local read = (collection.feed or collection.draft) and items.read or items.indexed
  local old, refusal = read(collection, id)
  if refusal then return refusal end
  if not old and collection.draft then return nil, false end
  -- An item whose key was evicted is still taken out of the timeline.
  return change.apply(collection, id, old or {})
end

-- From now on `change.apply` only checks, and collects the changes in a draft.
function change.start_draft(collection)
  -- The plans must share what they know of the sizes of sets, since each write changes those sizes for the next.
  places.start_batch(collection)
  collection.draft = require("draft")()
end

-- Writes the changes in the collection's draft, in order. From then on `change.apply` writes at once again.
function change.write_draft(collection)
  local plans = collection.draft.plans
  collection.draft = nil
  for _, plan in ipairs(plans) do write(collection, plan) end
end

function change.commit(collection)
  places.flush(collection)
  if not collection.changed then return end
  if collection.feed then require("feed").trim(collection) end
  state.save(collection)
end

return change
