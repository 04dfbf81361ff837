-- Removes the oldest items past the collection's retention.
local keys = require("keys")
local remove = require("remove")
local state = require("state")

-- Beyond the items just written, so that a backlog shrinks with every write while no write takes long.
local CATCH_UP = 100

return function(layout, written)
  local timeline = keys.timeline("ts")
  local excess = layout.maxItems and redis.call("ZCARD", timeline) - layout.maxItems or 0
  if layout.maxAge then
    local oldest = state.digits(state.server_time() - layout.maxAge * 1000)
    excess = math.max(excess, redis.call("ZCOUNT", timeline, "-inf", "(" .. oldest))
  end
  if excess <= 0 then return end
  local ids = redis.call("ZRANGE", timeline, 0, math.min(excess, written + CATCH_UP) - 1)
  for i, member in ipairs(ids) do ids[i] = keys.id(member) end
  -- A refusal here means damage, which `verify` reports. The caller's write is whole and must not be called failed.
  remove(layout, ids)
end
