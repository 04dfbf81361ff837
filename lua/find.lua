-- Finds items and fetches them. It writes nothing.
--
-- ARGV   a query, as JSON:
--          clock    which time of an item counts: "ts" (last change) or "in" (insertion)
--          terms    see terms.lua
--          now      the "now" of an earlier call, so that a range such as "the last hour" stays the same
--          fields   the fields to fetch, if not all
--          pages    one for each time range: `range` (see window.lua) and the options of walk.lua.
-- Reply  "ok", now, the time of the collection's last write, its last id, then for each page: its packed rows (see
--        rows.lua), the cursor to go on from, how many matches were skipped and how many entries are left.
--        Or a refusal.
local keys = require("keys")
local open_query = require("open_query")
local rows = require("rows")
local walk = require("walk")
local window = require("window")

local refusal, layout, query, groups = open_query(ARGV[1])
if refusal then return refusal end

local function fetch(page)
  local out = {}
  local cursor, skipped, left = walk(window.of(layout, query, page.range), groups, page, function(member, score)
    rows.add(out, keys.id(member), score, query.fields)
    return rows.full()
  end)
  return { rows.pack(out), cursor or false, skipped, left }
end

local reply = { "ok", false, layout.clock, layout.id }
for _, page in ipairs(query.pages) do reply[#reply + 1] = fetch(page) end
reply[2] = query.now or false
return reply
