-- One step of building what the layout marks as `building`, and of checking its `candidates`: the indexes that are to
-- become unique. The walk goes from the newest item to the oldest. An item that is written meanwhile moves behind the
-- walk, and its writer puts it in the indexes. The walk's cursor is stored, so any client can take the next step.
--
-- ARGV   the layout that the caller read.
-- Reply  "ok" and "more" or "done". Or "ok", "clash" and a refusal, if an item rules out the new unique field or a new
--        unique index. "stale" if the layout has changed. Or a refusal.
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local lease = require("lease")
local mend = require("mend")
local state = require("state")
local tokens = require("tokens")
local uniqueness = require("uniqueness")
local walk = require("walk")

local collection, refusal = state.read()
refusal = refusal or collection.text ~= ARGV[1] and { "stale" } or indexes.check_shared(collection)
if refusal then return refusal end
local unique = collection.uniques[#collection.uniques]
local owners = unique and unique.building and keys.values("unique", unique)

-- An item that is updated during the build is never reached by the walk. Its writer claims its unique value, but leaves
-- it unclaimed if another item has it. So a new unique field is complete only when it has as many values as there are
-- items. Until then the walk starts again, and finds the clash.
local built = redis.call("HGET", keys.meta, "built") or nil
if built == "all" then
  local unclaimed = owners and redis.call("ZCARD", keys.by_change) - redis.call("HLEN", owners) or 0
  if unclaimed <= 0 then return { "ok", "done" } end
  built = nil
end

-- These two return a refusal if the item clashes with another.
local function claim_unique_field(id, value)
  local key, fault = tokens.unique(value)
  if not key then return { fault, unique.field, false, id } end
  local owner = uniqueness.rival_in_field(collection, unique, key, id)
  if owner then return { "duplicate", unique.field, value, id, owner } end
  redis.call("HSET", owners, key, id)
end

local function check_candidates(id, item)
  if items.has_expired(collection, id) then return end
  for _, candidate in ipairs(collection.candidates) do
    for _, index in ipairs(collection.indexes) do
      local token = index.field == candidate.field and tokens.of(item[index.field])
      local rival = token and uniqueness.rival_in_index(collection, index, token, id)
      if rival then return { "shared", index.field, token, id, rival } end
    end
  end
end

local found = {}
local page = { desc = true, after = built, skip = 0, want = math.ceil(1000 / (#collection.indexes + 1)) }
local cursor = walk({ clock = "ts", min = "-inf", max = "+inf" }, {}, page, function(member, score)
  local item, fault = items.indexed(collection, keys.id(member))
  refusal = fault or mend.check(collection, item)
  found[#found + 1] = { member = member, score = score, item = item }
  return refusal
end)
if refusal then return refusal end

lease(false)
for _, entry in ipairs(found) do
  local id, item = keys.id(entry.member), entry.item
  local scores = { ts = entry.score, ["in"] = collection.insertTs and items.inserted(entry.member, entry.score) }
  mend.place(collection, entry.member, item, scores)
  local clash = owners and claim_unique_field(id, item[unique.field])
    or collection.candidates and check_candidates(id, item)
  if clash then
    lease(true)
    return { "ok", "clash", clash }
  end
end
redis.call("HSET", keys.meta, "built", cursor or "all")
lease(not cursor)
return { "ok", "more" }
