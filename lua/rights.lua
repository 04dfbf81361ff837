-- Finds the commands that ACL denies this user on the collection's keys. Redis checks each as a script reaches it and
-- does not roll back, so a user who lacks any must not begin a write. It leaves the database as it was.
--
-- Reply  "ok" and the names of the denied commands.
local keys = require("keys")

local key = keys.prefix .. "rights"

-- Every command that a script needs, in a form that does nothing to a missing key: a write has arguments that Redis
-- refuses only after it has checked the right. RPUSH has no such form.
local CALLS = {
  { "DEL", key }, { "UNLINK", key }, { "EXISTS", key }, { "TYPE", key }, { "SET", key, "", "NX", "XX" },
  { "SCAN", "x" }, { "TIME" },
  { "HSET", key, "", "", "" }, { "HDEL", key, "" }, { "HGET", key, "" }, { "HMGET", key, "" }, { "HGETALL", key },
  { "HLEN", key }, { "HSCAN", key, "0" },
  { "ZADD", key, "x", "" }, { "ZINCRBY", key, "x", "" }, { "ZREM", key, "" }, { "ZREMRANGEBYRANK", key, "0", "0" },
  { "ZCARD", key }, { "ZCOUNT", key, "0", "0" }, { "ZSCORE", key, "" }, { "ZMSCORE", key, "" }, { "ZSCAN", key, "0" },
  { "ZRANGE", key, "0", "0" }, { "ZREVRANGE", key, "0", "0" },
  { "LLEN", key }, { "LINDEX", key, "0" }, { "LRANGE", key, "0", "0" }, { "RPUSH", key, "" },
}
local denied = {}

-- Redis 6.2 cannot be asked, so there each command is tried.
local function try(...)
  local pushes = ... == "RPUSH"
  if pushes and #denied > 0 then return true end
  local reply = redis.pcall(...)
  if pushes then redis.pcall("DEL", key) end
  local why = type(reply) == "table" and reply.err or ""
  return not (string.find(why, "The user executing the script") or string.find(why, "ACL failure"))
end

local allowed = redis.acl_check_cmd or try
for _, call in ipairs(CALLS) do
  if not allowed(unpack(call)) then denied[#denied + 1] = call[1] end
end
return { "ok", denied }
