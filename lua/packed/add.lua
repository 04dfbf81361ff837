-- Adds items to the tail of a packed collection. The client has checked them, so either all are added or none is.
--
-- ARGV   as lib/batch.lua describes them, either one by one or as one JSON array. A subject is an item's time, or ""
--        for now. The mode may have a `checkpoint` (see add.lua).
-- Reply  "ok", how many items the retention removed, the last id, what tail.fill gives, then each item's id.
--        Or a refusal.
local state = require("state")
local tail = require("packed/tail")

local collection, refusal = state.read()
refusal = refusal or tail.check(collection)
if refusal then return refusal end
local args = not ARGV[2] and string.sub(ARGV[1], 1, 1) == "[" and cjson.decode(ARGV[1]) or ARGV
local checkpoint = args[1] ~= "" and cjson.decode(args[1]).checkpoint

-- The retention runs first so that it can make room on a full server, and again for what has been added.
local retain = (collection.maxAge or collection.maxItems) and require("packed/retain")
if retain then retain(collection) end
if checkpoint and not require("checkpoint")(collection, checkpoint) then return { "stale" } end

local reply, at = { "ok", 0, 0, false }, 2
while args[at] do
  local last = at + 2 + args[at + 2]
  reply[#reply + 1] = tail.append(collection, args, at + 3, last, args[at])
  at = last + 1
end
if collection.last_id then state.save(collection) end
if retain then retain(collection) end
reply[2], reply[3], reply[4] = collection.retired or 0, collection.id, tail.fill(collection)
return reply
