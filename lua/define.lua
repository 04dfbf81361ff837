-- Replaces the stored definition, unless another client has changed it since it was read.
--
-- ARGV   the layout that was read ("" for none), the new layout, the new options, and "restart" if the change gives
--        the build more to do.
-- Reply  "ok" or "stale". Or a refusal.
local keys = require("keys")
local state = require("state")

local layout, refusal = state.read()
if refusal and refusal[1] ~= "missing" then return refusal end
if (layout and layout.text or "") ~= ARGV[1] then return { "stale" } end

redis.call("HSET", keys.meta, "layout", ARGV[2], "options", ARGV[3])
if ARGV[4] == "restart" then redis.call("HDEL", keys.meta, "built") end
return { "ok" }
