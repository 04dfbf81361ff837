-- The stored layout of the collection, with its last id and its clock.
local keys = require("keys")

local FORMAT = 1
local state = {}

-- Lua's own conversion keeps 14 digits, and a time in microseconds has 16. Two integers print quicker than one float,
-- and each fits a 32-bit server.
function state.digits(number)
  if number < 1e8 or number > 2 ^ 53 then return string.format("%.0f", number) end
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
  if string.sub(text, 1, 9) == "clearing " then return nil, { "clearing", text } end
  local layout = cjson.decode(text)
  if layout.format ~= FORMAT then return nil, { "format", tostring(layout.format) } end
  layout.text = text
  layout.id = tonumber(meta[2]) or 0
  layout.clock = tonumber(meta[3]) or 0
  layout.clocks = layout.insertTs and { "ts", "in" } or { "ts" }
  return layout
end

function state.server_time()
  local time = redis.call("TIME")
  return time[1] * 1000000 + time[2]
end

-- The next time of change. It always grows, even if the server's clock steps back. It is never a whole millisecond:
-- those are left to the items that a caller dates, so that `tail` can tell the two apart.
function state.after(clock, now)
  clock = clock < now and now or clock + 1
  return clock % 1000 == 0 and clock + 1 or clock
end

function state.tick(layout)
  layout.now = layout.now or state.server_time()
  layout.clock = state.after(layout.clock, layout.now)
  layout.stamp = state.digits(layout.clock)
  return layout.stamp
end

-- A full server refuses only a script's first write, so whatever adds data calls this before its other writes.
function state.save(layout)
  redis.call("HSET", keys.meta, "id", string.format("%d", layout.id), "clock", layout.stamp or state.tick(layout))
end

return state
