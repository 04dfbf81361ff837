-- Adds a whole block of new items to a packed collection. The block holds its ids as distances from the first, and no
-- time for the items that are dated now, so this script can give both without opening it.
--
-- ARGV   JSON, then the names and the bytes of the block's parts. The JSON has:
--          name, size, bytes   as in the block's entry (see lib/packed/directory.lua)
--          undated             how many of the items are dated now
--          earliest, latest    the times of the others, as text, if there are any
-- Reply  "ok", how many items the retention removed, and the id of the first item. Or a refusal.
local directory = require("packed/directory")
local state = require("state")

local collection, refusal = state.read()
refusal = refusal or directory.check(collection)
if refusal then return refusal end
local block = cjson.decode(ARGV[1])

local retain = (collection.maxAge or collection.maxItems) and require("packed/retain")
if retain then retain(collection) end

-- `id` is the last id as a number, and `last_id` the same as text, which state.save stores.
local first_id = state.next_id(collection)
collection.id = first_id + (block.size - 1) * (collection.shards or 1)
collection.last_id = state.digits(collection.id)

local first_stamp = state.tick(collection)
local earliest, latest = block.earliest, block.latest
if block.undated > 0 then
  -- The items get successive microseconds, passing over the whole milliseconds, which are left to writers' own times.
  local offset = collection.clock % 1000 + block.undated - 1
  collection.clock = collection.clock + block.undated - 1 + math.floor((offset - 1) / 999)
  collection.stamp = state.digits(collection.clock)
  if not earliest or tonumber(earliest) > tonumber(first_stamp) then earliest = first_stamp end
  if not latest or tonumber(latest) < collection.clock then latest = collection.stamp end
end

local words = { block.name, block.size, block.bytes, state.digits(first_id), collection.last_id, earliest, latest }
local entry = table.concat(words, " ") .. " " .. first_stamp
directory.change(collection, {}, { { entry = entry, first = 2, last = #ARGV } }, ARGV)
state.save(collection)
if retain then retain(collection) end
return { "ok", collection.retired or 0, first_id }
