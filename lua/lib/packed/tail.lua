-- The tail of a packed collection: a list of the items that are not in a block yet, in the order of their ids.
-- An entry is the id, the time, and then the item's names and values, all joined by NUL.
local state = require("state")

local tail = {}

function tail.key(collection) return collection.keys.prefix .. "tail" end

-- Returns a refusal if something else has made the key.
function tail.check(collection)
  local found = redis.call("TYPE", tail.key(collection)).ok
  if found ~= "list" and found ~= "none" then return { "type", tail.key(collection), "list" } end
end

-- Appends the item whose names and values are args[first..last]. `score` is its time, or "" for now. Returns its id as
-- a number. The caller saves the collection's state afterwards.
function tail.append(collection, args, first, last, score)
  local number = state.next_id(collection)
  local id = state.digits(number)
  local entry = id .. "\0" .. (score == "" and state.tick(collection) or score) .. "\0" ..
    table.concat(args, "\0", first, last)
  collection.tail_length = redis.call("RPUSH", tail.key(collection), entry)
  collection.longest_entry = math.max(collection.longest_entry or 0, #entry)
  collection.id, collection.last_id = number, id
  return number
end

-- After `append`: the number of entries, and their size if all were as long as the longest that was appended. The
-- client decides by these when to pack the tail.
function tail.fill(collection)
  local length = collection.tail_length or 0
  return { length, length * (collection.longest_entry or 0) }
end

-- The entries other than those with these ids. `digest` is the SHA-1 of those entries, joined by byte 1, as the caller
-- read them. Returns nil if they are not all there, or if a failover has given their ids to other items.
function tail.without(collection, ids, digest)
  local is_unwanted, unwanted, kept = {}, {}, {}
  for _, id in ipairs(ids) do is_unwanted[id] = true end
  for _, entry in ipairs(redis.call("LRANGE", tail.key(collection), 0, -1)) do
    table.insert(is_unwanted[tonumber(string.match(entry, "^%d+"))] and unwanted or kept, entry)
  end
  return redis.sha1hex(table.concat(unwanted, "\1")) == digest and kept or nil
end

function tail.replace(collection, entries)
  redis.call("DEL", tail.key(collection))
  for at = 1, #entries, 1000 do
    redis.call("RPUSH", tail.key(collection), unpack(entries, at, math.min(at + 999, #entries)))
  end
end

return tail
