-- The limits of lib/limits.ts that depend on what is stored.
return { item_bytes = 16777216, item_fields = 10000, index_value_bytes = 1024, query_values = 10000 }
