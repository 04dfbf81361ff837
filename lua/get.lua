-- Reads items by id or unique value.
--
-- ARGV   which of their times to give ("ts", "in", or "" for none), the fields as JSON ("" for all), then targets (see
--        items.resolve).
-- Reply  "ok" and the packed rows (see rows.lua), with an empty row where there is no item. Large items end the
--        reply early, and the caller asks again for the rest.
local items = require("items")
local keys = require("keys")
local rows = require("rows")
local state = require("state")

local clock, fields = ARGV[1], ARGV[2] ~= "" and cjson.decode(ARGV[2]) or nil
local layout, refusal = state.read()
if refusal then return refusal end
if clock == "in" and not layout.insertTs then return { "no_insert_ts" } end
if clock == "in" and layout.insertTs.building then return { "building" } end

local out = {}
for at = 3, #ARGV do
  local id = items.resolve(layout, ARGV[at])
  local score = id and clock ~= "" and redis.call("ZSCORE", keys.timeline(clock), keys.member(id)) or "0"
  if not (id and rows.add(out, id, score, fields)) then out[#out + 1] = "" end
  if rows.full() then break end
end
return { "ok", rows.pack(out) }
