-- A token is what an index files an item under. Values arrive encoded, as JSON or as a text that starts with "~" (see
-- values.ts), and a value's token is simply that encoding. A missing field has the token "null", and a value that
-- cannot be indexed has "other".
local limits = require("limits")

local QUOTE, ARRAY, OBJECT, TAGGED = 34, 91, 123, 126
local tokens = {}

local function unescape_one(escape, rest)
  if escape ~= "u" then
    return (({ b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" })[escape] or escape) .. rest
  end
  local code = tonumber(string.sub(rest, 1, 4), 16)
  local bytes = code < 128 and string.char(code)
    or string.char(224 + math.floor(code / 4096), 128 + math.floor(code / 64) % 64, 128 + code % 64)
  return bytes .. string.sub(rest, 5)
end

-- The text that a token stands for, or nil if it is no text. This does not use cjson, which would refuse half of a
-- surrogate pair.
function tokens.text(token)
  if string.byte(token) ~= QUOTE then return nil end
  return (string.gsub(string.sub(token, 2, -2), "\\(.)(%x*)", unescape_one))
end

-- The inverse of tokens.text.
function tokens.quote(text)
  local escaped = string.gsub(text, '[%z\1-\31"\\]', function(char)
    local short = { ["\b"] = "b", ["\f"] = "f", ["\n"] = "n", ["\r"] = "r", ["\t"] = "t", ['"'] = '"', ["\\"] = "\\" }
    return "\\" .. (short[char] or string.format("u%04x", string.byte(char)))
  end)
  escaped = string.gsub(escaped, "\237([\160-\191])(.)", function(middle, low)
    return string.format("\\u%04x", 0xd000 + string.byte(middle) % 64 * 64 + string.byte(low) % 64)
  end)
  return '"' .. escaped .. '"'
end

-- What a token counts as in a numeric comparison: a number, or text that is a plain decimal ("007" is not).
function tokens.number(token)
  if string.byte(token) == QUOTE then
    token = string.match(token, '^"(%-?%d+)"$') or string.match(token, '^"(%-?%d+%.%d+)"$')
    if not token or string.find(token, "^%-?0%d") then return nil end
  end
  local number = tonumber(token)
  return number == number and number or nil
end

-- Why a value cannot be indexed, if it cannot.
function tokens.fault(value)
  local first = string.byte(value)
  if first == ARRAY or first == OBJECT or first == TAGGED then return "unindexable" end
  local most = limits.INDEX_VALUE_BYTES
  if #value > most and #(tokens.text(value) or value) > most then return "long" end
end

function tokens.of(value)
  if not value then return "null" end
  return tokens.fault(value) and "other" or value
end

-- Returns the key under which the unique field lists a value. 200 and "200" have the same key. For a value that cannot
-- be a unique one, it returns nil and the reason.
function tokens.unique(value)
  if not value or value == "null" or value == "true" or value == "false" then return nil, "not_unique" end
  local fault = tokens.fault(value)
  if fault then return nil, fault == "long" and fault or "not_unique" end
  return string.byte(value) == QUOTE and string.sub(value, 2, -2) or value
end

return tokens
