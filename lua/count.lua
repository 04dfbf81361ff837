-- Counts matches in several time ranges, in all or for each value of a field. It writes nothing.
--
-- ARGV   a query (see find.lua) with `ranges` for `pages`, and `by`: the field to tally.
-- Reply  "ok", now, then for each range that there was time for: a count; or with `by`, "tally" and tokens with their
--        counts; or "split" and the two ranges to count instead of one that is too much for one script.
local keys = require("keys")
local open_query = require("open_query")
local plan = require("plan")
local terms = require("terms")
local tokens = require("tokens")
local window = require("window")

-- How many entries one script walks. A count within it is a snapshot.
local BUDGET = 60000
-- What reading an item's field, or finding a set's part of the range, costs in entries.
local LOOKUP = 3
-- Below this many entries, looking for a shorter walk costs more than it saves.
local SHORT = 256

local refusal, layout, query, groups = open_query(ARGV[1])
if refusal then return refusal end

local by
for _, group in ipairs(groups) do
  if group.field == query.by then by = group end
end
if query.by and not by then
  by = { field = query.by }
  refusal = terms.bind(layout, by)
  if refusal then return refusal end
end

local spent = 0

-- Counts are gathered by token. Without `by` there is one token, "".
local function gather(totals, token, count) totals[token] = (totals[token] or 0) + count end

-- The counts from set sizes alone, where at most one field narrows them. Else nil.
local function from_sizes(win, these)
  local group = these[1]
  if #these > 1 or group and (not group.index or by and group ~= by) then return nil end
  if by then
    group = by
    if not by.with then terms.list_all(by, math.min(window.everything(win).size, 10000)) end
    if not by.with then return nil end
  end
  if not group then return { [""] = window.everything(win).size } end
  local source = window.source(win, group.index, group.with or group.without)
  spent = spent + LOOKUP * #(group.with or group.without)
  if not by then return { [""] = group.with and source.size or window.everything(win).size - source.size } end
  local totals = {}
  for _, set in ipairs(source) do totals[set.token] = set.size end
  return totals
end

-- When a term matches most items, it is shorter to count without it and subtract the items that it refuses.
local function shortest_walk(win)
  local source, rest = plan.choose(win, groups)
  local totals, sign = {}, 1
  if source.entries or source.size < SHORT then return source, rest, totals, sign end
  for _, group in ipairs(groups) do
    terms.list_all(group)
    local refused = group.without and window.source(win, group.index, group.without)
    local others = plan.others(groups, group)
    local whole = refused and refused.size < source.size and from_sizes(win, others)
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
local function halves(win)
  local all = window.everything(win)[1]
  local first = window.first_rank(win, all.key)
  local function score_at(rank) return redis.call("ZRANGE", all.key, first + rank, first + rank, "WITHSCORES")[2] end
  local middle, last = score_at(math.floor(all.size / 2)), score_at(all.size - 1)
  if middle ~= last then return { "split", win.min, middle, "(" .. middle, win.max } end
  return score_at(0) ~= last and { "split", win.min, "(" .. last, last, win.max }
end

local function count(win)
  local totals = from_sizes(win, groups)
  if not totals then
    local source, rest, sign
    source, rest, totals, sign = shortest_walk(win)
    local cost = source.size * ((by or plan.reads_items(rest)) and LOOKUP or 1)
    if spent + cost > BUDGET and win.can_wait then return nil end
    for _, group in ipairs(groups) do spent = spent + LOOKUP * #(group.with or {}) end
    local split = cost > BUDGET and halves(win)
    if split then return split end
    spent = spent + cost
    each_chunk(win, source, function(members)
      members = plan.filter(win, rest, members)
      if not by then return gather(totals, "", sign * #members) end
      for _, member in ipairs(members) do
        gather(totals, tokens.of(redis.call("HGET", keys.item(keys.id(member)), by.field)), sign)
      end
    end)
  end
  if not by then return totals[""] or 0 end
  local tally = { "tally" }
  for token, total in pairs(totals) do
    tally[#tally + 1] = token
    tally[#tally + 1] = total
  end
  return tally
end

local reply = { "ok", false }
for i, range in ipairs(query.ranges) do
  local win = window.of(layout, query, range)
  win.can_wait = i > 1
  local result = spent < BUDGET and count(win)
  if not result then break end
  reply[#reply + 1] = result
end
reply[2] = query.now or false
return reply
