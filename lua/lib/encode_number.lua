-- Writes a number exactly as JavaScript does. An index goes by the text of a value, so "1e+21" must not become "1e21".
local SAFE = 2 ^ 53 - 1

-- Returns the fewest digits that read back as this positive number, and how many of them stand before the point.
local function shortest(number)
  for precision = number < 1e-307 and 0 or 14, 16 do
    local lead, rest, exponent = string.match(string.format("%." .. precision .. "e", number), "(%d)%.?(%d*)e(.+)")
    local digits, tail = lead .. rest, "e" .. exponent - precision
    -- Just above a power of two, doubles lie twice as far apart as just below it. There the digits rounded up may read
    -- back as the number although the nearest digits do not.
    local above = string.sub(digits, 1, -2) .. math.min(string.sub(digits, -1) + 1, 9)
    digits = tonumber(digits .. tail) == number and digits or tonumber(above .. tail) == number and above
    if digits then return string.match(digits, "^(.-)0*$"), exponent + 1 end
  end
end

local function encode_number(number)
  if number ~= number then return "NaN" end
  if number < 0 or 1 / number < 0 then return "-" .. encode_number(math.abs(number)) end
  if number == math.huge then return "Infinity" end
  if number % 1 == 0 and number <= SAFE then return string.format("%.0f", number) end
  local digits, point = shortest(number)
  if point > 21 or point <= -6 then
    return string.gsub(digits, "^(.)(.+)", "%1.%2") .. (point > 0 and "e+" or "e") .. point - 1
  end
  if point <= 0 then return "0." .. string.rep("0", -point) .. digits end
  if point >= #digits then return digits .. string.rep("0", point - #digits) end
  return string.sub(digits, 1, point) .. "." .. string.sub(digits, point + 1)
end

return encode_number
