-- One step of removing the keys of an index that the layout no longer has. Its list of values leads to its sets, so
-- this needs no scan of the database.
--
-- ARGV   the index's slug.
-- Reply  "ok", and 1 if another step would remove more. Or a refusal.
local keys = require("keys")
local state = require("state")

local AT_ONCE = 250

local collection, refusal = state.read()
if refusal then return refusal end
local dropped = { slug = ARGV[1] }
-- The collection may have been cleared and made again, with another index of this name.
for _, index in ipairs(collection.indexes) do
  if index.slug == dropped.slug then return { "ok", 0 } end
end

local counts = keys.values("counts", dropped)
for _, token in ipairs(redis.call("ZRANGE", counts, 0, AT_ONCE - 1)) do
  redis.call("UNLINK", keys.index("ts", dropped, token), keys.index("in", dropped, token))
  redis.call("ZREM", counts, token)
end
redis.call("UNLINK", keys.values("numbers", dropped), keys.values("texts", dropped))
return { "ok", redis.call("EXISTS", counts) }
