-- Reads a stretch of the timeline column by column.
local edges = require("edges")
local keys = require("keys")
local sets = require("sets")

-- How many values one script reads, counting an item itself as three.
local MOST = 12500

-- Reads up to `count` items from the rank `first`. `wanted` is { fields, changed, inserted, names, bytes }: the
-- fields, whether to add each of the two times and the names of each item's fields, and about how many bytes are
-- enough.
-- Returns how many were read, and a list: the edge after the last, the members joined by spaces, then for each field
-- and time its texts joined by NUL, with an empty one where it is missing.
return function(first, count, wanted)
  local timeline, fields, call = keys.by_change, wanted.fields, redis.call
  local width = #fields
  count = math.min(count, math.ceil(MOST / (width + (width > 0 and 3 or 1) + (wanted.names and 8 or 0))))
  local members, scores = {}, {}
  if wanted.changed then
    local flat = call("ZRANGE", timeline, first, first + count - 1, "WITHSCORES")
    for row = 1, count do members[row], scores[row] = flat[2 * row - 1], flat[2 * row] end
  else
    members = call("ZRANGE", timeline, first, first + count - 1)
  end

  local columns, bytes = {}, wanted.bytes
  for at = 1, width do columns[at] = {} end
  for row = 1, width > 0 and count or 0 do
    local values = call("HMGET", keys.item(keys.id(members[row])), unpack(fields))
    for at = 1, width do
      local value = values[at] or ""
      columns[at][row], bytes = value, bytes - #value
    end
    if bytes < 0 then
      count = row
      break
    end
  end
  if wanted.changed then columns[#columns + 1] = scores end
  if wanted.inserted then
    local times = {}
    for from = 1, count, 4096 do
      for i, time in ipairs(sets.scores(keys.timeline("in"), members, from, math.min(from + 4095, count))) do
        times[from + i - 1] = time or ""
      end
    end
    columns[#columns + 1] = times
  end
  if wanted.names then
    local lists = {}
    for row = 1, count do
      -- HKEYS would be quicker, but users' ACL rules need not allow it.
      local parts, names = call("HGETALL", keys.item(keys.id(members[row]))), {}
      for at = 2, #parts, 2 do names[at / 2], bytes = parts[at - 1], bytes - #parts[at] end
      lists[row] = names[1] and cjson.encode(names) or "[]"
      if bytes < 0 then
        count = row
        break
      end
    end
    columns[#columns + 1] = lists
  end

  local reply = { edges.at(timeline, first + count), table.concat(members, " ", 1, count) }
  for at, column in ipairs(columns) do reply[at + 2] = table.concat(column, "\0", 1, count) end
  return count, reply
end
