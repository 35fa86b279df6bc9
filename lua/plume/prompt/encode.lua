-- Any Lua value as one line of JSON. dkjson's own encoder rounds to 14 digits, which is too few for a time.
local class = require("plume.class")
local json = require("dkjson")
local members = require("plume.prompt.members")

local encode = {}

--- Twice the values of a field of a million cells. A table that holds another many times over ends here too.
local MOST_VALUES = 2000000

--- Below this many levels the parsers of other languages do not run out of stack.
local DEEPEST = 100

--- So that one long string, held many times, cannot fill the memory.
local MOST_BYTES = 1 << 27

--- A string, with U+FFFD for each byte that is not UTF-8.
---@param text string
---@return string
function encode.text(text)
  local pieces, from = {}, 1
  while true do
    local _, bad = utf8.len(text, from)
    pieces[#pieces + 1] = text:sub(from, bad and bad - 1)
    if not bad then return json.quotestring(table.concat(pieces, "\u{FFFD}")) end
    from = bad + 1
  end
end

--- A number that reads back the same, or null.
---@param number number
---@return string
local function encode_number(number)
  if math.type(number) == "integer" then return tostring(number) end
  if number ~= number or math.abs(number) == math.huge then return "null" end
  local short = tostring(number)
  return tonumber(short) == number and short or ("%.17g"):format(number)
end

--- The properties of a Plume object, without those that it cannot give. A Fleet has none, and is the list of its paths.
---@param object any
---@return table
local function properties(object)
  local found = {}
  for name in pairs(members.names(object, ".")) do
    local read, value = pcall(function() return object[name] end)
    if read and type(value) ~= "function" and not name:find("^_") then found[name] = value end
  end
  if class.name(object) == "Fleet" then return table.move(object, 1, #object, 1, {}) end
  return found
end

--- The keys of a table, in the order of their names unless it is a list.
---@param holder table
---@return any[] keys, boolean is_list
local function keys_of(holder)
  local keys, is_list = {}, true
  for key in next, holder do keys[#keys + 1] = key end
  for n = 1, #keys do is_list = is_list and rawget(holder, n) ~= nil end
  if not is_list then table.sort(keys, function(a, b) return tostring(a) < tostring(b) end) end
  return keys, is_list
end

--- The JSON of a value. A table or an object that is met within itself is "<cycle>". Raises an error for a value that
--- is too large, since a part of it would pass for the whole.
---@param root any
---@return string
function encode.value(root)
  local open, values, bytes = {}, 0, 0
  local function text(value)
    bytes = bytes + #value
    if bytes > MOST_BYTES then error(("a value has over %d bytes of text; ask for a part"):format(MOST_BYTES), 0) end
    return encode.text(value)
  end
  local function visit(value, depth)
    values = values + 1
    if values > MOST_VALUES then error(("a value has over %d parts; ask for fewer"):format(MOST_VALUES), 0) end
    if depth > DEEPEST then error(("a value is over %d tables deep; ask for a part"):format(DEEPEST), 0) end
    local kind = type(value)
    if kind == "number" then return encode_number(value) end
    if kind == "string" then return text(value) end
    if kind == "boolean" then return tostring(value) end
    if kind == "nil" or rawequal(value, json.null) then return "null" end
    if open[value] then return '"<cycle>"' end
    local is_object = members.plume_type(value)
    if kind ~= "table" and not is_object then return ('"<%s>"'):format(kind) end
    local holder, items = is_object and properties(value) or value, {}
    local keys, is_list = keys_of(holder)
    open[value] = true
    for n, key in ipairs(keys) do
      items[n] = is_list and visit(rawget(holder, n), depth + 1)
        or text(tostring(key)) .. ":" .. visit(rawget(holder, key), depth + 1)
    end
    open[value] = nil
    return (is_list and "[%s]" or "{%s}"):format(table.concat(items, ","))
  end
  return visit(root, 1)
end

return encode
