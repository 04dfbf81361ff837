-- Reads a collection's stored state, keeps its clock, and saves both again.
--
-- A collection (or one shard of it) is a table: the stored layout (see layout.ts), with these added:
--   keys      the names of its keys (see keys_of.lua)
--   text      the layout exactly as it is stored
--   id        the last id that it gave
--   clock     the time of its last change, in microseconds
--   stamp     that time as text, once this script has moved the clock
--   last_id   the last id that this script gave, as text
--   dated_id  the last id that this script gave to an item with a time of the caller's choice
local own_keys = require("keys")

local state = {}

-- The storage formats that this version can read and write.
local FORMATS = { true, true, true }

-- Every call ends with one more argument than its script's header says. It tells which shards the caller believes the
-- collection to have: "1" for a single one, "packed" for a single packed one, the collection's epoch for several, or
-- "?" if that does not matter. If the server does not let scripts ask for the time, a space and the caller's own time
-- follow.
local callers_sharding, callers_time = string.match(table.remove(ARGV), "(%S+) ?(.*)")

-- Writes a whole number with all its digits. Lua's own conversion keeps only 14, and a time in microseconds has 16.
-- Such a number is printed in two halves, which is quicker than "%.0f" and also works on a 32-bit server.
function state.digits(number)
  if number < 2 ^ 31 and number >= 0 then return string.format("%d", number) end
  if number < 0 or number > 2 ^ 53 then return string.format("%.0f", number) end
  local low = number % 1e8
  return string.format("%d%08d", (number - low) / 1e8, low)
end

-- Makes a collection from the text of its layout, its last id and its clock.
function state.open(text, keys, id, clock)
  local collection = cjson.decode(text)
  collection.keys, collection.text, collection.id, collection.clock = keys, text, (id or 0) + 0, (clock or 0) + 0
  return collection
end

-- Returns the collection, or nil and a refusal. Without arguments, it reads the one that the script was called on.
function state.read(keys, sharding)
  keys, sharding = keys or own_keys, sharding or callers_sharding
  local meta = redis.pcall("HMGET", keys.meta, "layout", "id", "clock")
  if meta.err then
    if string.find(meta.err, "WRONGTYPE", 1, true) then return nil, { "type", keys.meta, "hash" } end
    return nil, meta
  end
  local text = meta[1]
  if not text then return nil, { "missing" } end
  if string.sub(text, 1, 9) == "clearing " then return nil, { "clearing", text } end
  local collection = state.open(text, keys, meta[2], meta[3])
  if not FORMATS[collection.format] then return nil, { "format", tostring(collection.format) } end
  local stored_sharding = collection.shards and collection.epoch or collection.packed and "packed" or "1"
  if sharding ~= "?" and sharding ~= stored_sharding then return nil, { "resharded" } end
  return collection
end

local present

-- The time in microseconds. It stands still while a script runs.
function state.now()
  if not present then
    local time = redis.pcall("TIME")
    present = time.err and (tonumber(callers_time) or error(time.err, 0)) or time[1] * 1e6 + time[2]
  end
  return present
end

-- Whether a time was given by the caller (the option `ts`) rather than by the server. A caller's time is always a whole
-- millisecond, and `tick` never gives one, so `tail` can tell the two kinds apart.
function state.is_writers_time(time) return time % 1000 == 0 end

-- Moves the collection's clock on, and returns the new time as text. It always grows, even if the server's clock steps
-- back.
function state.tick(collection)
  local time = math.max(state.now(), collection.clock + 1)
  collection.clock = state.is_writers_time(time) and time + 1 or time
  collection.stamp = state.digits(collection.clock)
  return collection.stamp
end

-- The number of the next new item. With shards, each gives every nth number, so an id tells its shard.
function state.next_id(collection)
  local number = collection.id + 1
  return collection.shards and number + (collection.shard + 1 - number) % collection.shards or number
end

-- This shard's part of a limit on the whole collection. It is at least 1.
function state.share(collection, limit)
  return math.max(1, math.ceil((limit - (collection.shard or 0)) / (collection.shards or 1)))
end

-- Stores the clock and the last id.
function state.save(collection)
  local meta, stamp = collection.keys.meta, collection.stamp or state.tick(collection)
  if not collection.last_id then return redis.call("HSET", meta, "clock", stamp) end
  redis.call("HSET", meta, "id", collection.last_id, "clock", stamp)
  if collection.dated_id then redis.call("HSET", meta, "dated", collection.dated_id) end
end

return state
