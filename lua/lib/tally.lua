-- Counts matches: by the sizes of sets where those can tell, and else by walking. Counts are gathered by their token in
-- the field `by`, a group (see terms.lua). Without `by` there is one token, "".
local terms = require("terms")
local window = require("window")

-- Below this many entries, looking for a shorter walk costs more than it saves.
local SHORT = 256
local tally = {}

-- The script's work so far, counted in entries of a sorted set.
tally.spent = 0
-- Reading an item's field, or finding a set's part of the range, counts as this many entries.
tally.LOOKUP = 3

-- The counts from the sizes of sets alone. That works for terms on at most one field, and otherwise this returns nil.
function tally.from_sizes(win, groups, by)
  local group = groups[1]
  if group and group.overdue and not by and win.min == "-inf" and win.max == "+inf" then
    return { [""] = window.everything(win).size - group.overdue }
  end
  if groups[2] or group and (not group.index or by and group ~= by) then return nil end
  group = by or group
  if not group then return { [""] = window.everything(win).size } end
  local with = terms.listed(win, group)
  if by and not with then
    require("listing").all(by, math.min(window.everything(win).size, 10000))
    with = terms.listed(win, by)
  end
  local list = with or not by and group.without
  if not list then return nil end
  tally.spent = tally.spent + tally.LOOKUP * #list
  if not by then
    local size = window.count(win, group.index, list)
    return { [""] = with and size or window.everything(win).size - size }
  end
  local totals = {}
  for _, set in ipairs(window.source(win, group.index, list)) do totals[set.token] = set.size end
  return totals
end

-- What walking `source` costs, in entries.
function tally.cost(source, rest, by)
  local reads_items, skips_expired = by or require("plan").reads_items(rest), rest[1] and rest[#rest].overdue
  return source.size * ((reads_items and tally.LOOKUP or 1) + (skips_expired and 2 * tally.LOOKUP or 0))
end

function tally.as_reply(totals)
  local flat = { "tally" }
  for token, total in pairs(totals) do flat[#flat + 1], flat[#flat + 2] = token, total end
  return flat
end

-- When a term matches most items, it is shorter to count without it and subtract the items that it refuses.
-- Returns what to walk, the groups left to check, the counts to start from, and what each match adds to them.
function tally.choose(win, groups, by)
  local listing, plan = require("listing"), require("plan")
  local source, rest = plan.choose(win, groups)
  local totals, sign = {}, 1
  if source.entries or source.size < SHORT then return source, rest, totals, sign end
  for _, group in ipairs(groups) do
    listing.all(group)
    local refused = group.without and window.source(win, group.index, group.without)
    local others = plan.others(groups, group)
    local whole = refused and refused.size < source.size and tally.from_sizes(win, others, by)
    if whole then source, rest, totals, sign = refused, others, whole, -1 end
  end
  return source, rest, totals, sign
end

local function each_chunk(win, source, visit)
  for first = 1, source.entries and source.size or 0, 1000 do
    local members = {}
    for at = first, math.min(first + 999, source.size) do members[#members + 1] = source.entries[at][2] end
    visit(members)
  end
  for _, set in ipairs(source) do
    local first = window.first_rank(win, set.key)
    local last = first + set.size - 1
    for from = first, last, 1000 do visit(redis.call("ZRANGE", set.key, from, math.min(from + 999, last))) end
  end
end

-- Two ranges that share the window's items about evenly, unless all of them have one time.
function tally.halves(win)
  local all = window.everything(win)[1]
  local first = window.first_rank(win, all.key)
  local function score_at(rank) return redis.call("ZRANGE", all.key, first + rank, first + rank, "WITHSCORES")[2] end
  local middle, last = score_at(math.floor(all.size / 2)), score_at(all.size - 1)
  if middle ~= last then return { "split", win.min, middle, "(" .. middle, win.max } end
  return score_at(0) ~= last and { "split", win.min, "(" .. last, last, win.max }
end

-- Adds `sign` to `totals` for each of the source's items that the groups accept, under its token in the field `by`.
function tally.add(win, source, groups, by, totals, sign)
  local keys, plan, tokens, values = require("keys"), require("plan"), require("tokens"), require("values")
  each_chunk(win, source, function(members)
    members = plan.filter(win, groups, members)
    if not by then totals[""] = (totals[""] or 0) + sign * #members end
    for i = 1, by and #members or 0 do
      local token = tokens.of((values.stored(keys, keys.id(members[i]), by.field)))
      totals[token] = (totals[token] or 0) + sign
    end
  end)
end

return tally
