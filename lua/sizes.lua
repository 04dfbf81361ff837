-- The shortcut for a count on one field (see shortcuts.ts): it adds up the sizes of sorted sets. It writes nothing.
--
-- ARGV   the layout that the caller knows, the number of sets, the sets, then the two bounds of each range: a score as
--        ZCOUNT spells it, or "~" and how many microseconds ago.
-- Reply  "ok" and the count of each range, or "stale" if the layout is another.
local keys = require("keys")
local state = require("state")

local meta = redis.pcall("HMGET", keys.meta, "layout", "clock")
if meta[1] ~= ARGV[1] then return { "stale" } end

local now
local function bound(text)
  if string.byte(text) ~= 126 then return text end
  now = now or math.max(state.server_time(), tonumber(meta[2]) or 0)
  return state.digits(now - string.sub(text, 2))
end

local reply, last_set = { "ok" }, 2 + ARGV[2]
for at = last_set + 1, #ARGV, 2 do
  local min, max, count = bound(ARGV[at]), bound(ARGV[at + 1]), 0
  for set = 3, last_set do count = count + redis.call("ZCOUNT", ARGV[set], min, max) end
  reply[#reply + 1] = count
end
return reply
