-- The directory of a packed collection: which blocks it has, and a short log of how that has changed.
--
-- The sorted set `blocks` has an entry for each block, scored by its latest time. An entry is eight words:
--   name  size  bytes  first id  last id  earliest time  latest time  first stamp
-- lib/collection/source/packed/entry.ts explains them. A block never changes, and its name is never used again.
local state = require("state")

-- How many changes the log holds. A reader that is further behind reads the whole directory.
local LOGGED = 100

local directory = {}

function directory.block_key(collection, name) return collection.keys.prefix .. "block:" .. name end
function directory.key(collection) return collection.keys.prefix .. "blocks" end
local function log_key(collection) return collection.keys.prefix .. "blocks:log" end

-- Returns the name, the size and the latest time of an entry.
function directory.parse(entry)
  local name, size, latest = string.match(entry, "^(%S+) (%d+) %S+ %S+ %S+ %S+ (%S+)")
  return name, tonumber(size), latest
end

-- How many items the blocks hold.
function directory.size(collection) return tonumber(redis.call("HGET", collection.keys.meta, "in_blocks")) or 0 end

-- Names the present set of blocks. Each version is a hash of the one before and of the change, so a server that has
-- lost changes in a failover never gives the same version to other blocks.
function directory.version(collection)
  return redis.call("HGET", collection.keys.meta, "version") or collection.epoch
end

-- Returns a refusal if something else has made one of the keys. Redis does not roll back, so this comes before a write.
function directory.check(collection)
  for key, kind in pairs({ [directory.key(collection)] = "zset", [log_key(collection)] = "list" }) do
    local found = redis.call("TYPE", key).ok
    if found ~= kind and found ~= "none" then return { "type", key, kind } end
  end
end

function directory.has(collection, entry) return redis.call("ZSCORE", directory.key(collection), entry) ~= false end

-- Removes the blocks of the entries in `removed`, and then adds those in `added`. Each of these is { entry, first,
-- last }, where args[first..last] are the names and the bytes of its parts. Removing first lets the rest of the script
-- through on a full server.
function directory.change(collection, removed, added, args)
  local key, lines, size = directory.key(collection), {}, directory.size(collection)
  for _, entry in ipairs(removed) do
    local name, items = directory.parse(entry)
    redis.call("DEL", directory.block_key(collection, name))
    redis.call("ZREM", key, entry)
    lines[#lines + 1], size = "-" .. entry, size - items
  end
  for _, block in ipairs(added) do
    local name, items, latest = directory.parse(block.entry)
    for at = block.first, block.last, 1000 do
      redis.call("HSET", directory.block_key(collection, name), unpack(args, at, math.min(at + 999, block.last)))
    end
    redis.call("ZADD", key, latest, block.entry)
    lines[#lines + 1], size = "+" .. block.entry, size + items
  end
  local record = directory.version(collection) .. "\n" .. table.concat(lines, "\n")
  if redis.call("LLEN", log_key(collection)) >= LOGGED then redis.call("DEL", log_key(collection)) end
  redis.call("RPUSH", log_key(collection), record)
  redis.call("HSET", collection.keys.meta, "version", redis.sha1hex(record), "in_blocks", state.digits(size))
end

-- The changes since a version, as lines that are "+" or "-" and an entry. Returns nil if the log does not reach so far.
function directory.changes_since(collection, version)
  local changes
  for _, record in ipairs(redis.call("LRANGE", log_key(collection), 0, -1)) do
    local from, lines = string.match(record, "^(.-)\n(.*)$")
    changes = changes or from == version and {}
    if changes then changes[#changes + 1] = lines end
  end
  return changes and table.concat(changes, "\n")
end

return directory
