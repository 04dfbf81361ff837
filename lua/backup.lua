-- Reads items whole, with all that is kept about them.
--
-- ARGV   their ids, joined by spaces, and how many pages of each history to read (see lib/history.lua).
-- Reply  "ok", how many of the ids it got to, and as JSON for each item that is there: its id, its two scores (the
--        second may be false), its names and values, and the first entries of its history. If the history has more,
--        then also its whole length and the cursor for the rest. Or a refusal.
local expiry = require("expiry")
local history = require("history")
local items = require("items")
local keys = require("keys")
local state = require("state")

local layout, refusal = state.read()
if refusal then return refusal end

-- The script stops once it has read this much, so that it stays short.
local MOST_BYTES, MOST_TEXTS = 1048576, 10000

local found, tried, bytes, texts = {}, 0, 0, 0
for id in string.gmatch(ARGV[1], "%d+") do
  tried = tried + 1
  local member = keys.member(id)
  local changed = redis.call("ZSCORE", keys.by_change, member)
  local flat = changed and not (layout.ttl and expiry.is_overdue(id)) and redis.call("HGETALL", keys.item(id))
  if flat and flat[1] then
    local entries, cursor = history(id, 0, ARGV[2])
    local inserted = layout.insertTs and items.inserted(member, changed) or false
    local text = cjson.encode({ id, changed, inserted, flat, entries[1] and entries or false,
      cursor and redis.call("LLEN", keys.history(id)), cursor or nil })
    found[#found + 1], bytes, texts = text, bytes + #text, texts + #flat + #entries
    if bytes > MOST_BYTES or texts > MOST_TEXTS then break end
  end
end
return { "ok", tried, "[" .. table.concat(found, ",") .. "]" }
