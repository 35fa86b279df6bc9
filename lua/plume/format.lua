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
  if size >= 10 ^ digits - 0.5 and size < 1e10 then return ("%.0f"):format(value) end
  return ("%." .. digits .. "g"):format(value)
end

--- Units as they follow a number: " m", or nothing for pure numbers such as CF's "1", "1e-3" and "(1e-3)^2", which
--- would read as a multiplier. Beside other units, "1e-3" is "ppt".
---@param units? string
---@return string
function format.units(units)
  if not units or not units:gsub("(%d%.?)[eE]([-+]?%d)", "%1%2"):find("[^%d%s.()^*+-]") then return "" end
  return " " .. units:gsub("^(%(?)1%.?0*[eE]%-0*3%f[%D]", "%1ppt"):gsub("^(%(?)0%.001%f[%D]", "%1ppt")
end

--- Seconds as "40 s", "25 min", "3.2 h" or "12 days".
---@param seconds number
---@return string
function format.duration(seconds)
  for _, unit in ipairs({ { 86400, "days" }, { 3600, "h" }, { 60, "min" } }) do
    if seconds >= 2 * unit[1] then return ("%s %s"):format(format.number(seconds / unit[1], 2), unit[2]) end
  end
  return format.number(seconds, 2) .. " s"
end

--- "1 frame", "3 frames".
---@param count integer
---@param noun string
---@return string
function format.count(count, noun)
  return ("%d %s%s"):format(count, noun, count == 1 and "" or "s")
end

--- Text of at most `width` characters, ending in "..." if it was longer.
---@param text string
---@param width integer
---@return string
function format.cut(text, width)
  return utf8.len(text) > width and text:sub(1, utf8.offset(text, width - 2) - 1) .. "..." or text
end

--- The columns of the window.
---@return integer
function format.width()
  local host = package.loaded["plume.host"]
  return host and host.width() or 79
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
