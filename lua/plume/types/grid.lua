-- How a grid prints.
local class = require("plume.class")
local format = require("plume.format")

require("plume.types.land") -- Grid calls it for the option `wet`

local grid_text = {}

---@param edges number[]
---@return string
local function describe_axis(edges)
  local least, most = math.huge, 0
  for n = 2, #edges do
    least, most = math.min(least, edges[n] - edges[n - 1]), math.max(most, edges[n] - edges[n - 1])
  end
  local widths = format.number(least)
  if format.number(most) ~= widths then widths = widths .. " to " .. format.number(most) end
  return ("%s to %s m, in cells of %s m"):format(format.number(edges[1]), format.number(edges[#edges]), widths)
end

--- Where north lies at the middle of a grid, in degrees clockwise from y; nil where that is not known.
---@param grid Grid
---@return number?
function grid_text.north(grid)
  local x, y = grid.edges.x, grid.edges.y
  if not grid.has_positions or #x < 3 or #y < 3 then return nil end
  local step = (x[2] - x[1]) / 10
  local function lat(dx, dy) return (grid:latlon({ (x[1] + x[#x]) / 2 + dx, (y[1] + y[#y]) / 2 + dy, 0 })) end
  return math.deg(math.atan(lat(step, 0) - lat(-step, 0), lat(0, step) - lat(0, -step)))
end

class.extend("Grid", {
  summary = function(grid)
    local edges, rows = grid.edges, {}
    for n, axis in ipairs({ "x", "y", "z" }) do rows[n] = { axis, describe_axis(edges[axis]) } end
    if grid.has_positions then
      local x, y = edges.x, edges.y
      local lat, lon = grid:latlon({ (x[1] + x[#x]) / 2, (y[1] + y[#y]) / 2, 0 })
      rows[#rows + 1] = { "centre", ("lat %.4f, lon %.4f"):format(lat, lon) }
    end
    if grid.crs then rows[#rows + 1] = { "crs", format.cut(grid.crs, 70) } end
    local nx, ny, nz = table.unpack(grid.cells)
    return format.summary(("Grid of %d x %d x %d cells, %d wet"):format(nx, ny, nz, grid.wet_cells), rows)
  end,
})

return grid_text
