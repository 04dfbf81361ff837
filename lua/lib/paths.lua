-- Reads the value at a path such as "res.statusCode" from an item's encoded fields. It follows the same rules as
-- `valueAtPath` in lib/input/paths.ts, so that an index and a filter find the same value.
local encode_number = require("encode_number")
local tokens = require("tokens")

local paths = {}

-- Stands for a value that an index cannot hold: an object, an array, a Date and so on.
local UNINDEXABLE = "[]"

-- Decodes JSON, but leaves every text as it was written, with its escapes. That is the form that an index needs, and
-- cjson would refuse to unescape half of a surrogate pair.
local ESCAPED_AGAIN = { [""] = "\\\\", ['"'] = '\\\\\\"', ["\\"] = "\\\\\\\\" }
local function decode_json(text) return cjson.decode((string.gsub(text, '\\(["\\]?)', ESCAPED_AGAIN))) end

-- devalue escapes more characters than JSON does. This gives the text as JSON writes it.
local function as_in_json(text) return string.sub(tokens.quote(tokens.text('"' .. text .. '"')), 2, -2) end

-- devalue's format is a flat JSON array. Its first entry is the value itself, and arrays and objects hold the positions
-- of their parts. A negative position stands for a value that JSON lacks.
local SPECIAL = { [-2] = cjson.null, [-3] = 0 / 0, [-4] = math.huge, [-5] = -math.huge, [-6] = -1 / math.huge }
local SPARSE_ARRAY = -7

local function decode_devalue(text)
  local entries, decoded = decode_json(text), {}
  local function value_at(position)
    if position < 0 then return SPECIAL[position] end
    local entry = entries[position + 1]
    if type(entry) ~= "table" then return type(entry) == "string" and as_in_json(entry) or entry end
    -- A part can appear twice, or inside itself.
    if decoded[position] then return decoded[position] end
    local value, kind = {}, entry[1]
    decoded[position] = value
    if kind == nil then
      for key, part in pairs(entry) do value[as_in_json(key)] = value_at(part) end
    elseif kind == "null" then -- an object without a prototype
      for at = 2, #entry, 2 do value[as_in_json(entry[at])] = value_at(entry[at + 1]) end
    elseif kind == "Entries" then -- an object with a "__proto__" key (see values.ts)
      for _, pair in pairs(value_at(entry[2])) do value[pair[1]] = pair[2] end
    elseif kind == SPARSE_ARRAY then
      for at = 3, #entry, 2 do value[entry[at] + 1] = value_at(entry[at + 1]) end
    elseif type(kind) == "number" then
      for at, part in ipairs(entry) do value[at] = value_at(part) end
    end
    -- Any other kind, such as a Date or a Map, has no parts that a path could name.
    return value
  end
  return value_at(0)
end

-- The parts of an encoded value as Lua tables. A value that has no parts, or was damaged from outside, gives nil.
local function decode(text)
  local first = string.sub(text or "", 1, 1)
  if first ~= "{" and first ~= "[" and first ~= "~" then return nil end
  local is_devalue = first == "~"
  local ok, value = pcall(is_devalue and decode_devalue or decode_json, is_devalue and string.sub(text, 2) or text)
  return ok and value or nil
end

local function encode(value)
  if type(value) == "table" then return UNINDEXABLE end
  if type(value) == "string" then return '"' .. value .. '"' end
  if type(value) == "number" then return encode_number(value) end
  return value == cjson.null and "null" or tostring(value)
end

-- Calls `visit(start, rest)` for each way to cut the path at a dot, until that returns something.
local function each_cut(path, visit)
  for dot in string.gmatch(path, "()%.") do
    local found = visit(string.sub(path, 1, dot - 1), string.sub(path, dot + 1))
    if found then return found end
  end
end

-- Returns the encoded value at `path` inside `value`, or nil. `searched` keeps it out of an array that contains itself.
local function search(value, path, searched)
  if type(value) ~= "table" or searched[value] == path then return nil end
  searched[value] = path
  local is_array = type((next(value))) == "number"
  if is_array and not string.find(path .. ".", "^%d+%.") then
    -- A name is read from every element, so whatever is found makes an array.
    for _, element in pairs(value) do
      if search(element, path, searched) then return UNINDEXABLE end
    end
    return nil
  end
  local function part(key)
    if not is_array then return value[key] end
    if key == "0" or string.find(key, "^[1-9]%d*$") then return value[key + 1] end
  end
  if part(path) ~= nil then return encode(part(path)) end
  return each_cut(path, function(key, rest) return search(part(key), rest, searched) end)
end

-- Returns the encoded value that is nested at `path`, or nil. `field(name)` gives the item's encoded field.
function paths.find(path, field)
  return each_cut(path, function(name, rest)
    local outer = decode(field(name))
    return outer and search(outer, string.sub(tokens.quote(rest), 2, -2), {})
  end)
end

return paths
