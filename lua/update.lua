-- Changes items. The arguments and the reply are those of batch.lua.
--
-- Subject  the item (see items.resolve); or for an upsert the time to add it with ("" for now).
-- Options  upsert     find the item by the unique value among its fields, or else add it
--          forget     keep no history
--          unset      names to remove
--          expect     [name, value] pairs that must hold
--          seen       the time of last change that the item must still have, or "" if it must not exist
--          increment  { field, by, min?, max? }
--          id         the id that the item must have
--          ttl        see expiry.time
-- Result   joined by NUL: the id, then name, old value and new value ("" where absent) for every change. For an
--          increment, the id and the sum. With `where`, the id.
local batch = require("batch")
local update_item = require("update_item")

local opened, refusal = batch.open(true)
if refusal then return refusal end

return batch.run(opened, function(subject, options, first, last)
  local result, id = update_item(opened.collection, subject, options, opened.args, first, last)
  return opened.matches and type(result) == "string" and id or result
end)
