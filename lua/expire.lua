-- One step of freeing the items that have expired.
--
-- Reply  "ok", and 1 if another step would free more. Or a refusal.
local change = require("change")
local housekeeping = require("housekeeping")
local places = require("places")
local state = require("state")

local AT_ONCE = 250

local collection, refusal = state.read()
refusal = refusal or change.begin(collection, false)
if refusal then return refusal end
if not collection.ttl then return { "ok", 0 } end

places.start_batch(collection)
local left, freed = housekeeping.expire(collection, AT_ONCE)
change.commit(collection)
return { "ok", left > 0 and freed > 0 and 1 or 0 }
