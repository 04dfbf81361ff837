-- Reads a source's entries in time order, with equal times in id order. An entry is { score, member, score as text }.
local keys = require("keys")
local window = require("window")

local function earlier(a, b)
  if a[1] ~= b[1] then return a[1] < b[1] end
  return a[2] ~= b[2] and tonumber(keys.id(a[2])) < tonumber(keys.id(b[2]))
end

local function later(a, b) return earlier(b, a) end

-- How many leading entries of `key` come before `cursor` or, unless `strictly`, are the cursor. It may be long gone.
local function rank_of(key, cursor, strictly)
  local low = redis.call("ZCOUNT", key, "-inf", "(" .. cursor[3])
  local high = low + redis.call("ZCOUNT", key, cursor[3], cursor[3])
  while low < high do
    local middle = math.floor((low + high) / 2)
    local entry = { cursor[1], redis.call("ZRANGE", key, middle, middle)[1] }
    if earlier(entry, cursor) or not strictly and entry[2] == cursor[2] then low = middle + 1 else high = middle end
  end
  return low
end

-- A stream is the ranks first..last of one set that are yet to be fetched, and a buffer that is read from its end.
local function advance(stream, desc)
  if #stream == 0 and stream.first <= stream.last then
    local count = math.min(stream.chunk, stream.last - stream.first + 1)
    local from = desc and stream.last - count + 1 or stream.first
    local flat = redis.call("ZRANGE", stream.key, from, from + count - 1, "WITHSCORES")
    for i = 1, count do
      local at = 2 * (desc and i or count - i + 1)
      stream[i] = { tonumber(flat[at]), flat[at - 1], flat[at] }
    end
    if desc then stream.last = from - 1 else stream.first = from + count end
    stream.chunk = math.min(stream.chunk * 2, 500)
  end
  stream.head = table.remove(stream)
  return stream.head
end

local function sink(heap, at, before)
  while heap[2 * at] do
    local child = 2 * at
    if heap[child + 1] and before(heap[child + 1].head, heap[child].head) then child = child + 1 end
    if not before(heap[child].head, heap[at].head) then return end
    heap[at], heap[child] = heap[child], heap[at]
    at = child
  end
end

-- `from` is { desc, cursor?, skip, want }. Returns a function that gives the next entry, how many entries there are,
-- and how many of `skip` were passed over by rank.
return function(win, source, from)
  local desc, cursor = from.desc, from.cursor
  local before = desc and later or earlier
  if source.entries then
    local left = {}
    for _, entry in ipairs(source.entries) do
      if not cursor or before(cursor, entry) then left[#left + 1] = entry end
    end
    table.sort(left, desc and earlier or later)
    return function() return table.remove(left) end, #left, 0
  end

  local heap, size, skipped = {}, 0, 0
  for _, set in ipairs(source) do
    local first = window.first_rank(win, set.key)
    local last = first + set.size - 1
    if cursor and desc then last = math.min(last, rank_of(set.key, cursor, true) - 1) end
    if cursor and not desc then first = math.max(first, rank_of(set.key, cursor, false)) end
    if #source == 1 then
      skipped = math.max(0, math.min(from.skip, last - first + 1))
      if desc then last = last - skipped else first = first + skipped end
    end
    local stream = { key = set.key, first = first, last = last, chunk = math.min(math.ceil(from.want / #source), 500) }
    if advance(stream, desc) then
      heap[#heap + 1] = stream
      size = size + last - first + 1
    end
  end
  for at = math.floor(#heap / 2), 1, -1 do sink(heap, at, before) end

  -- The top stream moves on only when the next entry is asked for, so that a full page fetches nothing extra.
  local started = false
  return function()
    if started and heap[1] then
      if not advance(heap[1], desc) then
        heap[1] = heap[#heap]
        heap[#heap] = nil
      end
      sink(heap, 1, before)
    end
    started = true
    return heap[1] and heap[1].head
  end, size, skipped
end
