-- Looks after the copies of segments (see copy_of.lua). A copy is a hash: `head` and `ids`, which the client writes,
-- `after` (the edge that it starts from), and for each field "c:FIELD", its column, and "e:FIELD", its extent.
--
-- ARGV   "look", and JSON with `edges`, `fields` and `touch`: whether those copies should be kept for another day.
--        "store", JSON with `identity`, `after`, `last`, `size` and `lastId`; then the hash's names and values,
--        `ids` first.
--        "drop": drops some copies, and makes every process forget the columns that it has in memory.
-- Reply  "ok", and for "look", each copy's key, head and extents, joined by NUL; for "store", "stored", "stale" or
--        "refused"; for "drop", how many are left. Or a refusal.
local copy_of = require("copy_of")
local edges = require("edges")
local identity = require("identity")
local keys = require("keys")
local state = require("state")

local DAY = 86400000

local layout, refusal = state.read()
if refusal then return refusal end
local list = keys.copies()

-- Runs a command that the user may lack the right to, and returns nil if it fails. Where the server can be asked for
-- the right, it asks first, so that the ACL log does not fill with refusals.
local function try(...)
  if redis.acl_check_cmd and not redis.acl_check_cmd(...) then return nil end
  local reply = redis.pcall(...)
  return not (type(reply) == "table" and reply.err) and reply or nil
end

-- A writer finds the copies that it must drop through the list, so the list must expire later than any of them.
local function keep_list() return try("PEXPIRE", list, 2 * DAY) end

local function look(asked)
  local names, found = { "head" }, {}
  for at, field in ipairs(asked.fields) do names[at + 1] = "e:" .. field end
  if (try("TYPE", list) or {}).ok ~= "zset" then return found end
  local touch = asked.touch and keep_list()
  for at, edge in ipairs(asked.edges) do
    local name = copy_of.name(edge)
    local key = keys.copy(name)
    local texts = redis.call("ZSCORE", list, name) and redis.pcall("HMGET", key, unpack(names)) or {}
    for i = 2, #texts do texts[i] = texts[i] or "" end
    found[at] = texts[1] and key .. "\0" .. table.concat(texts, "\0") or ""
    if texts[1] and touch then redis.call("PEXPIRE", key, DAY) end
  end
  return found
end

-- A copy must never fill a server or make it evict an item. If the server does not tell its memory, no copy is stored.
local function has_room()
  local info = try("INFO", "memory")
  local used, most = string.match(info or "", "used_memory:(%d+).*\nmaxmemory:(%d+)")
  local bytes = 0
  for at = 3, #ARGV do bytes = bytes + #ARGV[at] end
  return used and (most == "0" or used + bytes < 0.75 * most)
end

-- Whether the segment still has exactly the items that the client read. If one has been changed or deleted since,
-- storing the copy would put its old values back into Redis.
local function is_unchanged(copy)
  local timeline, current, dated = keys.by_change, identity(layout)
  local first = edges.rank(timeline, copy.after)
  if current ~= copy.identity or edges.rank(timeline, copy.last) - first ~= copy.size then return false end
  for _, member in ipairs(dated > copy.lastId and redis.call("ZRANGE", timeline, first, first + copy.size - 1) or {}) do
    if tonumber(keys.id(member)) > copy.lastId then return false end
  end
  return true
end

local function unlist(first, last)
  for _, name in ipairs(redis.call("ZRANGE", list, first, last)) do redis.call("UNLINK", keys.copy(name)) end
  redis.call("ZREMRANGEBYRANK", list, first, last)
end

-- Lists the copy's edges, and drops every other copy that overlaps it.
local function make_way(copy)
  for _, edge in ipairs({ copy.last, copy.after ~= "-inf 0" and copy.after or nil }) do
    local name, score = copy_of.name(edge)
    redis.call("ZADD", list, score, name)
  end
  local first, last = edges.rank(list, copy.after), edges.rank(list, copy.last)
  local following = redis.call("ZRANGE", list, last, last)[1]
  if following and redis.pcall("HGET", keys.copy(following), "after") ~= copy.last then
    redis.call("UNLINK", keys.copy(following))
  end
  if last - first > 1 then unlist(first, last - 2) end
end

local function store(copy)
  -- `keep_list` is the first write. It fails on a replica, and for a user who may not set an expiry. Neither stores a
  -- copy.
  if not (keep_list() and has_room() and try("ZCARD", list)) then return "refused" end
  if not is_unchanged(copy) then return "stale" end
  make_way(copy)
  keep_list()
  local key = keys.copy((copy_of.name(copy.last)))
  if redis.pcall("HGET", key, "ids") ~= ARGV[4] then redis.call("UNLINK", key) end
  redis.call("HSET", key, "after", copy.after, unpack(ARGV, 3))
  redis.call("PEXPIRE", key, DAY)
  return "stored"
end

local function drop()
  if not try("ZCARD", list) then redis.call("UNLINK", list) end
  -- A full server allows a script whose first write is a delete, so the copies go before the HSET.
  unlist(0, 499)
  -- This changes the collection's identity (see identity.lua), which is what makes processes forget their columns.
  redis.call("HSET", keys.meta, "reindexed", state.digits(state.now()))
  return redis.call("ZCARD", list)
end

return { "ok", ({ look = look, store = store, drop = drop })[ARGV[1]](ARGV[2] and cjson.decode(ARGV[2])) }
