-- Changes items. The arguments and the reply are those of batch.lua.
--
-- Subject  the item (see items.resolve); or for an upsert the score to add it with ("" for now).
-- Options  upsert     find the item by the unique value among its fields, or else add it
--          forget     keep no history
--          unset      names to remove
--          expect     [name, value] pairs that must hold
--          seen       the score that the item must still have ("" for an item that must not exist)
--          increment  [name, amount]
--          id         the id that the item must have
--          ttl        see expiry.time
-- Result   joined by NUL: the id, then name, old value and new value ("" where absent) for every change. For an
--          increment, the id and the sum. With `where`, the id.
local batch = require("batch")
local guard = require("guard")
local insert = require("insert")
local items = require("items")
local keys = require("keys")
local revise = require("revise")

local refusal, layout, mode, args = batch.open()
if not refusal and mode.where then batch.matched, refusal = require("matches")(layout, mode.where) end
if refusal then return refusal end

while batch.has_more() do
  local subject, options, first, last, result = batch.take(layout)
  local target = subject
  if options.upsert and not result then target, result = items.unique_target(layout, args, first, last) end
  local id, flat
  if not result then id = items.resolve(layout, target) end
  if id then flat = redis.pcall("HGETALL", keys.item(id)) end
  if flat and flat[1] then
    result = revise(layout, id, flat, options, args, first, last)
    if mode.where and type(result) == "string" then result = id end
  elseif flat and flat.err then
    result = guard("HLEN", keys.item(id)) or error(flat.err, 0)
  elseif not result then
    result = not options.upsert and { "not_found", target } or (options.seen or "") ~= "" and { "stale" }
      or insert(layout, args, first, last, subject, options.ttl)
  end
  batch.answer(result)
end
local reply = batch.close(layout, true)
return reply
