-- The article's figures that need no data, as parts for plume.figure.
local plume = require("plume")

local diagrams = {}

local STEPS = 72
local AZIMUTH, ELEVATION = math.rad(5), math.rad(55)

--- A series through points in space, as seen from one side and from above.
---@param points number[][]
---@param series table its other options
---@return table
local function seen(points, series)
  series.x, series.y = {}, {}
  for n, point in ipairs(points) do
    local x, y, z = table.unpack(point)
    local away = y * math.cos(AZIMUTH) - x * math.sin(AZIMUTH)
    series.x[n] = x * math.cos(AZIMUTH) + y * math.sin(AZIMUTH)
    series.y[n] = away * math.sin(ELEVATION) - z * math.cos(ELEVATION)
  end
  return series
end

--- The surface on which a stationary model's correlation is 1/e, with its semi-axes, of length √λ/κ.
---@param model userdata
---@return table
function diagrams.ellipsoid(model)
  local here, lengths = model:at({ i = 1, j = 1, k = 1 }), {}
  for n, range in ipairs(here.principal) do lengths[n] = range / -math.log(0.05) end
  local function point(...)
    local sum = { 0, 0, 0 }
    for n, share in ipairs({ ... }) do
      for d = 1, 3 do sum[d] = sum[d] + share * lengths[n] * here.axes[n][d] end
    end
    return sum
  end
  local wires = {}
  local function add_wire(at)
    for step = 0, STEPS do wires[#wires + 1] = at(2 * math.pi * step / STEPS) end
    wires[#wires + 1] = { 0 / 0, 0 / 0, 0 / 0 }
  end
  local function on_surface(along, around)
    return point(math.cos(along), math.sin(along) * math.cos(around), math.sin(along) * math.sin(around))
  end
  for n = 1, 7 do add_wire(function(angle) return on_surface(math.pi * n / 8, angle) end) end
  for n = 1, 4 do add_wire(function(angle) return on_surface(angle, math.pi * n / 4) end) end

  local reach = 1.1 * lengths[1]
  local part = { seen(wires, { colour = "#c4c4c4" }), title = "The surface where the correlation is 0.37",
    xlabel = "across the view (m)", ylabel = "up the view (m)",
    xrange = { -reach, reach }, yrange = { -0.66 * reach, 0.66 * reach } }
  for n, tip in ipairs({ point(1), point(0, 1), point(0, 0, 1) }) do
    part[n + 1] = seen({ point(), tip }, { style = "both", shape = "circle", colour = ({ "blue", "red", "green" })[n],
      label = ("v%d: %.2f m"):format(n, lengths[n]) })
  end
  return part
end

--- A model whose log κ² is one function of its basis.
---@param grid userdata
---@param basis integer[]
---@param coefficient integer
---@return userdata
local function only(grid, basis, coefficient)
  local theta = {}
  for n = 1, 7 * basis[1] * basis[2] * basis[3] + 1 do theta[n] = n == coefficient and 1 or 0 end
  return plume.Model(grid, "NA", { theta = theta, basis = basis })
end

--- The splines along one axis.
---@param count integer
---@return table
function diagrams.splines(count)
  local grid = plume.Grid{ cells = { STEPS, 1, 1 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 } }
  local part = { x = {}, title = "The clamped B-splines along one axis", xlabel = "share of the axis",
    ylabel = "weight" }
  for step = 0, STEPS do part.x[step + 1] = step / STEPS end
  for spline = 1, count do
    local model, y = only(grid, { count, 1, 1 }, spline), {}
    for n, x in ipairs(part.x) do y[n] = math.log(model:at({ x, 0.5, 0.5 }).kappa2) end
    part[spline] = { y = y, label = "B" .. spline }
  end
  return part
end

--- One function of the basis in three dimensions, a product of splines, as a field.
---@param grid userdata
---@param coefficient integer its place among a parameter's 27
---@return userdata
function diagrams.basis_function(grid, coefficient)
  local model = only(grid, { 3, 3, 3 }, coefficient)
  return plume.Field(grid, function(x, y, z) return math.log(model:at({ x, y, z }).kappa2) end, { name = "weight" })
end

return diagrams
