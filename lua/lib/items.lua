-- Finds items and reads them. While the collection has a draft (see draft.lua), the changes in it count as made.
local guard = require("guard")
local values = require("values")

local items = {}

-- The item as the draft leaves it: its fields, false if it is deleted, or nil if no draft has changed it.
local function drafted(collection, id) return collection.draft and collection.draft.item(id) end

function items.has_expired(collection, id)
  if not collection.ttl then return false end
  local expiry, item = require("expiry"), drafted(collection, id)
  if item then return item._id and item._id ~= "null" and expiry.passed(item._id) end
  return expiry.is_overdue(id, collection.keys)
end

-- A target is "#" and an id, or "=" and the key of a unique value (see tokens.unique). Returns the id, unless the item
-- has expired. An item with that id need not exist.
function items.resolve(collection, target)
  local id = string.sub(target, 2)
  if string.sub(target, 1, 1) == "=" then
    local unique = collection.uniques[1]
    id = unique and not unique.building and items.owner(collection, unique, id) or nil
  end
  if id and items.has_expired(collection, id) then return nil end
  return id
end

local function listed_owner(collection, unique, key)
  local owners = collection.keys.values("unique", unique)
  local claimant = collection.draft and collection.draft.claimant(owners, key)
  return claimant or redis.call("HGET", owners, key)
end

-- The id that a unique field lists for this key. The numbers 0 and -0 are stored under two keys but count as one value.
-- The texts "0" and "-0" have the same two keys, and do not.
function items.owner(collection, unique, key)
  local owner = listed_owner(collection, unique, key)
  if owner or key ~= "0" and key ~= "-0" then return owner end
  owner = listed_owner(collection, unique, key == "0" and "-0" or "0")
  return owner and tonumber((items.value(collection, owner, unique.field))) == 0 and owner
end

function items.exists(collection, id)
  local item = drafted(collection, id)
  if item ~= nil then return item ~= false end
  return redis.call("EXISTS", collection.keys.item(id)) == 1
end

-- The item's encoded value in an index or unique field, or nil.
function items.value(collection, id, field)
  local item = drafted(collection, id)
  if item ~= nil then return item and values.of(item, field) or nil end
  return values.stored(collection.keys, id, field)
end

-- The time of the item's last change, as text. It is false if the item is not in the timeline.
function items.changed(collection, id)
  local item, keys = drafted(collection, id), collection.keys
  return item and item._ts or redis.call("ZSCORE", keys.by_change, keys.member(id))
end

-- Returns the item's encoded fields by name. For a missing item it returns nil, and perhaps a refusal.
function items.read(collection, id)
  local item = drafted(collection, id)
  if item ~= nil then return item or nil end
  local key = collection.keys.item(id)
  local flat = redis.pcall("HGETALL", key)
  if flat.err then return nil, guard("HLEN", key) or error(flat.err, 0) end
  if not flat[1] then return nil end
  item = {}
  for at = 1, #flat, 2 do item[flat[at]] = flat[at + 1] end
  return item
end

-- Returns the stored item's values in the index and unique fields, by field; or nil and a refusal.
function items.indexed(collection, id)
  local key, fields, item = collection.keys.item(id), {}, {}
  for i, index in ipairs(collection.indexes) do fields[i] = index.field end
  for _, unique in ipairs(collection.uniques) do fields[#fields + 1] = unique.field end
  local found = fields[1] and redis.pcall("HMGET", key, unpack(fields))
  local refusal = (not found or found.err) and guard("HLEN", key)
  if refusal then return nil, refusal end
  if found and found.err then error(found.err, 0) end
  for i, field in ipairs(fields) do
    item[field] = found[i] or values.is_path(field) and values.stored(collection.keys, id, field) or nil
  end
  return item
end

-- When the item was inserted. For one that is older than `insertTs`, it is the earliest time in its history, or else
-- `changed`, the time of its last change. `keys` are those of the script's own collection unless they are given.
function items.inserted(member, changed, keys)
  keys = keys or require("keys")
  return redis.call("ZSCORE", keys.timeline("in"), member)
    or string.match(redis.call("LINDEX", keys.history(keys.id(member)), 0) or "", "^%Z+")
    or changed
end

return items
