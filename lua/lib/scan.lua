-- One step through the collection's keys. Returns the next cursor ("0" at the end) and the keys found.
local keys = require("keys")

return function(cursor, count)
  local pattern = string.gsub(keys.prefix, "[%*%?%[%]\\]", "\\%0") .. "*"
  return unpack(redis.call("SCAN", cursor, "MATCH", pattern, "COUNT", count))
end
