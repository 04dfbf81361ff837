-- Turns a query's terms into groups, one for each field. An item matches when every group accepts it.
--
-- A term is { field, any?, none?, numbers?, texts? }: the tokens wanted and unwanted, and for comparisons the bounds
-- { min, max } as ZRANGE spells them. Its group adds what the indexes can tell:
--   with     the tokens that it accepts, when they can be listed
--   without  the tokens that it refuses, when those can be listed
--   members  for wanted values of the unique field, the items that have them
local keys = require("keys")
local limits = require("limits")
local tokens = require("tokens")

-- An index with no more values than this is cheap to list whole.
local FEW = 128
local terms = {}

local function set_of(list)
  local set = {}
  for _, value in ipairs(list) do set[value] = true end
  return set
end

-- Lua's own `<` follows the server's locale, and sorted sets do not.
local function compare_bytes(a, b)
  for i = 1, math.min(#a, #b) do
    local difference = string.byte(a, i) - string.byte(b, i)
    if difference ~= 0 then return difference end
  end
  return #a - #b
end

local function compare_numbers(number, bound)
  bound = tonumber(bound)
  return number == bound and 0 or number < bound and -1 or 1
end

-- `side` is 1 for a lower bound and -1 for an upper one.
local function passes(value, bound, side, compare)
  if bound == "-" or bound == "+" then return true end
  local mark = string.sub(bound, 1, 1)
  local order = side * compare(value, (mark == "(" or mark == "[") and string.sub(bound, 2) or bound)
  return order > 0 or order == 0 and mark ~= "("
end

local function within(value, bounds, compare)
  return value and passes(value, bounds[1], 1, compare) and passes(value, bounds[2], -1, compare)
end

function terms.accepts(group, token)
  if group.any then
    group.wanted = group.wanted or set_of(group.any)
    if not group.wanted[token] then return false end
  end
  if group.none then
    group.unwanted = group.unwanted or set_of(group.none)
    if group.unwanted[token] then return false end
  end
  return (not group.numbers or within(tokens.number(token), group.numbers, compare_numbers))
    and (not group.texts or within(tokens.text(token), group.texts, compare_bytes))
end

local function partition(group, list)
  local with, without = {}, {}
  for _, token in ipairs(list) do table.insert(terms.accepts(group, token) and with or without, token) end
  return with, without
end

-- Fills in both `with` and `without`, if the index has at most `most` values.
function terms.list_all(group, most)
  if not group.index or group.with and group.without then return end
  local counts = keys.values("counts", group.index)
  if redis.call("ZCARD", counts) <= (most or FEW) then
    group.with, group.without = partition(group, redis.call("ZRANGE", counts, 0, -1))
  end
end

local function compared(group)
  local bounds = group.numbers or group.texts
  local key = keys.values(group.numbers and "numbers" or "texts", group.index)
  local order = group.numbers and "BYSCORE" or "BYLEX"
  local list = redis.call("ZRANGE", key, bounds[1], bounds[2], order, "LIMIT", 0, limits.query_values + 1)
  if not group.numbers then
    for i, text in ipairs(list) do list[i] = tokens.quote(text) end
  end
  return list
end

local function owners(group, unique)
  local members, seen = {}, {}
  for _, token in ipairs(group.any) do
    local key = tokens.unique(token)
    local id = key and not seen[key] and redis.call("HGET", keys.values("unique", unique), key)
    if id then
      seen[key] = true
      members[#members + 1] = keys.member(id)
    end
  end
  return members
end

-- Gives `group` the index of its field. Returns a refusal if terms cannot be used on that field, or not yet.
function terms.bind(layout, group)
  for _, index in ipairs(layout.indexes) do
    if index.field == group.field then
      group.index = index
      return index.building and { "building" }
    end
  end
  local unique = layout.uniques[1]
  if not unique or unique.building or unique.field ~= group.field then
    return { "unindexed", group.field, layout.text }
  end
  group.members = group.any and owners(group, unique)
end

-- Returns the groups, or nil and a refusal. `query.values` is how many the terms write out.
function terms.resolve(layout, query)
  if query.clock == "in" and not layout.insertTs then return nil, { "no_insert_ts" } end
  if query.clock == "in" and layout.insertTs.building then return nil, { "building" } end
  local values = query.values
  for _, group in ipairs(query.terms) do
    local refusal = terms.bind(layout, group)
    if refusal then return nil, refusal end
    if group.index and group.any then
      group.with = (group.none or group.numbers or group.texts) and partition(group, group.any) or group.any
    elseif group.index and (group.numbers or group.texts) then
      local list = compared(group)
      values = values + #list
      if values > limits.query_values then return nil, { "many_values", group.field } end
      group.with = (group.none or group.numbers and group.texts) and partition(group, list) or list
    elseif group.index then
      group.without = group.none
      terms.list_all(group)
    end
  end
  return query.terms
end

return terms
