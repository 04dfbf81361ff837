-- Chooses what a query walks (the group with the fewest items in the window) and checks the other groups against it.
local keys = require("keys")
local sets = require("sets")
local terms = require("terms")
local tokens = require("tokens")
local window = require("window")

-- Up to this many sets, one ZMSCORE on each is cheaper than reading the field of every item.
local PROBES = 3
local plan = {}

function plan.others(groups, group)
  local rest = {}
  for _, other in ipairs(groups) do
    if other ~= group then rest[#rest + 1] = other end
  end
  return rest
end

-- Returns the source, which is what will be walked (see window.source), and the groups that are left to check. A source
-- with `entries` is a list of items rather than of sorted sets.
function plan.choose(win, groups, members)
  for _, group in ipairs(groups) do members = members or group.members end
  for _, group in ipairs(groups) do group.source = nil end
  if members then
    local entries = window.entries(win, members)
    return { size = #entries, entries = entries }, groups
  end
  local best, chosen
  for _, group in ipairs(groups) do
    local with = terms.listed(win, group)
    group.source = with and window.source(win, group.index, with)
    if with and (not best or group.source.size < best.size) then best, chosen = group.source, group end
  end
  return best or window.everything(win), plan.others(groups, chosen)
end

-- Says how an item is checked against a group. "inside": it must be in one of the sets of the accepted values.
-- "outside": it must be in none of the sets of the refused values. Nil: there are too many sets, so its field is read.
local function method(group)
  if group.source and #group.source <= PROBES then return "inside" end
  return group.without and #group.without <= PROBES and "outside" or nil
end

function plan.reads_items(groups)
  for _, group in ipairs(groups) do
    if not (group.overdue or method(group)) then return true end
  end
end

local function probe(win, group, members)
  local way, kept = method(group), {}
  if group.overdue then
    local expiry = require("expiry")
    for i, time in ipairs(sets.scores(keys.expires(), members, 1, #members)) do
      if not expiry.passed(time) then kept[#kept + 1] = members[i] end
    end
  elseif way then
    local inside = way == "inside"
    local probed = inside and group.source or {}
    for i, token in ipairs(inside and {} or group.without) do
      probed[i] = { key = keys.index(win.clock, group.index, token) }
    end
    local found = probed[1] and sets.scores(probed[1].key, members, 1, #members) or {}
    for at = 2, #probed do
      for i, score in ipairs(sets.scores(probed[at].key, members, 1, #members)) do found[i] = found[i] or score end
    end
    for i = 1, #members do
      if (not found[i]) == (not inside) then kept[#kept + 1] = members[i] end
    end
  else
    local accepts, values = require("accepts"), require("values")
    for _, member in ipairs(members) do
      local value = values.stored(keys, keys.id(member), group.field)
      if accepts(group, tokens.of(value)) then kept[#kept + 1] = member end
    end
  end
  return kept
end

-- Those of `members` (at most a few thousand, all inside the window) that every group accepts, in order.
function plan.filter(win, groups, members)
  for _, group in ipairs(groups) do
    if #members == 0 then break end
    members = probe(win, group, members)
  end
  return members
end

return plan
