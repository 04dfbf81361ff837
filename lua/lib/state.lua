-- The stored layout of the collection, with its last id and its clock.
local keys = require("keys")

local state = {}

-- The storage formats that this version can read and write.
local FORMATS = { true, true, true }

-- Every call ends with one more argument than its script's header says. It tells how the caller takes the collection to
-- be spread: "1" for one shard, the epoch for several, "?" if that does not matter. For a server that refuses TIME, a
-- space and the caller's time follow.
local caller = table.remove(ARGV)

-- Lua's own conversion keeps 14 digits, and a time in microseconds has 16. Two integers print quicker than one float,
-- and each fits a 32-bit server.
function state.digits(number)
  if number < 2 ^ 31 and number >= 0 then return string.format("%d", number) end
  if number < 0 or number > 2 ^ 53 then return string.format("%.0f", number) end
  local low = number % 1e8
  return string.format("%d%08d", (number - low) / 1e8, low)
end

-- Returns the layout, or nil and a refusal.
function state.read()
  local meta = redis.pcall("HMGET", keys.meta, "layout", "id", "clock")
  if meta.err then
    if string.find(meta.err, "WRONGTYPE", 1, true) then return nil, { "type", keys.meta, "hash" } end
    return nil, meta
  end
  local text = meta[1]
  if not text then return nil, { "missing" } end
  if string.byte(text) ~= 123 and string.sub(text, 1, 9) == "clearing " then return nil, { "clearing", text } end
  local layout = cjson.decode(text)
  if not FORMATS[layout.format] then return nil, { "format", tostring(layout.format) } end
  if caller ~= "1" or layout.shards then
    local spread = string.match(caller, "%S+")
    if spread ~= "?" and spread ~= (layout.shards and layout.epoch or "1") then return nil, { "resharded" } end
  end
  layout.text, layout.id, layout.clock = text, (meta[2] or 0) + 0, (meta[3] or 0) + 0
  return layout
end

local present, stamp

-- The time in microseconds. One script sees one time.
function state.now()
  if not present then
    local time = redis.pcall("TIME")
    present = time.err and (tonumber(string.match(caller, " (.+)")) or error(time.err, 0)) or time[1] * 1e6 + time[2]
  end
  return present
end

-- Whole milliseconds are left to the items that their writer dates, so that `tail` can tell the two kinds apart.
function state.is_writers_time(time) return time % 1000 == 0 end

-- The next time of change. It always grows, even if the server's clock steps back.
function state.tick(layout)
  local time = state.now()
  if time <= layout.clock then time = layout.clock + 1 end
  layout.clock = state.is_writers_time(time) and time + 1 or time
  stamp = state.digits(layout.clock)
  return stamp
end

function state.has_ticked() return stamp ~= nil end

-- The last id that this script gave, and the last of an item that its writer dated.
state.last_id = false
state.dated_id = false

function state.save(layout)
  if not stamp then state.tick(layout) end
  if not state.last_id then return redis.call("HSET", keys.meta, "clock", stamp) end
  redis.call("HSET", keys.meta, "id", state.last_id, "clock", stamp)
  if state.dated_id then redis.call("HSET", keys.meta, "dated", state.dated_id) end
end

return state
