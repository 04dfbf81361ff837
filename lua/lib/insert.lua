-- Adds items in two phases: `stage` checks one without writing, and `commit` writes all with one ZADD per key.
-- An item is the names and values in args[first..last].
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local state = require("state")
local tokens = require("tokens")

local insert = {}
local staged, timeline, groups, claimed = {}, {}, {}, {}
-- The unique values and the groups of the item being staged. They are reused, as a table per item is a real cost.
local wanted, joined = {}, {}

local function value_of(field, args, first, last)
  for at = first, last, 2 do
    if args[at] == field then return args[at + 1] end
  end
end

local function check_uniques(layout, args, first, last)
  for i, unique in ipairs(layout.uniques) do
    local value = value_of(unique.field, args, first, last)
    local key, fault = tokens.unique(value)
    if not key then return { fault, unique.field } end
    claimed[i] = claimed[i] or {}
    local owner = claimed[i][key] or redis.call("HGET", keys.values("unique", unique), key)
    if owner then return { "duplicate", unique.field, value, owner } end
    wanted[i] = key
  end
end

-- A group is the ZADD arguments of the staged items that share one index value.
local function check_indexes(layout, args, first, last)
  local list = layout.indexes
  for i = 1, #list do
    local index = list[i]
    local token = value_of(index.field, args, first, last) or "null"
    local group = groups[i] and groups[i][token]
    if not group then
      local fault = tokens.fault(token)
      if fault then return { fault, index.field } end
      local refusal, size = indexes.check_token(layout, index, token)
      if refusal then return refusal end
      group = { nil, nil, nil, nil, size = size, length = 0 }
      groups[i] = groups[i] or {}
      groups[i][token] = group
    end
    joined[i] = group
  end
end

-- Returns the item's id, or a refusal.
function insert.stage(layout, args, first, last, score)
  local refusal = layout.uniques[1] and check_uniques(layout, args, first, last)
    or check_indexes(layout, args, first, last)
  if refusal then return refusal end
  local id = string.format("%d", layout.id + 1)
  local item = keys.item(id)
  if redis.call("EXISTS", item) == 1 then return { "occupied", item } end

  layout.id = layout.id + 1
  local member = keys.member(id)
  if score == "" then score = state.tick(layout) else layout.dated = id end
  local count = #timeline / 2
  timeline[2 * count + 1], timeline[2 * count + 2] = score, member
  staged[3 * count + 1], staged[3 * count + 2], staged[3 * count + 3] = item, first, last
  for i = 1, #joined do
    local group = joined[i]
    local length = group.length + 2
    group[length - 1], group[length], group.length = score, member, length
  end
  for i = 1, #wanted do claimed[i][wanted[i]] = id end
  return id
end

function insert.commit(layout, args)
  if #staged == 0 then return end
  state.save(layout)
  if layout.dated then redis.call("HSET", keys.meta, "dated", layout.dated) end
  for at = 1, #staged, 3 do items.write("HSET", staged[at], args, staged[at + 1], staged[at + 2]) end
  for _, clock in ipairs(layout.clocks) do redis.call("ZADD", keys.timeline(clock), unpack(timeline)) end
  for i, index in ipairs(layout.indexes) do
    for token, group in pairs(groups[i]) do
      if group.length > 0 then
        redis.call("ZADD", keys.index("ts", index, token), unpack(group, 1, group.length))
        if layout.insertTs then redis.call("ZADD", keys.index("in", index, token), unpack(group, 1, group.length)) end
        indexes.recount(index, token, group.length / 2, group.size + group.length / 2)
      end
    end
  end
  for i, owners in ipairs(claimed) do
    for key, id in pairs(owners) do redis.call("HSET", keys.values("unique", layout.uniques[i]), key, id) end
  end
end

return insert
