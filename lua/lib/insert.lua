-- Adds the item whose names and values are args[first..last]. `score` is its time, or "" for now, and `ttl` is as
-- expiry.time takes it. Returns its id as a number, or a refusal.
local change = require("change")
local state = require("state")

return function(collection, args, first, last, score, ttl)
  local new = { fields = args, first = first, last = last, ts = score ~= "" and score }
  if collection.ttl then
    local default = collection.ttl.micros and "+" .. state.digits(collection.ttl.micros) or "never"
    new.expires = require("expiry").time(ttl or default)
  end

  local number = state.next_id(collection)
  local id = state.digits(number)
  local refusal = change.apply(collection, id, nil, new)
  if refusal then return refusal end
  collection.id, collection.last_id = number, id
  if new.ts then collection.dated_id = id end
  return number
end
