-- Changes one item, with its indexes and history.
--
-- ARGV   JSON options, then the names and values to set.
--          target     the item (see items.resolve); or
--          upsert     the score to add it with ("" for now), if no item has its unique value
--          history    whether to keep the old values
--          unset      names to remove
--          expect     [name, value] pairs that must hold
--          seen       the score that the item must still have ("" for an item that must not exist)
--          increment  [name, amount]
-- Reply  "ok", the id, then name, old value and new value for every change (nil where absent). Or a refusal.
local guard = require("guard")
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local limits = require("limits")
local state = require("state")
local tokens = require("tokens")

local options = cjson.decode(ARGV[1])
local layout, refusal = state.read()
refusal = refusal or indexes.check_shared(layout)
if refusal then return refusal end

local function upsert_target()
  local unique = layout.uniques[1]
  if not unique or unique.building then return nil, { "no_unique" } end
  for at = 2, #ARGV, 2 do
    if ARGV[at] == unique.field then
      local key, fault = tokens.unique(ARGV[at + 1])
      return key and "=" .. key, fault and { fault, unique.field }
    end
  end
  return nil, { "not_unique", unique.field }
end

local function add_instead()
  local insert = require("insert")
  local id = insert.stage(layout, ARGV, 2, #ARGV, options.upsert)
  if type(id) == "table" then return id end
  insert.commit(layout, ARGV)
  return { "ok", id }
end

-- The sum, spelled as JavaScript spells it. Sums that need an exponent are left to the caller.
local function sum(field, old, amount)
  local number = (not old or old == "null") and 0 or tonumber(old)
  if not number then return nil, { "not_number", field, old } end
  number = number + amount
  if number == 0 then return "0" end
  if math.abs(number) >= 1e-4 and math.abs(number) < 1e15 then
    for precision = 15, 17 do
      local text = string.format("%." .. precision .. "g", number)
      if tonumber(text) == number then return text end
    end
  end
  return nil, { "stale" }
end

-- Returns the item as it will be and the names that change, or nil and a refusal.
local function revise(old)
  local new, changed = {}, {}
  for field, value in pairs(old) do new[field] = value end
  local function set(field, value)
    if field == "_id" or new[field] == value then return end
    new[field] = value
    changed[#changed + 1] = field
  end
  for _, pair in ipairs(options.expect or {}) do
    local value = old[pair[1]] or "null"
    if value ~= pair[2] then return nil, { "conflict", pair[1], value, pair[2] } end
  end
  for at = 2, #ARGV, 2 do set(ARGV[at], ARGV[at + 1]) end
  for _, field in ipairs(options.unset or {}) do set(field, nil) end
  if options.increment then
    local field = options.increment[1]
    local value, fault = sum(field, old[field], options.increment[2])
    if not value then return nil, fault end
    set(field, value)
  end
  return new, changed
end

local function check(id, old, new)
  local fields, bytes = 0, 0
  for field, value in pairs(new) do fields, bytes = fields + 1, bytes + #field + #value end
  if fields > limits.item_fields or bytes > limits.item_bytes then return { "large" } end
  for _, unique in ipairs(layout.uniques) do
    if new[unique.field] ~= old[unique.field] then return { "immutable", unique.field, old[unique.field] } end
  end
  for _, index in ipairs(layout.indexes) do
    local value = new[index.field]
    local fault = value and value ~= old[index.field] and tokens.fault(value)
    if fault then return { fault, index.field } end
  end
  return indexes.check(layout, old) or indexes.check(layout, new) or guard(keys.history(id), "list")
end

local function write(id, old, new, changed, previous)
  local item, member = keys.item(id), keys.member(id)
  local scores = { ts = state.tick(layout), ["in"] = items.inserted(layout, member, previous) }
  local reply, set, unset, history = { "ok", id }, {}, {}, {}
  for i, field in ipairs(changed) do
    reply[3 * i], reply[3 * i + 1], reply[3 * i + 2] = field, old[field] or false, new[field] or false
    history[i] = previous .. "\0" .. field .. "\0" .. (old[field] or "null")
    if new[field] then
      set[#set + 1] = field
      set[#set + 1] = new[field]
    else
      unset[#unset + 1] = field
    end
  end
  -- A hash cannot be empty, so an item without fields holds a placeholder.
  if next(new) == nil then set = { "_id", "null" } end

  state.save(layout)
  items.write("HSET", item, set, 1, #set)
  items.write("HDEL", item, unset, 1, #unset)
  if options.history then items.write("RPUSH", keys.history(id), history, 1, #history) end
  for _, index in ipairs(layout.indexes) do
    local token = tokens.of(old[index.field])
    if token ~= tokens.of(new[index.field]) then indexes.leave(layout, index, token, member) end
  end
  indexes.place(layout, member, new, scores)
  return reply
end

local function update(id, flat)
  local old = {}
  for i = 1, #flat, 2 do old[flat[i]] = flat[i + 1] end
  old._id = nil
  local previous = redis.call("ZSCORE", keys.timeline("ts"), keys.member(id))
  if options.seen and tonumber(options.seen) ~= tonumber(previous) then return { "stale" } end
  local new, changed = revise(old)
  if not new then return changed end
  if #changed == 0 then return { "ok", id } end
  return check(id, old, new) or write(id, old, new, changed, previous or state.digits(layout.clock))
end

local target = options.target
if options.upsert then target, refusal = upsert_target() end
local id = target and items.resolve(layout, target)
refusal = refusal or id and guard(keys.item(id), "hash")
if refusal then return refusal end

local flat = id and redis.call("HGETALL", keys.item(id)) or {}
local reply
if #flat > 0 then
  reply = update(id, flat)
elseif options.upsert then
  reply = (options.seen or "") == "" and add_instead() or { "stale" }
else
  reply = { "not_found" }
end
if layout.stamp and (layout.maxItems or layout.maxAge) then
  local retention = require("retention")
  retention(layout, 1)
end
return reply
