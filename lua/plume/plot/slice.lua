-- One layer or vertical section of a grid.
local Axis = require("plume.chart.axis")
local Options = require("plume.plot.options")
local format = require("plume.format")
local grid_text = require("plume.types.grid")

--- Axes are numbered 1, 2, 3 for x, y, z.
---@class Slice
---@field grid Grid
---@field edges number[][] by axis
---@field normal integer the axis that it cuts
---@field across integer the axis that runs to the right
---@field upright integer the other one
---@field index integer of its cells along the normal
local Slice = {}
Slice.__index = Slice

local NAMES = { "x", "y", "z" }

--- The cell between these edges that holds a coordinate; the outer faces count as inside.
---@param edges number[]
---@param coordinate number
---@return integer?
local function locate(edges, coordinate)
  if coordinate < edges[1] or coordinate > edges[#edges] then return nil end
  local index = 1
  while index < #edges - 1 and coordinate >= edges[index + 1] do index = index + 1 end
  return index
end

--- The axis that the options cut, and the cells along it. Without x, y or z: all layers, or the one section of
--- a grid that is a single cell wide.
---@param edges number[][]
---@param options PlotOptions
---@return integer, integer[]
local function chosen_cells(edges, options)
  local normal, indices = nil, {}
  for axis, name in ipairs(NAMES) do
    local coordinates = options:several(name, "a number of metres", Options.is_finite)
    if coordinates and normal then options:fail("give one of x, y and z, not %s and %s", NAMES[normal], name) end
    for n, coordinate in ipairs(coordinates or {}) do
      local along = edges[axis]
      -- The surface belongs to the top layer, even where that starts a little below it.
      if axis == 3 and coordinate == 0 and along[1] > 0 and 2 * along[1] < along[2] then coordinate = along[1] end
      normal, indices[n] = axis, locate(along, coordinate) or options:fail(
        "%s = %g is outside the grid, which spans %g to %g m", name, coordinate, along[1], along[#along])
    end
  end
  if normal then return normal, indices end
  if #edges[3] > 2 and math.min(#edges[1], #edges[2]) == 2 then return #edges[2] == 2 and 2 or 1, { 1 } end
  for k = 1, #edges[3] - 1 do indices[k] = k end
  return 3, indices
end

--- The slices that the options x, y and z ask for.
---@param grid Grid
---@param options PlotOptions
---@return Slice[]
function Slice.chosen(grid, options)
  local named, slices = grid.edges, {}
  local edges = { named.x, named.y, named.z }
  local normal, indices = chosen_cells(edges, options)
  for n, index in ipairs(indices) do
    slices[n] = setmetatable({ grid = grid, edges = edges, normal = normal, index = index,
      across = normal == 1 and 2 or 1, upright = normal == 3 and 2 or 3 }, Slice)
  end
  return slices
end

---@param axis integer
---@return number low
---@return number high
function Slice:span(axis)
  local edges = self.edges[axis]
  if axis == self.normal then return edges[self.index], edges[self.index + 1] end
  return edges[1], edges[#edges]
end

--- Whether a point lies within the slice's thickness.
---@param point number[]
---@return boolean
function Slice:holds(point)
  return locate(self.edges[self.normal], point[self.normal]) == self.index
end

--- The point in the middle of the slice's thickness that is drawn at (u, v).
---@param u number
---@param v number
---@return number[]
function Slice:point(u, v)
  local low, high = self:span(self.normal)
  return { [self.across] = u, [self.upright] = v, [self.normal] = (low + high) / 2 }
end

---@param axis integer
---@return number[]
function Slice:centres(axis)
  local edges, centres = self.edges[axis], {}
  for n = 1, #edges - 1 do centres[n] = (edges[n] + edges[n + 1]) / 2 end
  return centres
end

--- Its part of a list over all cells, running across first.
---@generic T
---@param list T[]
---@return T[]
function Slice:pick(list)
  local nz = #self.edges[3] - 1
  local strides, part, count = { nz, nz * (#self.edges[1] - 1), 1 }, {}, 0
  for j = 0, #self.edges[self.upright] - 2 do
    local start = 1 + (self.index - 1) * strides[self.normal] + j * strides[self.upright]
    for i = 0, #self.edges[self.across] - 2 do
      count = count + 1
      part[count] = list[start + i * strides[self.across]]
    end
  end
  return part
end

--- Its name at length and in short: "depth 0.5 m" and "0.5 m", or "x = 625 m" and "625 m". Uneven layers go by
--- their edges, since the middle of one is not the depth that its file gave.
---@return string, string
function Slice:names()
  local edges, low, high = self.edges[self.normal], self:span(self.normal)
  local extent = edges[#edges] - edges[1]
  if self.normal ~= 3 then
    local unit = Axis.metres("x", 0, extent).unit
    local short = format.number((low + high) / 2 / unit, 6) .. (unit == 1 and " m" or " km")
    return NAMES[self.normal] .. " = " .. short, short
  end
  local short = format.number((low + high) / 2)
  for n = 2, #edges do
    if math.abs((edges[n] - edges[n - 1]) * (#edges - 1) / extent - 1) > 1e-3 then
      short = format.number(high > 0 and math.max(low, 0) or low, 3) .. "-" .. format.number(high, 3)
    end
  end
  return "depth " .. short .. " m", short .. " m"
end

--- Where north lies at the middle of a layer, in degrees clockwise from y; nil where that is not known.
---@return number?
function Slice:north()
  return self.normal == 3 and grid_text.north(self.grid) or nil
end

--- An empty panel for it. A layer is true to scale unless it is very long; a section is stretched in depth.
---@return Panel
function Slice:panel()
  local left, right = self:span(self.across)
  local low, high = self:span(self.upright)
  local shape, extent = (high - low) / (right - left), math.max(right - left, high - low)
  shape = self.normal == 3 and math.min(math.max(shape, 1 / 6), 4) or math.min(math.max(shape, 0.4), 1)
  return { map = true, shape = shape, layers = {}, x = Axis.metres(NAMES[self.across], left, right, extent),
    y = Axis.metres(NAMES[self.upright], low, high, extent) }
end

return Slice
