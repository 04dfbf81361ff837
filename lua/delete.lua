-- Deletes items, with all that refers to them. The arguments and the reply are those of batch.lua.
--
-- Subject  the item (see items.resolve).
-- Result   its id, or "" if there was none.
local batch = require("batch")
local change = require("change")
local items = require("items")

local refusal, layout, mode = batch.open()
if not refusal and mode.where then batch.matched, refusal = require("matches")(layout, mode.where) end
if refusal then return refusal end

while batch.has_more() do
  local target = batch.take(layout)
  local id = items.resolve(layout, target)
  local fault, existed
  if id then fault, existed = change.remove(layout, id) end
  batch.answer(fault or existed and id or "")
end
local reply = batch.close(layout, false)
return reply
