-- Adds to the encoded value `old`, which counts as 0 if it is missing or null. `increment` is { field, by, min?, max?
-- }. Returns the encoded sum, or nil and a refusal.
local encode_number = require("encode_number")

local SAFE = 2 ^ 53 - 1

return function(old, increment)
  local field, by, min, max = increment.field, increment.by, increment.min, increment.max
  local number = (not old or old == "null") and 0 or tonumber(old)
  if not number then return nil, { "not_number", field, old } end
  local total = number + by
  local is_finite = total - total == 0
  local were_whole = number % 1 == 0 and math.abs(number) <= SAFE and by % 1 == 0
  if not is_finite or were_whole and math.abs(total) > SAFE then return nil, { "inexact", field, old or "0" } end
  local text = encode_number(total)
  if min and total < min then return nil, { "below_min", field, text, encode_number(min) } end
  if max and total > max then return nil, { "above_max", field, text, encode_number(max) } end
  return text
end
