-- Drawing in a grid's metres on a map that shows the grid turned or bent.
local warped = {}

--- A line is cut into pieces no longer than the grid's width over this, so that it bends with the grid.
local PIECES = 32

--- How a grid lies on a map.
---@class Warp
---@field x Axis the grid's own
---@field y Axis
---@field place fun(x: number, y: number): number, number on the map; NaN where it has none
---@field corners number[] of the cells on the map, x and y in turn, along x first

---@param points number[]
---@param longest number
---@return number[]
local function subdivided(points, longest)
  local line = { points[1], points[2] }
  for n = 3, #points, 2 do
    local dx, dy = points[n] - points[n - 2], points[n + 1] - points[n - 1]
    local length = math.sqrt(dx * dx + dy * dy)
    local pieces = length > longest and math.ceil(math.min(length / longest, 4 * PIECES)) or 1
    for k = 1, pieces - 1 do
      line[#line + 1], line[#line + 2] = points[n - 2] + dx * k / pieces, points[n - 1] + dy * k / pieces
    end
    line[#line + 1], line[#line + 2] = points[n], points[n + 1]
  end
  return line
end

--- The view of a map as its layers see it: with the grid's axes, and a mesh that is the grid's cells.
---@param map View
---@param warp Warp
---@return View
function warped.view(map, warp)
  local view = setmetatable({ x = warp.x, y = warp.y }, { __index = map })
  function view.at(_, x, y) return map:at(warp.place(x, y)) end
  function view:line(points, style) map.line(self, subdivided(points, (warp.x.high - warp.x.low) / PIECES), style) end
  function view.mesh(_, x_edges, _, inks)
    map.canvas:cells_between(map:placed(warp.corners), #x_edges - 1, inks, map.page.resolution)
  end
  return view
end

return warped
