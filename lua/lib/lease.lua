-- Marks the collection as under maintenance, for `isLocked`. The mark expires after three seconds unless the next step
-- renews it, so a client that dies does not leave it behind. It is no lock, and nothing waits for it: each step is
-- atomic, and any client may take the next one.
local keys = require("keys")

return function(finished)
  if finished then redis.call("DEL", keys.lease()) else redis.call("SET", keys.lease(), "1", "PX", 3000) end
end
