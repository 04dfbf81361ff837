-- Frees the items that have expired, and the oldest of those that are past the collection's retention.
local change = require("change")
local expiry = require("expiry")
local places = require("places")
local state = require("state")

local housekeeping = {}

-- Returns how many items it removed. A refusal is ignored here: it means that an old item is damaged, which `verify`
-- reports. The caller's own write has been made, and must not be reported as failed.
local function remove_all(collection, members)
  local removed = 0
  for _, member in ipairs(members) do
    local _, existed = change.remove(collection, collection.keys.id(member))
    if existed then removed = removed + 1 end
  end
  return removed
end

-- Frees at most `most` expired items. Returns how many are left, and how many were freed.
function housekeeping.expire(collection, most)
  local overdue = expiry.overdue(collection.keys)
  local freed = remove_all(collection, expiry.members(math.min(overdue, most), collection.keys))
  return overdue - freed, freed
end

-- Returns the `count` members that the retention removes first: the oldest. The items that this script has just dated
-- (after the time `began`) go last, even after items that a caller has dated in the future.
local function oldest(timeline, count, began, written)
  local found = redis.call("ZRANGE", timeline, 0, count - 1)
  if tonumber(redis.call("ZSCORE", timeline, found[#found])) <= began then return found end
  local own, others = {}, {}
  local flat = redis.call("ZRANGE", timeline, 0, count + written - 1, "WITHSCORES")
  for at = 2, #flat, 2 do
    local time = tonumber(flat[at])
    table.insert(time > began and not state.is_writers_time(time) and own or others, flat[at - 1])
  end
  for _, member in ipairs(own) do others[#others + 1] = member end
  return { unpack(others, 1, count) }
end

-- Runs after a script has made `written` writes; `began` is the collection's clock from before them. It removes up to a
-- hundred items more than were written, so a backlog shrinks with every write, and yet no write takes long.
function housekeeping.run(collection, began, written)
  places.flush(collection)
  local most, timeline, excess = written + 100, collection.keys.by_change, 0
  -- While expired items are left, they would count towards `maxItems`, and live items would be removed in their place.
  if collection.ttl and housekeeping.expire(collection, most) > 0 then return end
  if collection.maxItems then excess = redis.call("ZCARD", timeline) - state.share(collection, collection.maxItems) end
  if collection.maxAge then
    local oldest_kept = state.digits(state.now() - collection.maxAge * 1000)
    excess = math.max(excess, redis.call("ZCOUNT", timeline, "-inf", "(" .. oldest_kept))
  end
  if excess <= 0 then return end
  local removed = remove_all(collection, oldest(timeline, math.min(excess, most), began, written))
  collection.retired = (collection.retired or 0) + removed
end

return housekeeping
