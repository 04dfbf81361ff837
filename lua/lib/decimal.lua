-- Compares two numbers digit by digit, because different decimals can round to the same double. Returns a negative
-- number if the first is smaller, 0 if they are equal, and otherwise a positive one.
local function split(text)
  local sign = string.byte(text) == 45 and -1 or 1
  local whole, fraction, exponent = string.match(text, "^[-+]?(%d*)%.?(%d*)[eE]?([-+]?%d*)$")
  if not whole then return sign, math.huge, "" end
  local zeros, digits = string.match(whole .. fraction, "^(0*)(.*)")
  return digits == "" and 0 or sign, #whole - #zeros + (tonumber(exponent) or 0), digits
end

return function(a, b)
  local sign, size, digits = split(a)
  local other_sign, other_size, other_digits = split(b)
  if sign ~= other_sign or sign == 0 then return sign - other_sign end
  if size ~= other_size then return size < other_size and -sign or sign end
  for at = 1, math.max(#digits, #other_digits) do
    local difference = (string.byte(digits, at) or 48) - (string.byte(other_digits, at) or 48)
    if difference ~= 0 then return sign * difference end
  end
  return 0
end
