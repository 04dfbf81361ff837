-- Keeps two items from sharing a value of the unique field or of a unique index.
--
-- The unique field has a hash that gives the owner of each value. A unique index needs no key of its own: the owner of
-- a value is the item in that value's set.
--
-- A claim is a value that an item takes: { key, name } for an entry of that hash, or { key } for such a set.
local guard = require("guard")
local items = require("items")
local places = require("places")
local tokens = require("tokens")
local values = require("values")

local uniqueness = {}

-- Returns the id of the other item that has this key in the unique field, if there is one. An entry whose item has
-- gone (a draft deletes it, or its key was evicted) does not count.
function uniqueness.rival_in_field(collection, unique, key, id)
  local owner = items.owner(collection, unique, key)
  return owner and owner ~= id and items.exists(collection, owner) and owner
end

local function check_field(collection, unique, id, old, new, claims)
  local value = values.after(old, new, unique.field)
  if old and value ~= values.of(old, unique.field) then return { "immutable", unique.field } end
  if old and not unique.building then return end
  local key, fault = tokens.unique(value)
  local owner = key and uniqueness.rival_in_field(collection, unique, key, id)
  -- Earlier versions took 0 and -0 for two values, so a backup may have both.
  if owner and new.restored and tokens.unique(items.value(collection, owner, unique.field)) ~= key then owner = nil end
  -- An existing item gets here only while the field is being made unique. It claims its value if it can, and if it
  -- cannot, the build reports that.
  if not old then
    if not key then return { fault, unique.field } end
    if owner then return { "duplicate", unique.field, value, owner } end
    -- 0 would be in another shard, where this script cannot look for it.
    if value == "-0" and collection.shards and not new.restored then return { "negative_zero", unique.field } end
  end
  if key and not owner then claims[#claims + 1] = { key = collection.keys.values("unique", unique), name = key } end
end

-- The tokens that count as the same value, as they do in terms: 7 and "7", true and "true", 0 and -0.
local function same_tokens(token)
  if token == "0" or token == "-0" then return { "0", "-0", '"0"', '"-0"' } end
  local text = string.match(token, '^"(.*)"$')
  if not text then return { token, '"' .. token .. '"' } end
  if text == "0" or text == "-0" then return { token, "0", "-0" } end
  return { token, (tonumber(text) or text == "true" or text == "false") and text or nil }
end

-- Returns the first item in the set `key` for which `counts(id)` is true.
local function first_in_set(keys, key, size, counts)
  for rank = 0, size - 1 do
    local id = keys.id(redis.call("ZRANGE", key, rank, rank)[1])
    if counts(id) then return id end
  end
end

-- Returns the id of another item that has this token in the index, if there is one; or nil and a refusal.
-- An item that has expired does not count.
function uniqueness.rival_in_index(collection, index, token, id)
  if token == "null" or token == "other" then return nil end
  places.flush(collection)
  for _, same in ipairs(same_tokens(token)) do
    local function counts(other)
      return other ~= id and items.value(collection, other, index.field) == same
        and not items.has_expired(collection, other)
    end
    local key = collection.keys.index("ts", index, same)
    local refusal, size = guard("ZCARD", key)
    if refusal then return nil, refusal end
    local claimant = collection.draft and collection.draft.claimant(key)
    local rival = claimant and counts(claimant) and claimant or first_in_set(collection.keys, key, size, counts)
    if rival then return rival end
  end
end

local function check_index(collection, index, id, old, new, claims)
  local value = values.after(old, new, index.field)
  if not value or old and value == values.of(old, index.field) then return end
  local fault = tokens.fault(value)
  if fault then return not new.restored and { fault, index.field } end
  local owner, refusal = uniqueness.rival_in_index(collection, index, value, id)
  if owner then return { "duplicate", index.field, value, owner, "index" } end
  claims[#claims + 1] = { key = collection.keys.index("ts", index, value) }
  return refusal
end

-- Checks an item's new state (see change.lua). Returns a refusal; or nil and the item's claims.
function uniqueness.check(collection, id, old, new)
  local claims = {}
  for _, unique in ipairs(collection.uniques) do
    local refusal = check_field(collection, unique, id, old, new, claims)
    if refusal then return refusal end
  end
  for _, index in ipairs(collection.indexes) do
    local refusal = index.unique and check_index(collection, index, id, old, new, claims)
    if refusal then return refusal end
  end
  return nil, claims
end

return uniqueness
