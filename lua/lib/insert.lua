-- Adds items in two phases: `stage` checks one without writing, and `commit` writes all with one ZADD per key.
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local state = require("state")
local tokens = require("tokens")

local insert = {}
local staged, timeline, groups, claimed = {}, {}, {}, {}

-- The value of `field` among the name and value pairs in ARGV[first..last].
local function value_of(field, first, last)
  for at = first, last, 2 do
    if ARGV[at] == field then return ARGV[at + 1] end
  end
end

local function check_uniques(layout, first, last)
  local wanted = {}
  for i, unique in ipairs(layout.uniques) do
    local value = value_of(unique.field, first, last)
    local key, fault = tokens.unique(value)
    if not key then return nil, { fault, unique.field } end
    claimed[i] = claimed[i] or {}
    local owner = claimed[i][key] or redis.call("HGET", keys.values("unique", unique), key)
    if owner then return nil, { "duplicate", unique.field, value, owner } end
    wanted[i] = key
  end
  return wanted
end

-- A group is the ZADD arguments of the staged items that share one index value.
local function check_indexes(layout, first, last)
  local joined = {}
  for i, index in ipairs(layout.indexes) do
    local token = value_of(index.field, first, last) or "null"
    groups[i] = groups[i] or {}
    local group = groups[i][token]
    if not group then
      local fault = tokens.fault(token)
      if fault then return nil, { fault, index.field } end
      local refusal, size = indexes.check_token(layout, index, token)
      if refusal then return nil, refusal end
      group = { nil, nil, size = size }
      groups[i][token] = group
    end
    joined[i] = group
  end
  return joined
end

-- Stages the item whose names and values are ARGV[first..last]. Returns its id, or a refusal.
function insert.stage(layout, first, last, score)
  local wanted, joined, refusal
  if layout.uniques[1] then
    wanted, refusal = check_uniques(layout, first, last)
    if not wanted then return refusal end
  end
  joined, refusal = check_indexes(layout, first, last)
  if not joined then return refusal end
  local id = string.format("%d", layout.id + 1)
  local item = keys.item(id)
  if redis.call("EXISTS", item) == 1 then return { "occupied", item } end

  layout.id = layout.id + 1
  local member = keys.member(id)
  if score == "" then score = state.tick(layout) else layout.dated = id end
  local n = #timeline
  timeline[n + 1], timeline[n + 2] = score, member
  for _, group in ipairs(joined) do
    n = #group
    group[n + 1], group[n + 2] = score, member
  end
  if wanted then
    for i, key in ipairs(wanted) do claimed[i][key] = id end
  end
  staged[#staged + 1] = { item, first, last }
  return id
end

function insert.commit(layout)
  if #staged == 0 then return end
  state.save(layout)
  if layout.dated then redis.call("HSET", keys.meta, "dated", layout.dated) end
  for _, item in ipairs(staged) do items.write("HSET", item[1], ARGV, item[2], item[3]) end
  for _, clock in ipairs(layout.clocks) do redis.call("ZADD", keys.timeline(clock), unpack(timeline)) end
  for i, index in ipairs(layout.indexes) do
    for token, group in pairs(groups[i]) do
      if #group > 0 then
        for _, clock in ipairs(layout.clocks) do redis.call("ZADD", keys.index(clock, index, token), unpack(group)) end
        indexes.recount(index, token, #group / 2, group.size + #group / 2)
      end
    end
  end
  for i, owners in ipairs(claimed) do
    for key, id in pairs(owners) do redis.call("HSET", keys.values("unique", layout.uniques[i]), key, id) end
  end
end

return insert
