-- Reads an item's history, a page at a time.
--
-- Between two pages a writer may add entries, and `historyLimit` then removes as many from the front of the list. So a
-- position alone cannot tell where to go on. A cursor is the position of the last entry that was read, a space, and
-- that entry's SHA-1. The entry can only have moved towards the front, so that is where we look for it.
local keys = require("keys")

local PAGE_ENTRIES = 2000
local PAGE_BYTES = 4194304

local function read_from(key, first, pages)
  local entries, bytes = {}, 0
  while #entries < PAGE_ENTRIES * pages and bytes < PAGE_BYTES * pages do
    -- Entries can be large, so the slices start small.
    local from = first + #entries
    local count = math.min(#entries + 1, 100, PAGE_ENTRIES * pages - #entries)
    local some = redis.call("LRANGE", key, from, from + count - 1)
    if #some == 0 then return entries, false end
    for _, entry in ipairs(some) do entries[#entries + 1], bytes = entry, bytes + #entry end
  end
  return entries, (first + #entries - 1) .. " " .. redis.sha1hex(entries[#entries])
end

-- `from` is a position or a cursor. Returns up to `pages` pages of entries (by default one), and the cursor to go on
-- from, or false at the end. Returns nil if the cursor's entry has been removed, as the next ones may be gone too.
return function(id, from, pages)
  pages = tonumber(pages) or 1
  local key = keys.history(id)
  local position, digest = string.match(from, "^(%d+) (%x+)$")
  if not position then return read_from(key, tonumber(from), pages) end
  local lowest = math.max(0, position - PAGE_ENTRIES * pages)
  for at = tonumber(position), lowest, -1 do
    if redis.sha1hex(redis.call("LINDEX", key, at) or "") == digest then return read_from(key, at + 1, pages) end
  end
  -- The script must stay short, so the next call goes on with the search.
  if lowest > 0 then return {}, (lowest - 1) .. " " .. digest end
end
