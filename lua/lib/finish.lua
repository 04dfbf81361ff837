-- Ends a script's writes to a collection. If it has added or updated items (`grows`), expiry and retention first remove
-- what they should. `began` is the collection's clock from before the writes, and `written` is their number.
local change = require("change")

return function(collection, grows, began, written)
  if grows and collection.changed and (collection.maxItems or collection.maxAge or collection.ttl) then
    require("housekeeping").run(collection, began, written)
  end
  change.commit(collection)
end
