-- The limits of lib/limits.ts that depend on what is stored.
local limits = {}

limits.item_bytes = 16777216
limits.item_fields = 10000
limits.index_value_bytes = 1024
limits.query_values = 10000

return limits
