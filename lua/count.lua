-- Counts matches in several time ranges, in all or for each value of a field. It writes nothing.
--
-- ARGV   a query (see find.lua) with `ranges` in place of `pages`, and perhaps:
--          by      the field whose values are counted
--          within  the most entries that the caller wants examined
--          span    the range that holds all the ranges
-- Reply  "ok", now, the collection's clock and last id, and then one of these:
--        - if the count would exceed `within`: how many entries it would examine, and how many items lie in the span
--        - or else false, and a result for each range that there was time for. A result is a count; or with `by`,
--          "tally" and tokens with their counts; or "split" and two smaller ranges to count in place of this one.
local open_query = require("open_query")
local tally = require("tally")
local terms = require("terms")
local window = require("window")

-- How many entries one script examines at most.
local BUDGET = 60000

local refusal, layout, query, groups = open_query(ARGV[1])
if refusal then return refusal end

local by
if query.by then
  for _, group in ipairs(groups) do
    if group.field == query.by then by = group end
  end
  if not by then
    by = { field = query.by }
    refusal = terms.bind(layout, by)
    if refusal then return refusal end
  end
end

-- Expired items that have not been freed yet add a last group, which refuses them and would force a walk. If they are
-- few, that group is dropped, so that the sizes of the sets can be used. The expired matches are subtracted afterwards.
local overdue = groups[1] and groups[#groups].overdue
if overdue and overdue <= 500 then table.remove(groups) else overdue = nil end

local function too_costly(entries)
  local items = window.everything(window.of(layout, query, query.span)).size
  return { "ok", query.now or false, layout.clock, layout.id, { entries, items } }
end

-- The second part of the reply, `now`, is filled in at the end. The fifth says that the count was not too costly.
local reply = { "ok", false, layout.clock, layout.id, false }
local ranges, within = query.ranges, query.within or math.huge
for i = 1, #ranges do
  if i > 1 and tally.spent > within then return too_costly(tally.spent * #ranges / (i - 1)) end
  if tally.spent >= BUDGET then break end
  local win = window.of(layout, query, ranges[i])
  local totals = tally.from_sizes(win, groups, by)
  local split
  if not totals then
    local source, rest, sign
    source, rest, totals, sign = tally.choose(win, groups, by)
    local cost = tally.cost(source, rest, by)
    if tally.spent + cost > within then
      if ranges[2] then source, rest = tally.choose(window.of(layout, query, query.span), groups, by) end
      return too_costly(tally.cost(source, rest, by))
    end
    if i > 1 and tally.spent + cost > BUDGET then break end
    for _, group in ipairs(groups) do
      if group.source and group.with then tally.spent = tally.spent + tally.LOOKUP * #group.with end
    end
    split = cost > BUDGET and tally.halves(win)
    if not split then
      tally.spent = tally.spent + cost
      tally.add(win, source, rest, by, totals, sign)
    end
  end
  if overdue and not split then
    tally.spent = tally.spent + 2 * tally.LOOKUP * overdue
    local expired = require("plan").choose(win, groups, require("expiry").members(overdue))
    tally.add(win, expired, groups, by, totals, -1)
  end
  reply[5 + i] = split or by and tally.as_reply(totals) or totals[""] or 0
end
reply[2] = query.now or false
return reply
