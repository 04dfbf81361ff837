-- Replaces the stored definition, unless another client has changed it since it was read.
--
-- ARGV   the layout that was read ("" for none), the new layout, the new options, and "restart" if a build that
--        is under way must start again from the newest item, because there is now more to build.
-- Reply  "ok" or "stale". Or a refusal.
local keys = require("keys")
local state = require("state")

local layout, refusal = state.read()
if refusal and refusal[1] ~= "missing" then return refusal end
if (layout and layout.text or "") ~= ARGV[1] then return { "stale" } end

local feed, former_feed = cjson.decode(ARGV[2]).feed, layout and layout.feed
-- A user who could not write to a feed must not turn one on: every write of such users would then be refused.
refusal = feed and not former_feed and require("feed").check_rights(keys.feed)
if refusal then return refusal end

redis.call("HSET", keys.meta, "layout", ARGV[2], "options", ARGV[3])
-- A feed that is turned off takes its entries with it, and one that is turned on starts empty.
if (feed and feed.id) ~= (former_feed and former_feed.id) then
  redis.call("UNLINK", keys.feed)
  redis.call("HDEL", keys.meta, "trimmed")
end
if ARGV[4] == "restart" then redis.call("HDEL", keys.meta, "built") end
return { "ok" }
