-- Redis does not roll a script back, so the type of a key is checked before an item's first write.
local function refusal_for(command, key, why)
  -- Redis Enterprise's standard hashing policy takes braces in an index value for the key's hash tag.
  if string.find(why, "non local key") or string.find(why, "same slot") then return { "braces", key } end
  if not string.find(why, "WRONGTYPE", 1, true) then error(why, 0) end
  return { "type", key, ({ ZCARD = "zset", HLEN = "hash", LLEN = "list", XLEN = "stream" })[command] }
end

-- `command` gives the size of a key that has the right type, such as ZCARD. Returns a refusal; or nil and the size.
return function(command, key)
  local size = redis.pcall(command, key)
  if type(size) ~= "number" then return (refusal_for(command, key, size.err)) end
  return nil, size
end
