local state = require("state")
local terms = require("terms")

-- Reads a query (see find.lua). Returns a refusal; or nil, the layout, the query and its groups.
return function(json)
  local layout, refusal = state.read()
  if refusal then return refusal end
  local query = cjson.decode(json)
  local groups
  groups, refusal = terms.resolve(layout, query)
  return refusal, layout, query, groups
end
