-- The part of the sorted sets that lies inside one time range: { clock, min, max }, with bounds in the form that ZCOUNT
-- takes.
local keys = require("keys")
local state = require("state")

local window = {}
local query_time

-- Turns a bound into text for ZCOUNT. One that arrives as a number means that many microseconds before now, where now
-- is the server's time or the collection's clock, whichever is later.
-- The bound "now" is the present by that clock, and so differs from call to call.
local function encode_bound(layout, query, value)
  if value == "now" then return state.digits(math.max(state.now(), layout.clock)) end
  if type(value) == "string" then return value end
  if not query_time then
    query_time = tonumber(query.now) or math.max(state.now(), layout.clock)
    query.now = query.now or state.digits(query_time)
  end
  return state.digits(query_time - value)
end

function window.of(layout, query, range)
  local min = encode_bound(layout, query, range[1])
  local max = encode_bound(layout, query, range[2])
  return { clock = query.clock, min = min, max = max }
end

local function size_of(win, key)
  if win.min == "-inf" and win.max == "+inf" then return redis.call("ZCARD", key) end
  return redis.call("ZCOUNT", key, win.min, win.max)
end

-- How many of the window's items have one of the tokens. Values of one field share no item, so their sizes add up.
function window.count(win, index, list)
  local count = 0
  for i = 1, #list do
    local size = size_of(win, keys.index(win.clock, index, list[i]))
    count = count + size
  end
  return count
end

-- A source is the sorted sets whose items are walked: { size, { key, size, token }, ... }, leaving out the empty ones.
function window.source(win, index, list)
  local source = { size = 0 }
  for _, token in ipairs(list) do
    local key = keys.index(win.clock, index, token)
    local size = size_of(win, key)
    if size > 0 then
      source[#source + 1] = { key = key, size = size, token = token }
      source.size = source.size + size
    end
  end
  return source
end

function window.everything(win)
  if not win.everything then
    local key = keys.timeline(win.clock)
    local size = size_of(win, key)
    win.everything = { size = size, size > 0 and { key = key, size = size } or nil }
  end
  return win.everything
end

-- The rank of the first entry of `key` that is inside the window.
function window.first_rank(win, key)
  if win.min == "-inf" then return 0 end
  local open = string.sub(win.min, 1, 1) == "("
  return redis.call("ZCOUNT", key, "-inf", open and string.sub(win.min, 2) or "(" .. win.min)
end

-- Those of `members` that are inside the window, as entries: { score as a number, member, score as text }.
function window.entries(win, members)
  local function limit(bound) return tonumber((string.gsub(bound, "^%(", ""))), string.sub(bound, 1, 1) == "(" end
  local min, open_min = limit(win.min)
  local max, open_max = limit(win.max)
  local entries = {}
  for _, member in ipairs(members) do
    local text = redis.call("ZSCORE", keys.timeline(win.clock), member)
    local score = tonumber(text)
    if score and (score > min or score == min and not open_min) and (score < max or score == max and not open_max) then
      entries[#entries + 1] = { score, member, text }
    end
  end
  return entries
end

return window
