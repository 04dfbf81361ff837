-- Adds items. The arguments and the reply are those of batch.lua.
--
-- Subject  the item's score, or "" for now.
-- Options  `ttl` (see expiry.time).
-- Mode     also `trial`, to check the items and write none. And `checkpoint`: a name, a serial number and a text, which
--          are stored together with the items. If that name already has this serial number or a higher one, the reply
--          is "stale" and nothing is written.
-- Result   the item's id.
local batch = require("batch")
local insert = require("insert")

local opened, refusal = batch.open(true)
if refusal then return refusal end
local collection, mode, args = opened.collection, opened.mode, opened.args

if mode.checkpoint and not require("checkpoint")(collection, mode.checkpoint) then return { "stale" } end
-- A trial puts its items in a draft, which is never written.
if mode.trial then require("change").start_draft(collection) end

return batch.run(opened, function(score, options, first, last)
  return insert(collection, args, first, last, score, options.ttl)
end)
