-- Estimates the memory that the collection's keys take. It measures the keys of which there is one, and samples of the
-- others, so it takes no longer for a large collection and needs no scan of the database.
--
-- Reply  "ok" and the bytes, or nil if the server or the user's rights do not allow MEMORY USAGE. Or a refusal.
local acl = require("acl")
local keys = require("keys")
local readers = require("readers")
local state = require("state")

-- How many items or blocks are measured, and how many sets of all the indexes together.
local SAMPLES = 300

local collection, refusal = state.read()
if refusal then return refusal end
local can_measure = acl.allows("MEMORY", "USAGE", keys.meta) and tonumber(redis.pcall("MEMORY", "USAGE", keys.meta))
if not can_measure then return { "ok", false } end

local function bytes_of(...)
  local total = 0
  for _, key in ipairs({ ... }) do total = total + (redis.call("MEMORY", "USAGE", key, "SAMPLES", 64) or 0) end
  return total
end

local function size_of(key) return tonumber(redis.pcall("ZCARD", key)) or 0 end

-- Estimates the sum of `measure(member)` over the ranks `first` to `last` of a sorted set. It cuts them into at most
-- `samples` equal parts, and measures one member of each.
local function estimate(key, first, last, samples, measure)
  local count, total = last - first + 1, 0
  samples = math.min(samples, count)
  for part = 0, samples - 1 do
    local rank = first + math.floor((part + math.random()) * count / samples)
    total = total + measure(redis.call("ZRANGE", key, rank, rank)[1]) * count / samples
  end
  return total
end

-- The bytes of a sorted set, and of the keys that its members stand for.
local function with_members(key, measure)
  return bytes_of(key) + estimate(key, 0, size_of(key) - 1, SAMPLES, measure)
end

local function index_bytes(index)
  local function sets_of(token) return bytes_of(keys.index("ts", index, token), keys.index("in", index, token)) end
  local counts, samples = keys.values("counts", index), math.ceil(SAMPLES / 2 / #collection.indexes)
  -- A few common values can have most of the items, so the largest sets are all measured.
  local size = size_of(counts)
  local first_common = math.max(0, size - samples)
  return bytes_of(counts, keys.values("numbers", index), keys.values("texts", index))
    + estimate(counts, 0, first_common - 1, samples, sets_of)
    + estimate(counts, first_common, size - 1, samples, sets_of)
end

local total = bytes_of(keys.meta, keys.timeline("in"), keys.expires(), keys.feed, readers)
for _, name in ipairs({ "get_counts", "get_times", "get_fields", "find_counts", "find_times", "find_sizes" }) do
  total = total + bytes_of(keys.stats(name))
end
if collection.packed then
  local directory = require("packed/directory")
  local function block(entry) return bytes_of(directory.block_key(collection, (directory.parse(entry)))) end
  total = total + bytes_of(require("packed/tail").key(collection)) + with_members(directory.key(collection), block)
else
  local function item(member) return bytes_of(keys.item(keys.id(member)), keys.history(keys.id(member))) end
  local function copy(name) return bytes_of(keys.copy(name)) end
  total = total + with_members(keys.by_change, item) + with_members(keys.copies(), copy)
  for _, index in ipairs(collection.indexes) do total = total + index_bytes(index) end
  for _, unique in ipairs(collection.uniques) do total = total + bytes_of(keys.values("unique", unique)) end
end
return { "ok", math.floor(total) }
