-- Deletes items, with their indexes, history and statistics.
--
-- ARGV   "items" and targets (see items.resolve); or "where" and a query (see find.lua) with one page.
-- Reply  "ok", how many were deleted, and for a query the cursor to go on from and the last id. Or a refusal.
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local remove = require("remove")
local state = require("state")

local layout, refusal = state.read()
refusal = refusal or indexes.check_shared(layout)
if refusal then return refusal end

local ids, cursor = {}, nil
if ARGV[1] == "items" then
  for at = 2, #ARGV do ids[#ids + 1] = items.resolve(layout, ARGV[at]) end
else
  local terms = require("terms")
  local walk = require("walk")
  local window = require("window")
  local query = cjson.decode(ARGV[2])
  local groups
  groups, refusal = terms.resolve(layout, query)
  if refusal then return refusal end
  local page = query.pages[1]
  cursor = walk(window.of(layout, query, page.range), groups, page, function(member)
    local id = keys.id(member)
    -- Items added since the first step are spared, so that the work ends however fast they come.
    if tonumber(id) <= (query.lastId or layout.id) then ids[#ids + 1] = id end
  end)
end

local removed
removed, refusal = remove(layout, ids)
return refusal or { "ok", removed, cursor or false, layout.id }
