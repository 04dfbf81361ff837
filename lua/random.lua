-- Picks one match at random, each as likely as any other. It draws items from the field with the fewest matches, until
-- one of them matches the terms on the other fields too.
--
-- ARGV   a query (see find.lua) with one `range` in place of `pages`, and a `seed`.
-- Reply  "ok", now, and the packed row, which is "" if a hundred draws found no match. Or a refusal.
local keys = require("keys")
local open_query = require("open_query")
local plan = require("plan")
local rows = require("rows")
local window = require("window")

local refusal, layout, query, groups = open_query(ARGV[1])
if refusal then return refusal end

local win = window.of(layout, query, query.range)
local source, rest = plan.choose(win, groups)
if source.size == 0 then return { "ok", query.now or false, "" } end

local function draw()
  local at = math.random(source.size)
  if source.entries then return source.entries[at][2], source.entries[at][3] end
  for _, set in ipairs(source) do
    if at <= set.size then
      local rank = window.first_rank(win, set.key) + at - 1
      return unpack(redis.call("ZRANGE", set.key, rank, rank, "WITHSCORES"))
    end
    at = at - set.size
  end
end

math.randomseed(query.seed)
for _ = 1, 100 do
  local member, score = draw()
  local out = {}
  if plan.filter(win, rest, { member })[1] and rows.add(out, keys.id(member), score, query.fields) then
    return { "ok", query.now or false, rows.pack(out) }
  end
end
return { "ok", query.now or false, "" }
