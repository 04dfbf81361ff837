-- One step of comparing the items with everything derived from them. A repair mends in place, so queries that run
-- meanwhile never see half of an index.
--
-- ARGV   "verify" or "repair", a cursor, and a key if the cursor is inside that key rather than among the keys.
-- Reply  "ok", the next cursor, the problems as [key, id or value, what is wrong, 1 if no repair can mend it], and the
--        keys that were too large for this step and need steps of their own. Or a refusal.
local change = require("change")
local flat_copies = require("flat_copies")
local indexes = require("indexes")
local items = require("items")
local keys = require("keys")
local lease = require("lease")
local mend = require("mend")
local revise = require("revise")
local rounded = require("rounded")
local scan = require("scan")
local state = require("state")
local tokens = require("tokens")
local uniqueness = require("uniqueness")
local values = require("values")

local repair = ARGV[1] == "repair"
local layout, refusal = state.read()
if refusal then return refusal end

local problems, postponed = {}, {}

-- Returns whether to mend the problem.
local function report(key, subject, what)
  problems[#problems + 1] = { key, subject, what }
  return repair
end

local function report_for_a_person(key, subject, what) problems[#problems + 1] = { key, subject, what, 1 } end

local function type_of(key) return redis.call("TYPE", key).ok end

-- Runs a read, and takes a key of the wrong type for an empty one. That key is reported when the scan reaches it.
local function read(...)
  local reply = redis.pcall(...)
  return type(reply) ~= "table" and reply or nil
end

local function value_of(id, field) return (values.stored(keys, id, field, read)) end

-- Deletes each key that `check` finds to have the wrong type. These keys are all derived from the items, so one of
-- another type cannot hold any of the collection's data.
local function make_room(check, ...)
  local wrong = check(...)
  while wrong do
    redis.call("UNLINK", wrong[2])
    wrong = check(...)
  end
end

local function audit_place(id, item)
  local member, scores, sound = keys.member(id), {}, true
  for _, clock in ipairs(mend.clocks(layout)) do
    local ready = clock == "ts" or not layout.insertTs.building
    local score = read("ZSCORE", keys.timeline(clock), member)
    if ready and not score then sound = not report(keys.timeline(clock), id, "the item is missing") end
    scores[clock] = score
    for _, index in ipairs(layout.indexes) do
      local key = keys.index(clock, index, tokens.of(item[index.field]))
      local entry = read("ZSCORE", key, member)
      if ready and not index.building and (not entry or score and entry ~= score) then
        sound = not report(key, id, entry and "the item has another time" or "the item is missing")
      end
      scores[clock] = scores[clock] or entry
    end
  end
  if sound then return end
  make_room(indexes.check_shared, layout)
  make_room(mend.check, layout, item)
  scores.ts = scores.ts or scores["in"] or state.tick(layout)
  scores["in"] = scores["in"] or scores.ts
  mend.place(layout, member, item, scores)
end

local function audit_unique(id, unique, value)
  local owners, key = keys.values("unique", unique), tokens.unique(value)
  local owner = key and read("HGET", owners, key)
  if not key then
    report_for_a_person(keys.item(id), id, "the item has no usable unique value")
  elseif owner and owner ~= id and tokens.unique(value_of(owner, unique.field)) == key then
    report_for_a_person(keys.item(id), id, "the item has the same unique value as item " .. owner)
  elseif owner ~= id and report(owners, id, "the item is missing") then
    make_room(indexes.check_shared, layout)
    redis.call("HSET", owners, key, id)
  end
end

local function audit_expiry(id)
  local member, time = keys.member(id), tonumber((value_of(id, "_id")))
  if tonumber((read("ZSCORE", keys.expires(), member))) == time then return end
  local what = time and "the item has another time" or "the item does not belong here"
  if not report(keys.expires(), id, what) then return end
  make_room(indexes.check_shared, layout)
  if time then redis.call("ZADD", keys.expires(), state.digits(time), member) end
  if not time then redis.call("ZREM", keys.expires(), member) end
end

local function audit_unique_index(id, index, value)
  local rival = not items.has_expired(layout, id) and uniqueness.rival_in_index(layout, index, tokens.of(value), id)
  if not rival then return end
  report_for_a_person(keys.item(id), id, "the item has the same " .. index.field .. " as item " .. rival)
end

local has_paths = false
for _, list in ipairs({ layout.indexes, layout.uniques }) do
  for _, index in ipairs(list) do has_paths = has_paths or values.is_path(index.field) end
end

-- A stale copy (see flat_copies.lua) is mended by an ordinary update, so the history and the feed have that change.
local function audit_flat_copies(id)
  local item = items.read(layout, id)
  local stale, new = flat_copies.find_stale(layout, id, item)
  if not stale[1] then return end
  local what = "the item has an outdated flat copy of " .. table.concat(stale, ", ")
  if not report(keys.item(id), id, what) then return end
  local result = change.begin(layout, true)
    or revise(layout, id, item, { unset = new.unset }, new.fields, new.first, new.last)
  change.commit(layout)
  if type(result) == "table" then report_for_a_person(keys.item(id), id, what) end
end

local function audit_item(id)
  local item = items.indexed(layout, id)
  if tonumber(id) > layout.id and report(keys.meta, id, "the item's id has not been given out") then
    layout.id, layout.last_id = tonumber(id), id
    state.tick(layout)
  end
  audit_place(id, item)
  if layout.ttl then audit_expiry(id) end
  for _, unique in ipairs(layout.uniques) do
    if not unique.building then audit_unique(id, unique, item[unique.field]) end
  end
  for _, index in ipairs(layout.indexes) do
    if index.unique then audit_unique_index(id, index, item[index.field]) end
  end
  if has_paths then audit_flat_copies(id) end
end

local function audit_listing(index, token)
  local key = keys.index("ts", index, token)
  local size, number, text = read("ZCARD", key) or 0, tokens.number(token), tokens.text(token)
  local listed = (not number or tonumber((read("ZSCORE", keys.values("numbers", index), token))) == number)
    and (not text or read("ZSCORE", keys.values("texts", index), text))
  local counted = tonumber((read("ZSCORE", keys.values("counts", index), token)))
  if (size == 0 or counted ~= rounded.down(size) or not listed)
    and report(key, token, "the value is counted or listed wrongly") then
    make_room(mend.check_token, layout, index, token)
    indexes.list(layout, index, token, size, true)
  end
end

local function with_slug(list, slug)
  for _, entry in ipairs(list) do
    if entry.slug == slug then return entry end
  end
end

local function member_auditor(key, index, token)
  return function(member)
    local id = keys.id(member)
    local belongs = member == keys.member(id) and type_of(keys.item(id)) == "hash"
      and (not index or tokens.of(value_of(id, index.field)) == token)
    if not belongs and report(key, id, "the item does not belong here") then
      redis.call("ZREM", key, member)
      if index then audit_listing(index, token) end
    end
  end
end

local function owner_auditor(key, unique)
  return function(value, id)
    if tokens.unique(value_of(id, unique.field)) ~= value and report(key, id, "the item does not belong here") then
      redis.call("HDEL", key, value)
    end
  end
end

-- Says what a key should be, given its name after the prefix. Returns its type ("none" if it should not exist), a
-- function that audits one of its entries, and its index and token if it has them. A key that is not audited gives nil.
local function describe(key, name)
  local kind, slug, token = string.match(name, "^(%l+):?([^:]*):?(.*)$")
  local index, unique = with_slug(layout.indexes, slug), with_slug(layout.uniques, slug)
  if kind == "ts" or kind == "in" then
    if kind == "in" and not layout.insertTs or slug ~= "" and not index then return "none" end
    return "zset", member_auditor(key, index, token), kind == "ts" and index, token
  elseif kind == "counts" or kind == "numbers" or kind == "texts" then
    if not index then return "none" end
    return "zset", function(value) audit_listing(index, kind == "texts" and tokens.quote(value) or value) end
  elseif kind == "unique" then
    return unique and "hash" or "none", unique and owner_auditor(key, unique)
  elseif kind == "expires" then
    return layout.ttl and "zset" or "none", function(member) audit_expiry(keys.id(member)) end
  elseif layout.packed and (name == "tail" or name == "blocks:log") then
    return "list"
  elseif name == "feed" then
    return layout.feed and "stream" or "none"
  elseif name == "readers" then
    return "hash"
  elseif kind == "history" then
    return type_of(keys.item(slug)) == "none" and "none" or "list"
  end
end

local function audit_entries(key, kind, cursor, audit)
  local reply = redis.call(kind == "hash" and "HSCAN" or "ZSCAN", key, cursor, "COUNT", 500)
  for i = 1, #reply[2], 2 do audit(reply[2][i], reply[2][i + 1]) end
  return reply[1]
end

-- How many more entries of sets and hashes this step may audit. A key that has more gets steps of its own.
local allowance = 500

-- The blocks themselves are read by the client. This checks only the count of their items.
local function audit_directory(key, found)
  if found ~= "zset" then return report_for_a_person(key, "", "the key is a " .. found .. ", not a zset") end
  local directory, size = require("packed/directory"), 0
  for _, entry in ipairs(redis.call("ZRANGE", key, 0, -1)) do size = size + select(2, directory.parse(entry)) end
  if size ~= directory.size(layout) and report(keys.meta, "", "the count of the items in blocks is wrong") then
    redis.call("HSET", keys.meta, "in_blocks", state.digits(size))
  end
end

local function audit_key(key, cursor)
  local name, found = string.sub(key, #keys.prefix + 1), type_of(key)
  if found == "none" then return "0" end
  if string.find(name, "^[1-9]%d*$") then
    if found == "hash" then audit_item(name) end
    if found ~= "hash" then report_for_a_person(key, "", "the key is a " .. found .. ", not a hash") end
    return "0"
  end
  if layout.packed and name == "blocks" then audit_directory(key, found) end
  local kind, audit, index, token = describe(key, name)
  if kind and kind ~= found then
    local what = kind == "none" and "nothing uses the key" or "the key is a " .. found .. ", not a " .. kind
    if report(key, "", what) then redis.call("UNLINK", key) end
  elseif audit and cursor then
    return audit_entries(key, kind, cursor, audit)
  elseif audit then
    if index then audit_listing(index, token) end
    local size = redis.call(kind == "hash" and "HLEN" or "ZCARD", key)
    local fits = size <= allowance
    if fits then allowance = allowance - size end
    if not fits or audit_entries(key, kind, "0", audit) ~= "0" then postponed[#postponed + 1] = key end
  end
  return "0"
end

if repair then lease(false) end
local cursor, found
if ARGV[3] then
  cursor = audit_key(ARGV[3], ARGV[2])
else
  cursor, found = scan(ARGV[2], math.ceil(1000 / (#layout.indexes + 1)))
  for _, key in ipairs(found) do audit_key(key) end
end
if layout.stamp then state.save(layout) end
return { "ok", cursor, problems, postponed }
