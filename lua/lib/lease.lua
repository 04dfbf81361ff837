-- Marks the collection as under maintenance. Each step renews the mark, so a dead client's is gone within seconds.
-- Nothing waits for it: steps are atomic, and any client may take the next one.
local keys = require("keys")

return function(finished)
  if finished then redis.call("DEL", keys.lease()) else redis.call("SET", keys.lease(), "1", "PX", 3000) end
end
