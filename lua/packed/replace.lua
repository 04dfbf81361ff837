-- Swaps some blocks, and some entries of the tail, for new blocks. That is how the tail is packed, how small blocks are
-- merged, and how items are deleted. There is no lock: if another client has taken any of the old ones first, nothing
-- happens, and a client that dies before this call has changed nothing.
--
-- ARGV   JSON, then the names and the bytes of the parts of each new block in turn. The JSON has:
--          epoch    the collection's epoch when the caller read the items
--          remove   the entries of the old blocks (see lib/packed/directory.lua)
--          tail     the ids of the entries to take out of the tail, and their `digest` (see tail.without)
--          add      for each new block, its `entry` and the number of its `parts`
--          deleted  for a delete, the ids of the items that are left out
-- Reply  "ok", or "stale" if one of the old ones is gone. Or a refusal.
local directory = require("packed/directory")
local state = require("state")
local tail = require("packed/tail")

local collection, refusal = state.read()
refusal = refusal or directory.check(collection) or tail.check(collection)
if refusal then return refusal end
local swap = cjson.decode(ARGV[1])
if swap.epoch ~= collection.epoch then return { "stale" } end

for _, entry in ipairs(swap.remove) do
  if not directory.has(collection, entry) then return { "stale" } end
end
if swap.tail[1] then
  local rest = tail.without(collection, swap.tail, swap.digest)
  if not rest then return { "stale" } end
  tail.replace(collection, rest)
end

local at = 2
for _, block in ipairs(swap.add) do
  block.first, block.last = at, at + 2 * block.parts - 1
  at = block.last + 1
end
if swap.remove[1] or swap.add[1] then directory.change(collection, swap.remove, swap.add, ARGV) end
local ids = swap.deleted
if ids then
  state.save(collection)
  -- The statistics of how often and when items were read forget the deleted ones.
  for _, name in ipairs({ "get_counts", "get_times" }) do
    for from = 1, #ids, 1000 do
      redis.pcall("ZREM", collection.keys.stats(name), unpack(ids, from, math.min(from + 999, #ids)))
    end
  end
end
return { "ok" }
