-- Whether a group (see terms.lua) accepts a token.
local decimal = require("decimal")
local tokens = require("tokens")

local function set_of(list)
  local set = {}
  for _, value in ipairs(list) do set[value] = true end
  return set
end

-- Sorted sets order texts by their bytes. Lua's own `<` follows the server's locale, and could disagree with them.
local function compare_bytes(a, b)
  for i = 1, math.min(#a, #b) do
    local difference = string.byte(a, i) - string.byte(b, i)
    if difference ~= 0 then return difference end
  end
  return #a - #b
end

local function compare_numbers(number, bound, token)
  local limit = tonumber(bound)
  if number ~= limit then return number < limit and -1 or 1 end
  return decimal(string.match(token, '[^"]+'), bound)
end

-- `side` is 1 for a lower bound and -1 for an upper one.
local function passes(value, bound, side, compare, token)
  if bound == "-" or bound == "+" then return true end
  local order = side * compare(value, string.sub(bound, 2), token)
  return order > 0 or order == 0 and string.sub(bound, 1, 1) == "["
end

local function within(value, bounds, compare, token)
  return value and passes(value, bounds[1], 1, compare, token) and passes(value, bounds[2], -1, compare, token)
end

return function(group, token)
  if group.any then
    group.wanted = group.wanted or set_of(group.any)
    if not group.wanted[token] then return false end
  end
  if group.none then
    group.unwanted = group.unwanted or set_of(group.none)
    if group.unwanted[token] then return false end
  end
  return (not group.numbers or within(tokens.number(token), group.numbers, compare_numbers, token))
    and (not group.texts or within(tokens.text(token), group.texts, compare_bytes))
end
