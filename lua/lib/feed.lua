-- The change feed: a stream with an entry for each change of an item, written in the script that makes the change.
--
-- An entry's id is "TIME-0", where TIME is from the collection's clock, so no two entries share it. Its one value is
-- three parts joined by byte 1: the operation and the item's id with a space between them, the fields before, and the
-- fields after. Names and values are joined by NUL.
--
-- A reader's position is the TIME of the last entry that it has read. `meta` keeps that of the last entry that was
-- trimmed as `trimmed`. So a position is sound if it is that one or its entry is still there. Any other position has
-- missed entries, or has seen entries that a failover lost.
local state = require("state")
local values = require("values")

local feed = {}

-- Returns a refusal if the user may not record entries in the stream `key`.
function feed.check_rights(key)
  local acl = require("acl")
  -- Redis refuses these arguments, but only after it has checked the right.
  local is_allowed = acl.allows("XLEN", key) and acl.allows("XRANGE", key, "x", "x")
    and acl.allows("XADD", key, "x", "x", "x") and (not redis.acl_check_cmd or acl.allows("XTRIM", key, "x", "x"))
  return not is_allowed and { "denied", "XADD, XLEN, XRANGE and XTRIM", key }
end

-- Returns a refusal if an entry could not be recorded. Another client can turn the feed on at any time, so the rights
-- are checked in every script, and not only when the collection is opened.
function feed.check(collection)
  local key = collection.keys.feed
  local refusal, length = feed.check_rights(key), nil
  if not refusal then refusal, length = require("guard")("XLEN", key) end
  collection.feed_length, collection.recorded = length, 0
  return refusal
end

-- The item's fields as one text. `_id` and `_ts` are not among them.
local function joined(item)
  local parts = {}
  for name, value in pairs(item) do
    if name ~= "_id" and name ~= "_ts" then parts[#parts + 1] = name .. "\0" .. value end
  end
  return table.concat(parts, "\0")
end

-- Records a change that has just been written. `plan` is as in change.lua.
function feed.record(collection, plan)
  local old, new = plan.old, plan.new
  local text
  if not old then
    text = "add " .. plan.id .. "\1\1" .. table.concat(new.fields, "\0", new.first, new.last)
  elseif not new then
    text = "delete " .. plan.id .. "\1" .. joined(old) .. "\1"
  else
    local before, after = {}, {}
    values.each_change(old, new, function(name, was, is) before[name], after[name] = was, is end)
    text = "update " .. plan.id .. "\1" .. joined(before) .. "\1" .. joined(after)
  end
  redis.call("XADD", collection.keys.feed, plan.time .. "-0", "change", text)
  collection.recorded = collection.recorded + 1
end

function feed.time_of(entry) return string.sub(entry[1], 1, -3) end

-- Calls `visit(time, text)` for the entries from the time `first` to the time `last` ("+" for the end), until it has
-- seen `most` of them or about `bytes`. It reads a few at a time, since an entry can be as large as two items.
-- Returns true if it stopped before it had reached the end.
function feed.each(key, first, last, most, bytes, visit)
  local count, from = 0, first
  while count < most and bytes > 0 do
    local wanted = math.min(most - count, count + 2, 100)
    local entries = redis.call("XRANGE", key, from, last, "COUNT", wanted)
    local time
    for _, entry in ipairs(entries) do
      time = feed.time_of(entry)
      bytes = bytes - #entry[2][2]
      visit(time, entry[2][2])
    end
    count = count + #entries
    if #entries < wanted then return false end
    from = time .. "-1"
  end
  return true
end

-- Removes the oldest entries that are past the feed's limits. Like the retention, it removes up to a hundred more than
-- the script has recorded.
function feed.trim(collection)
  local key, limits = collection.keys.feed, collection.feed
  local length, most = collection.feed_length + collection.recorded, collection.recorded + 100
  local count, last = 0, nil
  local function drop(time) count, last = count + 1, time end

  local excess = limits.maxItems and length - state.share(collection, limits.maxItems) or 0
  feed.each(key, "-", "+", math.min(excess, most), math.huge, drop)
  if limits.maxAge then
    local too_old = state.digits(math.max(0, state.now() - limits.maxAge * 1000))
    feed.each(key, last and last .. "-1" or "-", too_old, most - count, math.huge, drop)
  end
  -- On Redis 6 the right to XTRIM is not checked beforehand, because trying it would count as the script's first write
  -- and let an add into a full server. So a refusal here must not fail the write. The feed then only grows.
  if last and type(redis.pcall("XTRIM", key, "MAXLEN", length - count)) == "number" then
    redis.call("HSET", collection.keys.meta, "trimmed", last)
    length = length - count
  end
  collection.feed_length, collection.recorded = length, 0
end

return feed
