-- Reads the change feed (see lib/feed.lua), and keeps the places of its named readers.
--
-- ARGV   "read", the feed's id ("" for whichever there is), a position, the most entries, and about how many bytes are
--        enough. In place of a position, "start" is just before the oldest entry and "now" just after the newest.
--        Or "place" and a reader's name. Or "move", a reader's name and its new cursor. Or "describe".
-- Reply  "ok", and for "read": the feed's id, the position that it read from, 1 if there may be more entries, and each
--        entry's time and value, all joined by byte 1. It is "gap" if the changes after that position are gone.
--        For "place", the reader's cursor or nil. For "describe", the number of entries (nil without a feed) and the
--        readers' names. Or a refusal.
local feed = require("feed")
local guard = require("guard")
local keys = require("keys")
local readers = require("readers")
local state = require("state")

-- The places outlive their collection, so these two do not need it.
if ARGV[1] == "place" or ARGV[1] == "move" then
  local refusal = guard("HLEN", readers)
  if refusal then return refusal end
  if ARGV[1] == "place" then return { "ok", redis.call("HGET", readers, ARGV[2]) } end
  -- A full server allows a script whose first write is a delete. A reader must be able to go on there.
  redis.call("HDEL", readers, ARGV[2])
  redis.call("HSET", readers, ARGV[2], ARGV[3])
  return { "ok" }
end

local collection, refusal = state.read()
if collection and ARGV[1] == "describe" then
  if not collection.feed then return { "ok", false, {} } end
  local names, places = {}, redis.pcall("HGETALL", readers)
  for at = 1, #places, 2 do names[#names + 1] = places[at] end
  return { "ok", tonumber(redis.pcall("XLEN", keys.feed)) or 0, names }
end
refusal = refusal or not collection.feed and { "no_feed" } or guard("XLEN", keys.feed)
if refusal then return refusal end
local feed_id, position, most, bytes = ARGV[2], ARGV[3], tonumber(ARGV[4]), tonumber(ARGV[5])
if feed_id ~= "" and feed_id ~= collection.feed.id then return { "gap", "replaced" } end

local trimmed = redis.call("HGET", keys.meta, "trimmed") or "0"
if position == "start" then
  position = trimmed
elseif position == "now" then
  local newest = redis.call("XREVRANGE", keys.feed, "+", "-", "COUNT", 1)[1]
  position = newest and feed.time_of(newest) or trimmed
elseif position ~= trimmed and not redis.call("XRANGE", keys.feed, position, position)[1] then
  return { "gap", tonumber(position) < tonumber(trimmed) and "trimmed" or "lost" }
end

local entries = {}
local more = feed.each(keys.feed, position .. "-1", "+", most, bytes, function(time, text)
  entries[#entries + 1] = time .. "\1" .. text
end)
return { "ok", collection.feed.id, position, more and 1 or 0, table.concat(entries, "\1") }
