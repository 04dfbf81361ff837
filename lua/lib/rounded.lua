-- A value's count is listed to six binary digits, so that most writes to a common value leave the list alone.
-- It only ranks the values: their sets have the exact counts.
return function(size)
  if size < 64 then return size end
  local _, digits = math.frexp(size)
  return size - size % 2 ^ (digits - 6)
end
