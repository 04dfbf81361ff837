-- Tells a reader which blocks a packed collection has and what is in its tail, leaving out what the reader knows
-- already. It writes nothing.
--
-- ARGV   JSON:
--          version   the version of the directory that the reader has, if any
--          lastId    the id up to which it has seen the tail, or 0
--          fields    the fields that its terms name, which must be indexed
--          insertTs  whether it asks for insertion times, which a packed collection does not have
-- Reply  "ok", then
--        - the epoch, the time, the clock and the last id
--        - the version; whether the lines that follow are the whole directory; and lines of "+" or "-" and an entry
--        - the length of the tail, and its newest entries joined by byte 1.
--        Or a refusal.
local directory = require("packed/directory")
local state = require("state")
local tail = require("packed/tail")

local collection, refusal = state.read()
if refusal then return refusal end
local known = cjson.decode(ARGV[1])
if known.insertTs then return { "no_insert_ts" } end
for _, field in ipairs(known.fields) do
  local is_indexed = false
  for _, index in ipairs(collection.indexes) do is_indexed = is_indexed or index.field == field end
  if not is_indexed then return { "unindexed", field, collection.text } end
end

local version, lines, is_whole = directory.version(collection), "", false
if version ~= known.version then
  refusal = directory.check(collection)
  if refusal then return refusal end
  lines = known.version and directory.changes_since(collection, known.version)
  if not lines then
    local entries = redis.call("ZRANGE", directory.key(collection), 0, -1)
    lines, is_whole = entries[1] and "+" .. table.concat(entries, "\n+") or "", true
  end
end

local length = redis.pcall("LLEN", tail.key(collection))
if type(length) == "table" then return tail.check(collection) or length end
local unseen = math.min(length, collection.id - known.lastId)
local newest = unseen > 0 and table.concat(redis.call("LRANGE", tail.key(collection), -unseen, -1), "\1") or ""

local now = math.max(state.now(), collection.clock)
local instant = { collection.epoch, now, collection.clock, collection.id }
return { "ok", instant, { version, is_whole and 1 or 0, lines }, { length, newest } }
