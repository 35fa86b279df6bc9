-- Values as short, aligned text: how the prompt prints plain tables.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local show = {}

local cut = format.cut

local WIDTH, DIGITS = 76, 6
local MOST_ROWS, LAST_ROWS, MOST_INNER_ROWS = 24, 3, 6

---@param value any
---@return boolean
local function is_plain_table(value)
  local metatable = debug.getmetatable(value)
  return type(value) == "table" and not (metatable and rawget(metatable, "__tostring"))
end

--- Text that cannot steer a terminal. Line ends and tabs stay.
---@param text string
---@return string
local function harmless(text)
  local function escape(bytes) return (bytes:gsub(".", function(byte) return "\\" .. byte:byte() end)) end
  text = text:gsub("[\0-\8\11-\31\127]", escape)
  return (text:gsub(utf8.len(text) and "\194[\128-\159]" or "[\128-\255]", escape))
end

--- A table's keys: those of its list first, then the others in order. Also the length of the list.
---@param value table
---@return any[], integer
local function keys_of(value)
  local keys, others = {}, {}
  while rawget(value, #keys + 1) ~= nil do keys[#keys + 1] = #keys + 1 end
  local length = #keys
  for key in next, value do
    if math.type(key) ~= "integer" or key < 1 or key > length then others[#others + 1] = key end
  end
  table.sort(others, function(a, b)
    if type(a) ~= type(b) then return type(a) < type(b) end
    if type(a) == "number" or type(a) == "string" then return a < b end
    return tostring(a) < tostring(b)
  end)
  return table.move(others, 1, #others, length + 1, keys), length
end

--- Times in the first year after 1970 are seconds since a mission began, and those after the year 9999 are no dates.
local EARLIEST_DATE, LATEST_DATE = 365 * 86400, 253402300800

--- Whether a key is that of a time or a list of times. A place in a list is if the list is.
---@param key any
---@param inherited? boolean
---@return boolean?
local function names_time(key, inherited)
  if type(key) ~= "string" then return inherited end
  return key:find("%f[%a]times?$") ~= nil
end

---@param value any
---@return string?
local function as_date(value)
  if type(value) ~= "number" or not (math.abs(value) >= EARLIEST_DATE and math.abs(value) < LATEST_DATE)
    then return nil end
  return core.format_time(value)
end

local inline

---@param key any
---@return string
local function label(key)
  return type(key) == "string" and key:find("^[%a_][%w_]*$") and key or "[" .. inline(key, 30) .. "]"
end

--- A value on one line of about `width` columns. The width shrinks inward, which also ends cycles.
---@param value any
---@param width integer
---@param dated? boolean whether its numbers are times
---@return string
function inline(value, width, dated)
  if dated and as_date(value) then return as_date(value) end
  if math.type(value) == "float" then return format.number(value, DIGITS) end
  if type(value) == "function" then return "function" end
  if type(value) == "string" then
    return '"' .. cut(harmless(value):gsub("[\n\t]", { ["\n"] = "\\n", ["\t"] = "\\t" }), math.max(width, 20)) .. '"'
  end
  if not is_plain_table(value) then return cut(harmless(class.heading(value)), math.max(width, 40)) end
  if width < 8 then return next(value) == nil and "{}" or "{...}" end
  local keys, length = keys_of(value)
  local items, used = {}, 2
  for n, key in ipairs(keys) do
    local name = n > length and label(key) .. " = " or ""
    local item = name .. inline(rawget(value, key), width - used - #name, names_time(key, dated))
    used = used + #item + 2
    if used > width + 2 and n > 1 then
      items[n] = ("... %d more"):format(#keys - n + 1)
      break
    end
    items[n] = item
  end
  return "{" .. table.concat(items, ", ") .. "}"
end

--- A row for each key, or for the first and the last ones of many.
---@param keys any[]
---@param row fun(key: any): string[]
---@param most integer
---@return string[][]
local function rows_for(keys, row, most)
  local rows = {}
  for n, key in ipairs(keys) do
    if #keys <= most or n < most - LAST_ROWS or n > #keys - LAST_ROWS then
      rows[#rows + 1] = row(key)
    elseif n == most - LAST_ROWS then
      rows[#rows + 1] = { "..." }
    end
  end
  return rows
end

--- The range of a list that holds only numbers, or else nil.
---@param list any[]
---@param dated? boolean
---@return string?
local function describe_numbers(list, dated)
  local least, most, missing = math.huge, -math.huge, 0
  for _, value in ipairs(list) do
    if type(value) ~= "number" then return nil end
    if value ~= value then
      missing = missing + 1
    else
      least, most = math.min(least, value), math.max(most, value)
    end
  end
  local range = missing < #list and (", from %s to %s"):format(inline(least, 0, dated), inline(most, 0, dated)) or ""
  return ("list of %d %s%s%s"):format(#list, dated and "times" or "numbers", range, missing > 0
    and (", %d NaN"):format(missing) or "")
end

--- The column names, if a list holds records of a few plain values.
---@param list any[]
---@return string[]?
local function record_columns(list)
  local seen = {}
  for _, record in ipairs(list) do
    if not is_plain_table(record) then return nil end
    for key, value in next, record do
      if type(key) ~= "string" or type(value) == "table" or type(value) == "userdata" then return nil end
      seen[key] = true
    end
  end
  local columns = keys_of(seen)
  return #columns > 0 and #columns <= 10 and columns or nil
end

---@param list table[]
---@param keys integer[]
---@param columns string[]
---@return string
local function describe_records(list, keys, columns)
  local rows = rows_for(keys, function(n)
    local row = { tostring(n) }
    for c, column in ipairs(columns) do
      local value = rawget(list[n], column)
      row[c + 1] = value == nil and "" or inline(value, 30, names_time(column))
    end
    return row
  end, MOST_ROWS // 2)
  local heading = { "" }
  for c, column in ipairs(columns) do heading[c + 1] = label(column) end
  table.insert(rows, 1, heading)
  return ("list of %s\n%s"):format(format.count(#list, "row"), format.columns(rows, ("r"):rep(#heading), "  "))
end

--- What stands beside a key. A few tables that do not fit on a line, as in a matrix, get a line each.
---@param item any
---@param indent integer
---@param dated? boolean
---@return string
local function describe_item(item, indent, dated)
  -- Sentences are of no use cut short.
  local line = inline(item, type(item) == "string" and 400 or WIDTH - indent, dated)
  if not is_plain_table(item) or not line:find("...", 1, true) then return line end
  local keys, length = keys_of(item)
  if #keys > MOST_INNER_ROWS then return line end
  local lines = {}
  for n, key in ipairs(keys) do
    local name = n > length and label(key) .. " = " or ""
    lines[n] = name .. inline(rawget(item, key), WIDTH - indent - #name, names_time(key, dated))
  end
  return "{" .. table.concat(lines, ",\n" .. (" "):rep(indent + 1)) .. "}"
end

---@param value table
---@param dated? boolean
---@return string
local function describe_table(value, dated)
  local keys, length = keys_of(value)
  local is_list = length == #keys
  local columns = is_list and record_columns(value)
  if columns then return describe_records(value, keys, columns) end
  local line = is_list and inline(value, WIDTH, dated)
  if line and not line:find("...", 1, true) then return line end
  local numbers = is_list and describe_numbers(value, dated)
  if numbers then return numbers .. "\n  " .. line end
  local rows = rows_for(keys, function(key) return { label(key), rawget(value, key), key = key } end, MOST_ROWS)
  local widest = 0
  for _, row in ipairs(rows) do widest = math.max(widest, utf8.len(row[1])) end
  for _, row in ipairs(rows) do
    if row[2] ~= nil then row[2] = describe_item(row[2], widest + 4, names_time(row.key, dated)) end
  end
  return format.summary(is_list and "list of " .. format.count(length, "value")
    or "table of " .. format.count(#keys, "value"), rows)
end

--- A value on one line.
---@param value any
---@return string
function show.brief(value)
  return inline(value, WIDTH - 20)
end

---@param value any
---@param dated? boolean
---@return string
local function describe(value, dated)
  if dated and as_date(value) then return as_date(value) end
  if value ~= value then return "NaN" end
  local callable = type(value) == "function" or is_plain_table(value) and debug.getmetatable(value)
  local entry = callable and require("plume.help.index").entry_of_function(value)
  if entry then return ("%s\n  help(%q) tells more"):format(entry.usage, entry.name) end
  return is_plain_table(value) and describe_table(value, dated) or harmless(tostring(value))
end

--- A plain table as text, and any other value as it is.
---@param value any
---@return any
function show.contents(value)
  return is_plain_table(value) and describe(value) or value
end

--- Prints the values of an expression as the prompt does. A number alone is a time if the expression ends in the name
--- of one, as `belief.time` and `field.times[2]` do.
---@param code string
---@param ... any
function show.print(code, ...)
  local name = code:gsub("%s*%-%-.*", ""):gsub("%b[]$", ""):match("[%w_]*$")
  local dated = select("#", ...) == 1 and names_time(name)
  local texts, separator = {}, "\t"
  for n = 1, select("#", ...) do
    texts[n] = describe((select(n, ...)), dated)
    if texts[n]:find("\n") then separator = "\n" end
  end
  print(table.concat(texts, separator))
end

return show
