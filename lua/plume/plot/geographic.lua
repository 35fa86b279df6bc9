-- The layers of a grid as maps with north up.
local Projection = require("plume.chart.projection")
local core = require("plume.core")

local geographic = {}

--- A copy of a layer's panel that shows the grid as it lies on the Earth. What is drawn on it keeps the grid's metres.
---@param panel Panel
---@param grid Grid
---@param options PlotOptions
---@return Panel
function geographic.panel(panel, grid, options)
  if not grid.has_positions then
    options:fail('axes = "degrees" needs latitudes and longitudes, and the grid has none; give it a crs or positions')
  end
  local edges = grid.edges
  local function degrees(x, y) return grid:latlon({ x, y, 0 }) end
  local lat, lon = degrees(panel.x:value(0.5), panel.y:value(0.5))
  local projection = Projection.around({ lat }, { lon })
  local function projected(x, y) return { projection:forward(degrees(x, y)) } end
  local function place(x, y)
    local point = x == x and core.try(projected, x, y) or { 0 / 0, 0 / 0 }
    return point[1], point[2]
  end
  local xs, ys, corners = {}, {}, {}
  for _, y in ipairs(edges.y) do
    for _, x in ipairs(edges.x) do
      local n = #xs + 1
      xs[n], ys[n] = place(x, y)
      corners[2 * n - 1], corners[2 * n] = xs[n], ys[n]
    end
  end
  local map = projection:panel(xs, ys, 0)
  map.map, map.warp = true, { x = panel.x, y = panel.y, place = place, corners = corners }
  return map
end

return geographic
