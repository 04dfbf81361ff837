-- The keys of the collection that this script was called on. KEYS[1] is its prefix, and never a key itself.
-- A transaction works on several collections, so code that a write runs uses `collection.keys` instead.
return require("keys_of")(KEYS[1])
