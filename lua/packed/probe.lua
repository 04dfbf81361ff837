-- Looks at the summaries of some blocks, so that a query can pass over those that cannot hold its values. A Bloom
-- filter is tested here, because it is far too large to send. It writes nothing.
--
-- ARGV   JSON: the names of the `blocks`, and `terms`. Each term has the `part` with its field's summary and, if it
--        wants only certain values, their `hashes` in pairs.
-- Reply  the status "ok", then for each block and each term in turn: 0 if the block has none of the values, 1 if it may
--        have some, or the bytes of a summary that lists its values.
local bloom = require("packed/bloom")
local directory = require("packed/directory")

local asked, collection = cjson.decode(ARGV[1]), { keys = require("keys") }

local function judge(key, term)
  local summary = redis.pcall("HGET", key, term.part)
  -- The block was written before its field was indexed. Or it is gone or damaged, which its reader will find out.
  if type(summary) ~= "string" then return 1 end
  if not bloom.is_filter(summary) then return summary end
  if not term.hashes then return 1 end
  for _, pair in ipairs(term.hashes) do
    if bloom.may_hold(summary, pair[1], pair[2]) then return 1 end
  end
  return 0
end

local reply = { redis.status_reply("ok") }
for _, name in ipairs(asked.blocks) do
  for _, term in ipairs(asked.terms) do reply[#reply + 1] = judge(directory.block_key(collection, name), term) end
end
return reply
