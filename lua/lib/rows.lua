-- Packs items into one text, which costs far less to send and parse than nested replies.
-- A row is the id, the score, then names and values, joined by NUL; rows are joined by byte 1. Neither byte can be in
-- a name or an encoded value.
local keys = require("keys")

local rows = {}
local bytes = 0

-- Appends the item to `out`. `fields` narrows it. Returns false if there is no such item.
function rows.add(out, id, score, fields)
  local key = keys.item(id)
  local parts
  if fields then
    if redis.call("EXISTS", key) == 0 then return false end
    parts = {}
    for _, field in ipairs(fields) do
      local value = redis.call("HGET", key, field)
      if value then parts[#parts + 1] = field .. "\0" .. value end
    end
  else
    parts = redis.call("HGETALL", key)
    if #parts == 0 then return false end
  end
  local text = table.concat(parts, "\0")
  bytes = bytes + #text
  out[#out + 1] = id .. "\0" .. score .. "\0" .. text
  return true
end

-- Whether the reply is large enough that the rest should wait for the next call.
function rows.full() return bytes > 4194304 end

function rows.pack(out) return table.concat(out, "\1") end

return rows
