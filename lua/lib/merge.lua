-- Reads the members of a source (see window.lua) in order of time, and those with equal times in order of id. A source
-- can be several sorted sets, which are merged with a heap. An entry is { score, member, score as text }.
local keys = require("keys")
local window = require("window")

local function earlier(a, b)
  if a[1] ~= b[1] then return a[1] < b[1] end
  return a[2] ~= b[2] and tonumber(keys.id(a[2])) < tonumber(keys.id(b[2]))
end

local function later(a, b) return earlier(b, a) end

-- How many entries of `key` come before `cursor`. Unless `strictly` is set, the cursor's own entry counts too. That
-- entry need not be in the set any more.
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

-- A stream reads one set in chunks. `first` and `last` are the ranks that are yet to be fetched. The fetched entries
-- are in the stream's array part, with the next one last. This moves that one to `head`, and returns it.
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

-- The ranks of the set's entries that are inside the window and past the cursor.
local function ranks(win, set, desc, cursor)
  local first = window.first_rank(win, set.key)
  local last = first + set.size - 1
  if cursor and desc then last = math.min(last, rank_of(set.key, cursor, true) - 1) end
  if cursor and not desc then first = math.max(first, rank_of(set.key, cursor, false)) end
  return first, math.max(last, first - 1)
end

-- A single set is in order already, so its scores need not be read, and entries can be skipped by rank.
local function read_one(win, set, desc, cursor, skip)
  local first, last = ranks(win, set, desc, cursor)
  local skipped = math.min(skip, last - first + 1)
  -- This position counts from the newest entry if `desc` is set, and otherwise from the oldest.
  local at = skipped + (desc and redis.call("ZCARD", set.key) - 1 - last or first)
  return function(count)
    at = at + count
    return redis.call(desc and "ZREVRANGE" or "ZRANGE", set.key, at - count, at - 1)
  end, last - first + 1 - skipped, skipped
end

local function read_entries(entries, desc, cursor)
  local before, left = desc and later or earlier, {}
  for _, entry in ipairs(entries) do
    if not cursor or before(cursor, entry) then left[#left + 1] = entry end
  end
  table.sort(left, desc and earlier or later)
  return function(count)
    local members = {}
    for i = 1, count do members[i] = table.remove(left)[2] end
    return members
  end, #left, 0
end

local function read_many(win, source, desc, cursor, want)
  local before, heap, size = desc and later or earlier, {}, 0
  for _, set in ipairs(source) do
    local first, last = ranks(win, set, desc, cursor)
    local stream = { key = set.key, first = first, last = last, chunk = math.min(math.ceil(want / #source), 500) }
    if advance(stream, desc) then
      heap[#heap + 1] = stream
      size = size + last - first + 1
    end
  end
  for at = math.floor(#heap / 2), 1, -1 do sink(heap, at, before) end
  return function(count)
    local members = {}
    for i = 1, count do
      members[i] = heap[1].head[2]
      if not advance(heap[1], desc) then
        heap[1] = heap[#heap]
        heap[#heap] = nil
      end
      sink(heap, 1, before)
    end
    return members
  end, size, 0
end

-- Returns three things: a function that gives the next `count` members after `cursor` each time that it is called, the
-- number of members that it can give, and how many of the `skip` members it has passed over. `want` is a guess at how
-- many will be taken.
return function(win, source, desc, cursor, skip, want)
  if source.entries then return read_entries(source.entries, desc, cursor) end
  if #source == 1 then return read_one(win, source[1], desc, cursor, skip) end
  return read_many(win, source, desc, cursor, want)
end
