-- Numbers and tables as text for people.
local format = {}

--- A number to a few significant digits (4 by default), without an exponent where that reads better.
---@param value number
---@param digits? integer
---@return string
function format.number(value, digits)
  digits = digits or 4
  if value ~= value then return "NaN" end
  local size = math.abs(value)
  if size >= 10 ^ digits - 0.5 and size < 1e9 then return ("%.0f"):format(value) end
  return ("%." .. digits .. "g"):format(value)
end

--- "1 frame", "3 frames".
---@param count integer
---@param noun string
---@return string
function format.count(count, noun)
  return ("%d %s%s"):format(count, noun, count == 1 and "" or "s")
end

--- Rows of text in aligned columns. `align` has an "l" or an "r" for each column; the rest go left.
---@param rows string[][]
---@param align? string
---@param indent? string
---@return string
function format.columns(rows, align, indent)
  local widths, lines = {}, {}
  for _, row in ipairs(rows) do
    for n, cell in ipairs(row) do widths[n] = math.max(widths[n] or 0, utf8.len(cell) or #cell) end
  end
  for r, row in ipairs(rows) do
    local cells = {}
    for n, cell in ipairs(row) do
      local gap = (" "):rep(widths[n] - (utf8.len(cell) or #cell))
      cells[n] = (align or ""):sub(n, n) == "r" and gap .. cell or cell .. gap
    end
    lines[r] = (indent or "") .. table.concat(cells, "  "):gsub(" +$", "")
  end
  return table.concat(lines, "\n")
end

--- A heading over indented rows of a label and its text: how every object prints.
---@param heading string
---@param rows string[][]
---@return string
function format.summary(heading, rows)
  return #rows == 0 and heading or heading .. "\n" .. format.columns(rows, nil, "  ")
end

return format
