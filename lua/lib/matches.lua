-- Finds the items that a write by query applies to. The query (see find.lua) has one page. If the client has read the
-- items first, it also has `seen`, which gives each id the time of last change that the client saw. An item that has
-- changed since is left out.
local keys = require("keys")
local terms = require("terms")
local walk = require("walk")
local window = require("window")

-- Returns the targets (see items.resolve) with the `cursor` to go on from; or nil and a refusal.
return function(layout, query)
  local groups, refusal = terms.resolve(layout, query)
  if refusal then return nil, refusal end
  local page, targets = query.pages[1], {}
  targets.cursor = walk(window.of(layout, query, page.range), groups, page, function(member)
    local id = keys.id(member)
    if not query.seen or tonumber(redis.call("ZSCORE", keys.by_change, member)) == query.seen[id] then
      targets[#targets + 1] = "#" .. id
    end
  end)
  return targets
end
