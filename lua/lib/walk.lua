-- Visits the items that match, in order, for as long as one script should run.
local merge = require("merge")
local plan = require("plan")
local window = require("window")

-- How many entries one call examines before it leaves the rest to the next.
local budget = 5000

local function matching(win, groups, entries)
  if #groups == 0 then return entries end
  local members, by_member = {}, {}
  for i, entry in ipairs(entries) do members[i], by_member[entry[2]] = entry[2], entry end
  local kept = plan.filter(win, groups, members)
  for i, member in ipairs(kept) do kept[i] = by_member[member] end
  return kept
end

-- `page` is { desc, want, skip, after?, members? }: `after` is the cursor of an earlier call, and `members` limits the
-- walk to those items. `visit(member, score)` returns true to stop early.
-- Returns the cursor (nil at the end), how many matches were skipped, and how many entries are left to examine.
return function(win, groups, page, visit)
  local source, rest = plan.choose(win, groups, page.members)
  if #source > 32 and source.size * 4 > window.everything(win).size then
    -- Merging many sets costs more than reading the items, when most of them match.
    source, rest = window.everything(win), groups
  end
  local score, member = string.match(page.after or "", "^(%S+) (%S+)$")
  local cursor = score and { tonumber(score), member, score }
  local want, skip = page.want, page.skip
  local from = { desc = page.desc, cursor = cursor, skip = #rest == 0 and skip or 0, want = want }
  local next_entry, left, skipped = merge(win, source, from)

  local allowance, chunk = math.max(budget, want), want
  while left > 0 do
    local entries = {}
    for i = 1, math.min(left, chunk, 500) do entries[i] = next_entry() end
    budget, allowance, left = budget - #entries, allowance - #entries, left - #entries
    local last = entries[#entries]
    for _, entry in ipairs(matching(win, rest, entries)) do
      if skipped < skip then
        skipped = skipped + 1
      else
        want = want - 1
        if visit(entry[2], entry[3]) or want == 0 then
          return (left > 0 or entry ~= last) and entry[3] .. " " .. entry[2] or nil, skipped, left
        end
      end
    end
    if allowance <= 0 and left > 0 then return last[3] .. " " .. last[2], skipped, left end
    chunk = chunk * 2
  end
  return nil, skipped, 0
end
