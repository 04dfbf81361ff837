-- Moves an item among the sorted sets: the timelines, and the set of each index value. `plan` finds the sets and checks
-- them without writing, and `move` carries the plan out.
--
-- A set is { index, key, token, size }. A plan is two lists: the set that the item joins in each index, and the sets
-- that it leaves. A new item has no second list, and a deleted one has no first.
local guard = require("guard")
local indexes = require("indexes")
local rounded = require("rounded")
local tokens = require("tokens")
local values = require("values")

local places = {}

-- The most arguments that are passed to one command, since `unpack` stops near 8,000.
local MOST_ARGUMENTS = 4000

-- Prepares for a script with many writes. Each index then remembers its sets, so that each is checked only once. New
-- items wait in `collection.waiting`, to be added to each set with one ZADD when `flush` is called.
function places.start_batch(collection)
  if collection.is_batch then return end
  collection.is_batch = true
  for _, index in ipairs(collection.indexes) do index.sets = {} end
end

-- Adds the waiting items to their sets. It must come before anything that reads those sets or removes from them.
function places.flush(collection)
  if not collection.waiting then return end
  for key, entries in pairs(collection.waiting) do redis.call("ZADD", key, unpack(entries)) end
  collection.waiting = nil
end

-- Returns the set of the items that have `token`; or nil and a refusal.
local function open(collection, index, token)
  local set = index.sets and index.sets[token]
  if set then return set end
  local key = collection.keys.index("ts", index, token)
  local refusal, size = guard("ZCARD", key)
  refusal = refusal or collection.insertTs and guard("ZCARD", collection.keys.index("in", index, token))
  if refusal then return nil, refusal end
  set = { index = index, key = key, token = token, size = size }
  if index.sets then index.sets[token] = set end
  return set
end

-- Whether the index's lists of values will be written. They hold rounded counts (see rounded.lua), which change only
-- when a set grows to a size that rounding leaves as it is, or shrinks from one.
local function changes_lists(to, from)
  return to and rounded.is_exact(to.size + 1) or from and rounded.is_exact(from.size)
end

-- Returns a refusal; or nil, the set that the item joins, the set that it leaves, and the set of null if an earlier
-- version may have put the item there.
local function plan_index(collection, index, old, new)
  local field, to, from, stray, refusal = index.field, nil, nil, nil, nil
  local before, after = old and (values.of(old, field) or "null"), nil
  if new then
    local value, is_nested = values.after(old, new, field)
    after = value or "null"
    to = index.sets and index.sets[after]
    if not to then
      -- Only a field that this write sets is refused. Any other value that an index cannot hold is filed as "other".
      local fault = tokens.fault(after)
      if fault and after ~= before and not is_nested and not new.restored then return { fault, field } end
      to, refusal = open(collection, index, fault and "other" or after)
    end
  end
  if before and after ~= before and not refusal then from, refusal = open(collection, index, tokens.of(before)) end
  -- Earlier versions did not look into nested values, and filed such an item under null.
  if before and before ~= "null" and after ~= "null" and values.is_path(field) and not refusal then
    stray, refusal = open(collection, index, "null")
  end
  if not (refusal or index.checked) and (after ~= before or index.building or stray) then
    if collection.is_batch or stray or changes_lists(to, from) then refusal = indexes.check_lists(collection, index) end
  end
  -- Two values that an index cannot hold share the set "other", which the item then has no need to leave.
  if from and to and from.key == to.key then from = nil end
  return refusal, to, from, stray
end

-- Returns a refusal if a new value cannot be indexed or a key has the wrong type; or else nil and the plan's two lists.
function places.plan(collection, old, new)
  -- The nils make room for the usual number of entries, which is much quicker than letting a list grow.
  local list, joins, leaves = collection.indexes, new and { nil, nil, nil, nil }, old and { nil, nil, nil, nil }
  for i = 1, #list do
    local refusal, to, from, stray = plan_index(collection, list[i], old, new)
    if refusal then return refusal end
    if to then joins[i] = to end
    if from then leaves[#leaves + 1] = from end
    if stray then leaves[#leaves + 1] = stray end
  end
  return nil, joins, leaves
end

-- Adds a member to a sorted set, or lets it wait in `waiting`. Returns whether the set grows.
local function join(key, score, member, waiting)
  if not waiting then return redis.call("ZADD", key, score, member) == 1 end
  local entries = waiting[key]
  local length = entries and #entries
  if length == MOST_ARGUMENTS then redis.call("ZADD", key, unpack(entries)) end
  if not entries or length == MOST_ARGUMENTS then
    waiting[key] = { score, member }
  else
    entries[length + 1], entries[length + 2] = score, member
  end
  return true
end

local function leave(collection, set, member)
  local index = set.index
  if collection.insertTs then redis.call("ZREM", collection.keys.index("in", index, set.token), member) end
  if redis.call("ZREM", set.key, member) == 0 then return end
  if rounded.is_exact(set.size) then indexes.list(collection, index, set.token, set.size - 1) end
  set.size = set.size - 1
end

-- Takes the item out of the sets that it `leaves`, and puts it in those that it `joins` with the times `ts` and
-- `inserted`. Without `ts`, the item is being deleted.
function places.move(collection, joins, leaves, member, ts, inserted)
  local keys, waiting = collection.keys, nil
  if not leaves and collection.is_batch then
    waiting = collection.waiting or {}
    collection.waiting = waiting
  end
  if ts then
    join(keys.by_change, ts, member, waiting)
    if inserted then join(keys.timeline("in"), inserted, member, waiting) end
  else
    redis.call("ZREM", keys.by_change, member)
    if collection.insertTs then redis.call("ZREM", keys.timeline("in"), member) end
  end
  for i = 1, leaves and #leaves or 0 do leave(collection, leaves[i], member) end
  for i = 1, joins and #joins or 0 do
    local set = joins[i]
    if inserted then join(keys.index("in", set.index, set.token), inserted, member, waiting) end
    if join(set.key, ts, member, waiting) then
      set.size = set.size + 1
      if rounded.is_exact(set.size) then indexes.list(collection, set.index, set.token, set.size) end
    end
  end
end

return places
