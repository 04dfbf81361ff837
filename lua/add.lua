-- Adds items, each whole or not at all.
--
-- ARGV   "each", "stop" (at the first refusal) or "one"; then for every item: its score ("" for now), the number of
--        arguments that follow, and its names and values. After "one" item comes a shortcut (see shortcuts.ts): the
--        layout that the caller knows, the key of the unique values and the item's own ("" for none), and the sorted
--        sets that it joins. Many small items come as one argument instead: all of the above as a JSON array.
-- Reply  "ok", then an id or a refusal for every item that was tried, then the layout if the caller's is out of date.
local keys = require("keys")
local rounded = require("rounded")
local state = require("state")

-- The usual single add only joins sets that are large already. For any other this gives nothing, and writes nothing.
local function add_by_shortcut(at)
  local call, try = redis.call, redis.pcall
  local meta = try("HMGET", keys.meta, "layout", "id", "clock")
  if meta[1] ~= ARGV[at] or not meta[3] then return end
  local owners, unique = ARGV[at + 1], ARGV[at + 2]
  if owners ~= "" and try("HGET", owners, unique) then return end
  for set = at + 3, #ARGV do
    local size = try("ZCARD", ARGV[set])
    if type(size) ~= "number" or rounded(size + 1) > size then return end
  end
  local id = string.format("%d", meta[2] + 1)
  local item, member = keys.item(id), keys.member(id)
  if call("EXISTS", item) == 1 then return end

  local score = state.digits(state.after(tonumber(meta[3]), state.server_time()))
  call("HSET", keys.meta, "id", id, "clock", score)
  call("HSET", item, unpack(ARGV, 4, at - 1))
  for set = at + 3, #ARGV do call("ZADD", ARGV[set], score, member) end
  if owners ~= "" then call("HSET", owners, unique, id) end
  return id
end

local shortcut = ARGV[1] == "one" and 4 + ARGV[3]
local added = shortcut and add_by_shortcut(shortcut)
if added then return { "ok", added } end

local indexes = require("indexes")
local insert = require("insert")

local layout, refusal = state.read()
refusal = refusal or indexes.check_shared(layout)
if refusal then return refusal end

local args = ARGV[2] and ARGV or cjson.decode(ARGV[1])
local reply, at, stops = { "ok" }, 2, args[1] == "stop"
while args[at] and at ~= shortcut do
  local last = at + 1 + args[at + 1]
  local result = insert.stage(layout, args, at + 2, last, args[at])
  reply[#reply + 1] = result
  if stops and type(result) == "table" then break end
  at = last + 1
end
insert.commit(layout, args)
if layout.maxItems or layout.maxAge then
  local retention = require("retention")
  retention(layout, #reply - 1)
end
if shortcut and ARGV[shortcut] ~= layout.text then reply[3] = layout.text end
return reply
