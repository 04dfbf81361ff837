-- Redis does not roll a script back, so the type of every key is checked before the first write.
local SIZE = { zset = "ZCARD", hash = "HLEN", list = "LLEN" }
local sizes = {}

-- Returns a refusal if `key` is not a `kind`; else nil, and the size that the key had when first checked.
return function(key, kind)
  local size = sizes[key] or redis.pcall(SIZE[kind], key)
  if type(size) == "table" then
    return string.find(size.err, "WRONGTYPE", 1, true) and { "type", key, kind } or error(size.err, 0)
  end
  sizes[key] = size
  return nil, size
end
