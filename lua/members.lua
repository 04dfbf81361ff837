-- Finds out which items a segment has now, for a caller that read it earlier. It writes nothing.
--
-- To keep the reply short, the caller sends every `stride`-th member that it knows. These are the marks, numbered from
-- 1. The script lists only the stretches between marks that have lost an item.
--
-- ARGV   the segment's two edges (see edges.lua), and JSON:
--          most           the most members to list. For a larger segment, the reply has nil in place of the stretches
--          marks, stride  the marks, if the caller has any, and the distance between them
--          lastId         the collection's last id when the caller read the segment
-- Reply  "ok", the collection's epoch, and for each stretch that may have changed: the number of the mark before it (0
--        for the start), the number of the mark that ends it (nil for the end), and its members joined by spaces.
--        Or a refusal.
local edges = require("edges")
local identity = require("identity")
local keys = require("keys")
local sets = require("sets")
local state = require("state")

local layout, refusal = state.read()
if refusal then return refusal end
local timeline, known = keys.by_change, cjson.decode(ARGV[3])
local first = edges.rank(timeline, ARGV[1])
local size = edges.rank(timeline, ARGV[2]) - first
if size > known.most then return { "ok", layout.epoch, false } end

-- Whether a backdated item may have entered the segment since the caller read it. The marks are then of no use.
local function may_be_entered()
  local _, dated = identity(layout)
  if dated <= known.lastId then return false end
  if dated > known.lastId + 500 then return true end
  local members, from, to = {}, tonumber(string.match(ARGV[1], "%S+")), tonumber(string.match(ARGV[2], "%S+"))
  for id = known.lastId + 1, dated do members[#members + 1] = keys.member(state.digits(id)) end
  for _, score in ipairs(sets.scores(timeline, members, 1, #members)) do
    if score and tonumber(score) >= from and tonumber(score) <= to then return true end
  end
end

local marks, stride = known.marks[1] and not may_be_entered() and known.marks or {}, known.stride
local function members_at(from, count) return redis.call("ZRANGE", timeline, first + from, first + from + count - 1) end

-- Returns the last mark, from `mark` on, up to which no further item has left. `lost` items have left before `mark`.
-- Mark number n was at the position n * stride. If it is now exactly `lost` places earlier, no other item before it has
-- left.
local function last_in_place(mark, lost)
  local high = math.min(#marks, math.floor((size + lost) / stride))
  while mark < high do
    local middle = math.ceil((mark + high) / 2)
    local member = members_at(middle * stride - lost - 1, 1)[1]
    if member == marks[middle] then mark = middle else high = middle - 1 end
  end
  return mark
end

local numbers = {}
for number, member in ipairs(marks) do numbers[member] = number end

-- Returns the members from a position up to the next mark that is still in the segment, and that mark's number.
local function up_to_mark(from)
  if not marks[1] then return from < size and members_at(from, size - from) or {} end
  local found = {}
  for at = from, size - 1, stride do
    for _, member in ipairs(members_at(at, math.min(stride, size - at))) do
      found[#found + 1] = member
      local number = numbers[member]
      if number then return found, number end
    end
  end
  return found
end

local stretches, mark, lost = {}, 0, 0
repeat
  local before = last_in_place(mark, lost)
  local found
  found, mark = up_to_mark(before * stride - lost)
  stretches[#stretches + 1] = { before, mark or false, table.concat(found, " ") }
  lost = mark and lost + (mark - before) * stride - #found
until not mark
return { "ok", layout.epoch, stretches }
