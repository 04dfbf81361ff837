-- What add.lua, update.lua and delete.lua share. Each takes any number of writes, and gives each its own result.
--
-- ARGV   the mode, then for every write: its subject, its options, the number of arguments that follow, and its names
--        and values. Many small writes come as one argument instead, which is all of the above as a JSON array. The
--        mode and the options are JSON, or "" for none. The mode may have:
--          stop    true, to stop at the first refusal
--          where   a query (see matches.lua). There is then one write, which is applied to each of its matches
-- Reply  "ok", how many items the retention removed, the last id, the cursor of `where`, then a result or a refusal for
--        every write that was tried. Or a refusal.
local change = require("change")
local finish = require("finish")
local places = require("places")
local state = require("state")

local batch = {}

local NO_OPTIONS = {}

local function decode_options(text) return text == "" and NO_OPTIONS or cjson.decode(text) end

-- Reads the collection and the arguments. `grows` says whether the writes add or update items.
-- Returns the batch, which is { collection, mode, args, grows, matches }; or nil and a refusal.
function batch.open(grows)
  local collection, refusal = state.read()
  refusal = refusal or change.begin(collection, grows)
  if refusal then return nil, refusal end
  local is_one_array = not ARGV[2] and string.sub(ARGV[1], 1, 1) == "["
  local args = is_one_array and cjson.decode(ARGV[1]) or ARGV
  local mode, matches = decode_options(args[1]), nil
  if is_one_array or mode.where or #args > 100 then places.start_batch(collection) end
  if mode.where then matches, refusal = require("matches")(collection, mode.where) end
  if refusal then return nil, refusal end
  return { collection = collection, mode = mode, args = args, grows = grows, matches = matches }
end

-- Calls `apply(subject, options, first, last)` for each write, whose names and values are args[first..last]. It returns
-- the write's result or a refusal. Returns the script's reply.
function batch.run(opened, apply)
  local collection, args, matches = opened.collection, opened.args, opened.matches
  local began, reply, count, at = collection.clock, { "ok", 0, 0, false }, 0, 2
  while args[at] and (not matches or matches[count + 1]) do
    local subject, options, first, last = args[at], decode_options(args[at + 1]), at + 3, at + 2 + args[at + 2]
    count = count + 1
    if matches then subject = matches[count] else at = last + 1 end
    local result = options.ttl and not collection.ttl and { "no_ttl" } or apply(subject, options, first, last)
    reply[4 + count] = result
    if opened.mode.stop and type(result) == "table" then break end
  end
  finish(collection, opened.grows, began, count)
  reply[2], reply[3], reply[4] = collection.retired or 0, collection.id, matches and matches.cursor or false
  return reply
end

return batch
