-- Deletes items, with all that refers to them. The arguments and the reply are those of batch.lua.
--
-- Subject  the item (see items.resolve).
-- Result   its id, or "" if there was none.
local batch = require("batch")
local change = require("change")
local items = require("items")

local opened, refusal = batch.open(false)
if refusal then return refusal end

return batch.run(opened, function(target)
  local id = items.resolve(opened.collection, target)
  if not id then return "" end
  local fault, existed = change.remove(opened.collection, id)
  return fault or existed and id or ""
end)
