-- How a grid prints.
local class = require("plume.class")
local format = require("plume.format")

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

class.extend("Grid", {
  summary = function(grid)
    local edges, rows = grid.edges, {}
    for n, axis in ipairs({ "x", "y", "z" }) do rows[n] = { axis, describe_axis(edges[axis]) } end
    if grid.has_positions then
      local x, y = edges.x, edges.y
      local lat, lon = grid:latlon({ (x[1] + x[#x]) / 2, (y[1] + y[#y]) / 2, 0 })
      rows[#rows + 1] = { "centre", ("lat %.4f, lon %.4f"):format(lat, lon) }
    end
    local nx, ny, nz = table.unpack(grid.cells)
    return format.summary(("Grid of %d x %d x %d cells, %d wet"):format(nx, ny, nz, grid.wet_cells), rows)
  end,
})
