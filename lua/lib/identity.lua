local keys = require("keys")

-- A process that keeps columns in memory takes an item with the same id and time to be unchanged. That stops being true
-- when the collection is cleared and made again, or reindexed. This returns a text that changes at those moments. It
-- also returns the id of the last item that was added with a time of the caller's choice.
return function(layout)
  local meta = redis.call("HMGET", keys.meta, "reindexed", "dated")
  return layout.epoch .. "/" .. (meta[1] or ""), tonumber(meta[2]) or 0
end
