-- Those limits of lib/limits.ts that a script has to check, because they depend on what is stored.
local limits = {}

limits.ITEM_BYTES = 16777216
limits.ITEM_FIELDS = 10000
limits.INDEX_VALUE_BYTES = 1024
limits.QUERY_VALUES = 10000

return limits
