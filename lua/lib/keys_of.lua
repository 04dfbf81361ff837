-- Returns the names of all keys of the collection (or shard) whose prefix is `prefix`, such as "{namespace:name}:".

-- Sorted sets break ties by comparing members as text, so an id is written in a way that sorts as its number does. It
-- is padded to six digits (the most that fit Redis's smallest allocation). A longer one starts with a letter that gives
-- its length.
local function member_of(id)
  if #id > 6 then return string.char(96 + #id) .. id end
  return #id == 6 and id or string.sub("00000", #id) .. id
end

local function id_of(member) return string.match(member, "[1-9].*") or member end

return function(prefix)
  return {
    prefix = prefix,
    meta = prefix .. "meta",
    -- The timeline: every item, by the time of its last change.
    by_change = prefix .. "ts",
    feed = prefix .. "feed",

    member = member_of,
    id = id_of,
    item = function(id) return prefix .. id end,
    history = function(id) return prefix .. "history:" .. id end,

    -- `clock` is "ts" (last change) or "in" (insertion).
    timeline = function(clock) return prefix .. clock end,
    index = function(clock, index, token) return prefix .. clock .. ":" .. index.slug .. ":" .. token end,
    -- `kind` is "counts", "numbers" or "texts" for an index, and "unique" for a unique field.
    values = function(kind, index) return prefix .. kind .. ":" .. index.slug end,

    stats = function(name) return prefix .. "stats:" .. name end,
    expires = function() return prefix .. "expires" end,
    copies = function() return prefix .. "columns" end,
    copy = function(name) return prefix .. "columns:" .. name end,
    lease = function() return prefix .. "lease" end,
  }
end
