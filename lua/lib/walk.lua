-- Visits the items that match, in order, for as long as one script should run.
local keys = require("keys")
local merge = require("merge")
local plan = require("plan")
local sets = require("sets")
local window = require("window")

-- How many more entries this call of the script may examine before it leaves the rest to the next. Each walk takes from
-- it, since a script can walk several pages.
local budget = 5000

local function up_to(members, last_id)
  local kept = {}
  for _, member in ipairs(members) do
    if tonumber(keys.id(member)) <= last_id then kept[#kept + 1] = member end
  end
  return kept
end

-- `page` is { desc, want, skip } and perhaps:
--   after   the cursor of an earlier call
--   ids     the only items to try
--   lastId  the highest id to give
-- `visit(member, score)` returns true to stop early.
-- Returns the cursor (nil at the end), how many matches were skipped, and how many entries are left to examine.
return function(win, groups, page, visit)
  local only = page.ids and {}
  for i = 1, only and #page.ids or 0 do only[i] = keys.member(string.format("%.0f", page.ids[i])) end
  local source, rest = plan.choose(win, groups, only)
  if #source > 32 and source.size * 4 > window.everything(win).size then
    -- When many sets hold a large share of the items, checking every item is cheaper than merging those sets.
    source, rest = window.everything(win), groups
  end
  local cursor
  if page.after then
    local score, member = string.match(page.after, "^(%S+) (%S+)$")
    cursor = { tonumber(score), member, score }
  end
  local want, skip = page.want, page.skip
  local take, left, skipped = merge(win, source, page.desc, cursor, #rest == 0 and skip or 0, want)
  local scored = #source == 1 and source[1].key or keys.timeline(win.clock)

  local allowance, chunk = math.max(budget, want), #rest == 0 and want or 3 * want
  while left > 0 do
    local members = take(math.min(left, chunk, 500))
    budget, allowance, left = budget - #members, allowance - #members, left - #members
    local kept, last = plan.filter(win, rest, page.lastId and up_to(members, page.lastId) or members), members[#members]
    local passed = math.min(skip - skipped, #kept)
    local count = math.min(#kept - passed, want)
    skipped = skipped + passed
    local scores = count > 0 and sets.scores(scored, kept, passed + 1, passed + count)
    for i = 1, count do
      -- A member has no score only if an index is damaged, and lists an item that the timeline lacks.
      local member, score = kept[passed + i], scores[i] or "0"
      want = want - 1
      if visit(member, score) or want == 0 then
        return (left > 0 or member ~= last) and score .. " " .. member or nil, skipped, left
      end
    end
    if allowance <= 0 and left > 0 then return redis.call("ZSCORE", scored, last) .. " " .. last, skipped, left end
    -- Take about as many entries as should give the matches that are still wanted, since any beyond those are examined
    -- for nothing. If this chunk had no match, double it.
    chunk = count > 0 and math.ceil(1.25 * want * #members / count) or 2 * chunk
  end
  return nil, skipped, 0
end
