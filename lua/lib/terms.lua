-- Turns a query's terms into groups, one for each field. An item matches when every group accepts it.
--
-- A term is { field, any?, none?, numbers?, texts? }: the tokens wanted and unwanted, and for comparisons the bounds
-- { min, max } in the form that ZRANGE BYLEX takes. Its group adds what the indexes can tell:
--   with     the tokens that it accepts, when they can be listed
--   without  the tokens that it refuses, when those can be listed
--   members  for wanted values of the unique field, the items that have them
-- While expired items wait to be freed, there is one more group, which refuses them. Its `overdue` is their number.
local keys = require("keys")
local limits = require("limits")
local tokens = require("tokens")
local window = require("window")

local terms = {}

-- Gives `group` the index of its field. Returns a refusal if the field has no index, or one that is still being built.
function terms.bind(layout, group)
  for i = 1, #layout.indexes do
    local index = layout.indexes[i]
    if index.field == group.field then
      group.index = index
      return index.building and { "building" }
    end
  end
  local unique = layout.uniques[1]
  if not unique or unique.building or unique.field ~= group.field then
    return { "unindexed", group.field, layout.text }
  end
  if not group.any then return end
  local seen = {}
  group.members = {}
  for _, token in ipairs(group.any) do
    local key = tokens.unique(token)
    local id = key and not seen[key] and redis.call("HGET", keys.values("unique", unique), key)
    if id then seen[key], group.members[#group.members + 1] = true, keys.member(id) end
  end
end

-- Returns the groups, or nil and a refusal.
function terms.resolve(layout, query)
  if query.clock == "in" and not layout.insertTs then return nil, { "no_insert_ts" } end
  if query.clock == "in" and layout.insertTs.building then return nil, { "building" } end
  local groups = query.terms
  for i = 1, #groups do
    local group = groups[i]
    local refusal = terms.bind(layout, group)
    if refusal then return nil, refusal end
    local compares = group.numbers or group.texts
    if group.index and group.any and not (group.none or compares) then
      group.with = group.any
    elseif group.index and (group.any or not compares) then
      local listing = require("listing")
      if group.any then group.with = listing.partition(group, group.any) else group.without = group.none end
      if not group.any then listing.all(group) end
    end
  end
  if layout.ttl then
    local overdue = require("expiry").overdue()
    if overdue > 0 then groups[#groups + 1] = { overdue = overdue } end
  end
  return groups
end

-- Returns the tokens that the group accepts, so that their sets can be walked. It returns nil if they cannot be listed,
-- or are so many that reading every item in the window would be cheaper.
function terms.listed(win, group)
  if group.with and #group.with <= 16 then return group.with end
  if not group.index or not (group.with or group.numbers or group.texts) then return nil end
  local most = math.max(16, window.everything(win).size)
  if not group.with then
    require("listing").compared(group, math.min(most, limits.QUERY_VALUES))
  end
  return group.with and #group.with <= most and group.with or nil
end

return terms
