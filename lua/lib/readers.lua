-- The key of the hash that has the place of each named reader of the feed. Unlike the keys in keys_of.lua, it belongs
-- to the readers rather than to the collection, and is kept when that is cleared.
return require("keys").prefix .. "readers"
