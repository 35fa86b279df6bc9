-- The files of a study's folder: on each line a name, a space and its value. They are data, never code.
local core = require("plume.core")

local record = {}

local NOT_FINITE = { inf = math.huge, ["-inf"] = -math.huge, nan = 0 / 0, ["-nan"] = 0 / 0 }

--- A value as it is stored: numbers read back exactly, and a list has spaces between its items.
---@param value any
---@return string
function record.text(value)
  if math.type(value) == "float" then
    local short = ("%.15g"):format(value)
    return tonumber(short) == value and short or ("%.17g"):format(value)
  end
  if type(value) ~= "table" then return (tostring(value):gsub("%c", " ")) end
  local items = {}
  for n, item in ipairs(value) do items[n] = record.text(item) end
  return table.concat(items, " ")
end

--- The numbers in a stored value; nil if it holds anything else.
---@param text string?
---@return number[]?
function record.numbers(text)
  local numbers = {}
  for word in (text or ""):gmatch("%S+") do
    local number = tonumber(word) or NOT_FINITE[word]
    if not number then return nil end
    numbers[#numbers + 1] = number + 0.0
  end
  return text and numbers
end

--- The whole text of a file, with its names in order.
---@param values table<string, any>
---@return string
function record.lines(values)
  local lines = {}
  for name, value in pairs(values) do lines[#lines + 1] = name .. " " .. record.text(value) .. "\n" end
  table.sort(lines)
  return table.concat(lines)
end

--- The values of a file by name, as text. A last line that was cut short is left out.
---@param path string
---@return table<string, string>
function record.read(path)
  local file <close> = core.file_kind(path) == "file" and io.open(path, "rb") or nil
  if not file then core.fail(path .. ": cannot read this file") end
  local values = {}
  for line in file:lines("L") do
    local name, text = line:match("^([%w_]+) ([^%c]*)\r?\n")
    if name then values[name] = text end
  end
  return values
end

--- The 64-bit FNV-1a hash of a text.
---@param text string
---@return integer
function record.hash(text)
  local hash = 0xcbf29ce484222325
  for n = 1, #text do hash = (hash ~ text:byte(n)) * 0x100000001b3 end
  return hash
end

return record
