-- The one CSV writer, for every result that is a table of numbers.
local core = require("plume.core")
local extension = require("plume.extension")

local csv = {}

local LINES_IN_BLOCK = 4096

--- The fewest digits that read back as the same number.
---@param value number
---@return string
local function number_cell(value)
  if value ~= value then return "NaN" end
  if math.type(value) == "integer" then return ("%d"):format(value) end
  local text = ("%.15g"):format(value)
  if tonumber(text) ~= value then text = ("%.16g"):format(value) end
  if tonumber(text) ~= value then text = ("%.17g"):format(value) end
  return text
end

--- Text that stays text: no control codes, and an apostrophe before what a spreadsheet would run.
---@param text string
---@return string
local function text_cell(text)
  text = text:gsub("[\0-\31\127]", " "):gsub("\194[\128-\159]", " ")
  if text:find("^ *[=+%-@]") then text = "'" .. text end
  if text:find('[",;]') or text:find("^[ #]") or text:find(" $") then
    text = '"' .. text:gsub('"', '""') .. '"'
  end
  return text
end

---@param row any[]
---@param width integer
---@return string
local function line(row, width)
  local cells = {}
  for n = 1, width do
    local value = row[n]
    cells[n] = value == nil and "" or type(value) == "number" and number_cell(value) or text_cell(tostring(value))
  end
  return table.concat(cells, ",") .. "\n"
end

--- Refuses the extension of another format.
---@param path string
function csv.check_name(path)
  extension.check(path, { "CSV", "plain text" }, "this table is written as CSV, so use .csv")
end

--- Writes a header and rows of numbers or text; nil is an empty cell. For a long table, `rows` may be a
--- function that gives row n, and nil after the last. The old file stays whole if this fails.
---@param path string
---@param header string[]
---@param rows any[][]|fun(n: integer): any[]?
function csv.write(path, header, rows)
  csv.check_name(path)
  local row_at = type(rows) == "function" and rows or function(n) return rows[n] end
  local blocks, lines = {}, { line(header, #header) }
  for n = 1, math.maxinteger do
    local row = row_at(n)
    if not row then break end
    lines[#lines + 1] = line(row, #header)
    if #lines == LINES_IN_BLOCK then blocks[#blocks + 1], lines = table.concat(lines), {} end
  end
  blocks[#blocks + 1] = table.concat(lines)
  core.write_file(path, table.concat(blocks))
end

return csv
