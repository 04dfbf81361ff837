-- Finds the commands that ACL denies this user on the collection's keys. Redis checks each as a script reaches it and
-- does not roll back, so a user who lacks any must not begin a write. It leaves the database as it was.
--
-- Reply  "ok" and the names of the denied commands. SCAN and TIME are among them if the server lacks them too.
local acl = require("acl")
local keys = require("keys")

local key = keys.prefix .. "rights"

-- Every command that the scripts need, in a form that does nothing to a missing key. The writes among them have bad
-- arguments, which Redis refuses only after it has checked the right. RPUSH has no such form. The feed's commands are
-- checked by feed.lua instead.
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

local function is_allowed(name, ...)
  -- Where commands are tried rather than asked about, RPUSH really writes. It is tried only if its key can be deleted.
  local leaves_key = name == "RPUSH" and not redis.acl_check_cmd
  if leaves_key and #denied > 0 then return true end
  local is_granted = acl.allows(name, ...)
  if leaves_key then redis.pcall("DEL", key) end
  if not is_granted then return false end
  -- Some hosted servers keep these two from scripts, whatever the user's rights.
  if name == "TIME" then return not redis.pcall(name).err end
  return name ~= "SCAN" or string.find(redis.pcall(name, ...).err or "cursor", "cursor", 1, true)
end

for _, call in ipairs(CALLS) do
  if not is_allowed(unpack(call)) then denied[#denied + 1] = call[1] end
end
return { "ok", denied }
