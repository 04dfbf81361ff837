-- Removes items with all that refers to them.
local guard = require("guard")
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local state = require("state")
local tokens = require("tokens")

local function erase(layout, id, values)
  local member = keys.member(id)
  local existed = redis.call("UNLINK", keys.item(id))
  redis.call("UNLINK", keys.history(id))
  for _, clock in ipairs(layout.clocks) do redis.call("ZREM", keys.timeline(clock), member) end
  for _, index in ipairs(layout.indexes) do indexes.leave(layout, index, tokens.of(values[index.field]), member) end
  for _, unique in ipairs(layout.uniques) do
    local owners, key = keys.values("unique", unique), tokens.unique(values[unique.field])
    if key and redis.call("HGET", owners, key) == id then redis.call("HDEL", owners, key) end
  end
  redis.pcall("ZREM", keys.stats("get_counts"), id)
  redis.pcall("ZREM", keys.stats("get_times"), id)
  return existed
end

-- Returns how many of the ids existed, or nil and a refusal. Its first write frees memory, so a full server allows it.
return function(layout, ids)
  local found = {}
  for i, id in ipairs(ids) do
    local refusal = guard(keys.item(id), "hash")
    if not refusal then
      found[i] = items.indexed(layout, id)
      refusal = indexes.check(layout, found[i])
    end
    if refusal then return nil, refusal end
  end
  local removed = 0
  for i, id in ipairs(ids) do removed = removed + erase(layout, id, found[i]) end
  if removed > 0 then state.save(layout) end
  return removed
end
