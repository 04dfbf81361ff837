-- Compares the timeline with the segments that a process has in memory, and cuts what is new into further segments. It
-- writes nothing.
--
-- Every change gives an item a new time at the end of the timeline. So a known segment can change in only three ways:
-- items leave it, items in it expire, or an item is added with a time of the caller's choice that lies inside it. Such
-- an item is called backdated.
--
-- ARGV   JSON with what the process knows:
--          size, lookups  how many items a segment holds, and how many backdated or expired items one call looks up
--          identity       the collection's identity (see identity.lua) at the last look. If it has changed, all that
--                         the process knows is out of date, and the entries below are ignored
--          clock          the collection's clock at the last look
--          checked        the id up to which the process knows the backdated items, or false to look for none
--          expired        the edge in `expires` up to which the process knows the expired items
--          expiredAt      if given, `expired` counts only while the collection's clock still has this value. Otherwise
--                         the expired items are listed from the start
--          edges          the edges at which the known segments end
--          last, total    a shorter way to ask, in place of `edges`: the last edge, and how many items were before it
--          room, wanted   how many items after the last edge to read at once, and what to read of them (see cells.lua)
-- Reply  "ok", then
--        - the identity, the present time, the clock, the last id, and the last id of a backdated item
--        - the expired items: the edge from which they are listed, the edge that the list reaches, and their members
--        - the backdated items: the id up to which they were looked for, and the edges of those in known segments
--        - a verdict. "more": one of these two lists is incomplete, so call again. "changed": a known segment has
--          changed, so call again with `edges`. "same": none has changed. "cut": all segments are listed below
--        - the segments as "score id size", joined by commas. After "same", only the new ones
--        - what cells.lua gives, if the script has read the items after the last known segment.
--        Or a refusal.
local cells = require("cells")
local edges = require("edges")
local expiry = require("expiry")
local identity = require("identity")
local keys = require("keys")
local sets = require("sets")
local state = require("state")

local START = "-inf 0"

local layout, refusal = state.read()
if refusal then return refusal end
local known, timeline = cjson.decode(ARGV[1]), keys.by_change
local current, last_backdated = identity(layout)
if known.identity ~= current then known = { size = known.size, lookups = known.lookups } end
local more = false

local function list_expired()
  local holds = known.expired and (not known.expiredAt or known.expiredAt == state.digits(layout.clock))
  local from = holds and known.expired or START
  local overdue = layout.ttl and expiry.overdue() or 0
  local first = overdue > 0 and edges.rank(keys.expires(), from) or 0
  local last = math.min(overdue, first + known.lookups)
  if last <= first then return { from, from, "" } end
  more = more or last < overdue
  local members = redis.call("ZRANGE", keys.expires(), first, last - 1)
  return { from, edges.at(keys.expires(), last), table.concat(members, " ") }
end

local function list_backdated()
  if not known.last or not known.checked or known.checked >= last_backdated then return { layout.id, "" } end
  local members, found = {}, {}
  local step = layout.shards or 1
  local first = known.checked + 1 + (last_backdated - known.checked - 1) % step
  local last = math.min(last_backdated, first + (known.lookups - 1) * step)
  for id = first, last, step do members[#members + 1] = keys.member(state.digits(id)) end
  -- Equal times are ordered by id. A new item at the very time of the last edge is therefore after that edge.
  local before = tonumber(string.match(known.last, "%S+"))
  for at, score in ipairs(sets.scores(timeline, members, 1, #members)) do
    if score and tonumber(score) < before then found[#found + 1] = edges.of(members[at], score) end
  end
  more = more or last < last_backdated
  return { last < last_backdated and last or layout.id, table.concat(found, ",") }
end

-- The edges at which other processes have cut the timeline. Cutting at the same ones lets this one use their copies.
local function shared_edges()
  local flat, list = redis.pcall("ZRANGE", keys.copies(), 0, -1, "WITHSCORES"), {}
  for at = 2, #flat, 2 do list[at / 2] = edges.of(flat[at - 1], flat[at]) end
  return list
end

local segments, reached = {}, 0

-- Cuts the timeline into segments as far as `rank`. If `edge` is given, the last of them ends there, and may be a
-- quarter larger than usual so that no tiny one is left over.
local function cut_to(rank, edge)
  local left_for_edge = edge and 1.25 * known.size or 0
  while rank - reached > left_for_edge do
    local size = math.min(known.size, rank - reached)
    reached = reached + size
    segments[#segments + 1] = edges.at(timeline, reached) .. " " .. size
  end
  if edge then segments[#segments + 1] = edge .. " " .. rank - reached end
  reached = rank
end

local expired, backdated = list_expired(), list_backdated()
local verdict = more and "more" or "cut"
if known.total and not more then
  -- If no item has entered a known segment, each can only have shrunk. So if the total is the same, none has changed.
  -- Backdated items enter segments. So do ordinary writes, if the last edge was in the future at the last look.
  local open = tonumber(string.match(known.last, "%S+")) > known.clock and layout.clock ~= known.clock
  reached = known.total
  verdict = not open and backdated[2] == "" and edges.rank(timeline, known.last) == reached and "same" or "changed"
elseif not more then
  for _, edge in ipairs(known.edges or shared_edges()) do cut_to(edges.rank(timeline, edge), edge) end
end

local read = false
if verdict == "same" or verdict == "cut" then
  local total = redis.call("ZCARD", timeline)
  if known.wanted and total > reached then
    local count
    count, read = cells(reached, math.min(known.room, total - reached), known.wanted)
    cut_to(reached + count, read[1])
  end
  cut_to(total)
end

local instant = { current, math.max(state.now(), layout.clock), layout.clock, layout.id, last_backdated }
return { "ok", instant, expired, backdated, verdict, table.concat(segments, ","), read }
