-- Removes every key of the collection, in steps. Until the last step, the stored layout is replaced by a mark,
-- "clearing <time>". A reader that finds the mark sees an empty collection. A writer helps to finish the clearing
-- before it goes on.
--
-- In the first shard of several, the mark also has their number and the epoch, so that any client can find the others.
--
-- The positions of the feed's named readers are kept. Without them such a reader would look new, and would never learn
-- that the collection was cleared.
--
-- ARGV   "begin", and perhaps an epoch: the collection is then cleared only if it has that one.
--        Or "step", the mark and a cursor. Or "end" and the mark.
-- Reply  "ok", then the mark for "begin" (nil if it has another epoch), or the next cursor for "step". Or a refusal.
local keys = require("keys")
local lease = require("lease")
local readers = require("readers")
local scan = require("scan")
local state = require("state")

local layout, refusal = state.read()
local mark = refusal and refusal[1] == "clearing" and refusal[2]

if ARGV[1] == "begin" then
  if mark then return { "ok", mark } end
  -- A shard of an unfinished restore is cleared along with its first shard. Its real layout is in `planned`.
  if ARGV[2] and refusal and refusal[2] == "migrating" then
    layout, refusal = cjson.decode(redis.call("HGET", keys.meta, "planned")), nil
  end
  if refusal and refusal[1] ~= "missing" and refusal[1] ~= "type" then return refusal end
  if ARGV[2] and layout and layout.epoch ~= ARGV[2] then return { "ok", false } end
  mark = "clearing " .. state.digits(state.now())
  if layout and layout.shard == 0 then mark = mark .. " " .. layout.shards .. " " .. layout.epoch end
  -- A full server allows a script whose first write is a delete.
  redis.call("DEL", keys.meta)
  redis.call("HSET", keys.meta, "layout", mark)
  lease(false)
  return { "ok", mark }
end

if mark ~= ARGV[2] then return { "ok", "0" } end
if ARGV[1] == "end" then
  redis.call("DEL", keys.meta, keys.lease())
  return { "ok" }
end

local cursor, found = scan(ARGV[3], 1000)
lease(true)
for _, key in ipairs(found) do
  if key ~= keys.meta and key ~= readers then redis.call("UNLINK", key) end
end
lease(false)
return { "ok", cursor }
