-- Applies `maxAge` and `maxItems` to a packed collection, by removing whole blocks from the oldest on.
local directory = require("packed/directory")
local state = require("state")
local tail = require("packed/tail")

-- How many blocks one call removes at most. A backlog shrinks with every add, and no add takes long.
local MOST = 20

-- Adds the number of removed items to `collection.retired`.
return function(collection)
  if directory.check(collection) then return end
  local oldest_kept = collection.maxAge and state.now() - collection.maxAge * 1000 or -math.huge
  local excess = collection.maxItems and
    directory.size(collection) + redis.call("LLEN", tail.key(collection)) - state.share(collection, collection.maxItems)
  local removed = {}
  for at = 0, MOST - 1 do
    local entry = redis.call("ZRANGE", directory.key(collection), at, at)[1]
    if not entry then break end
    local _, size, latest = directory.parse(entry)
    if tonumber(latest) >= oldest_kept and not (excess and excess >= size) then break end
    removed[#removed + 1], excess = entry, excess and excess - size
    collection.retired = (collection.retired or 0) + size
  end
  if removed[1] then directory.change(collection, removed, {}) end
end
