-- Adds items, each whole or not at all.
--
-- ARGV   "each" or "stop" (at the first refusal), then for every item: its score ("" for now), the number of
--        arguments that follow, and its names and values.
-- Reply  "ok", then an id or a refusal for every item that was tried.
local indexes = require("indexes")
local insert = require("insert")
local state = require("state")

local layout, refusal = state.read()
refusal = refusal or indexes.check_shared(layout)
if refusal then return refusal end

local reply, at = { "ok" }, 2
while ARGV[at] do
  local last = at + 1 + ARGV[at + 1]
  local result = insert.stage(layout, at + 2, last, ARGV[at])
  reply[#reply + 1] = result
  if ARGV[1] == "stop" and type(result) == "table" then break end
  at = last + 1
end
insert.commit(layout)
if layout.maxItems or layout.maxAge then
  local retention = require("retention")
  retention(layout, #reply - 1)
end
return reply
