-- Stores a checkpoint, which is { name, serial number, text }, in the same script as the items that it accounts for.
-- Returns false, and stores nothing, if that name already has this serial number or a higher one.
return function(collection, checkpoint)
  local name, serial, text = unpack(checkpoint)
  local stored = redis.call("HGET", collection.keys.meta, "checkpoint:" .. name)
  if stored and tonumber(string.match(stored, "%d+")) >= tonumber(serial) then return false end
  redis.call("HSET", collection.keys.meta, "checkpoint:" .. name, serial .. " " .. text)
  return true
end
