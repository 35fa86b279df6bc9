-- A lawnmower and a yo-yo, placed as a careful operator would: in open water, over most of what is uncertain.
local areas = require("plume.path.areas")
local core = require("plume.core")
local paths = require("plume.path")

local survey = {}

--- The patterns keep to the layers and the columns that hold this much of the weight, around its middle.
local CENTRAL = 0.9

--- A box of cells, as the first and last index along each axis.
---@alias Box { [1]: integer[], [2]: integer[], [3]: integer[] }

---@alias SurveyOptions { minutes: number, speed: number, pitch: number, current: table?, depart: number? }

--- Along each axis: the central range of indices, and the index that halves the weight.
---@param weight Field
---@return Box, integer[]
local function central_box(weight)
  local cells, values, sums, total = weight.grid.cells, weight:values(), { {}, {}, {} }, 0
  for cell, value in ipairs(values) do
    local column, mass = (cell - 1) // cells[3], value == value and value + 1e-300 or 0
    for axis, index in ipairs({ column % cells[1] + 1, column // cells[1] + 1, (cell - 1) % cells[3] + 1 }) do
      sums[axis][index] = (sums[axis][index] or 0) + mass
    end
    total = total + mass
  end
  local function quantile(axis, share)
    local sum = 0
    for index, mass in ipairs(sums[axis]) do
      sum = sum + mass
      if sum >= share * total then return index end
    end
  end
  local box, middle = {}, {}
  for axis = 1, 3 do
    box[axis] = { quantile(axis, (1 - CENTRAL) / 2), quantile(axis, (1 + CENTRAL) / 2) }
    middle[axis] = quantile(axis, 0.5)
  end
  return box, middle
end

--- The weight of each column of a box as columns[j][i], which is false unless all of the box's layers are wet there.
---@param weight Field
---@param box Box
---@return table
local function column_weights(weight, box)
  local nx, _, nz = table.unpack(weight.grid.cells)
  local values, columns = weight:values(), {}
  for j = box[2][1], box[2][2] do
    columns[j] = {}
    for i = box[1][1], box[1][2] do
      local sum = 1e-300
      for k = box[3][1], box[3][2] do sum = sum + values[((j - 1) * nx + i - 1) * nz + k] end
      columns[j][i] = sum == sum and sum
    end
  end
  return columns
end

--- The rectangle of open water within a box that holds most weight, as x = {low, high} and y = {low, high} in metres.
---@param weight Field
---@param box Box
---@return number[], number[]
local function open_water(weight, box)
  local columns, best, most = column_weights(weight, box), nil, 0
  for low = box[2][1], box[2][2] do
    local strip = {}
    for high = low, box[2][2] do
      local first, sum = box[1][1], 0
      for i = box[1][1], box[1][2] do
        strip[i] = strip[i] ~= false and columns[high][i] and (strip[i] or 0) + columns[high][i]
        first, sum = strip[i] and first or i + 1, strip[i] and sum + strip[i] or 0
        if sum > most then best, most = { first, i, low, high }, sum end
      end
    end
  end
  if not best then core.fail("no open water is deep enough for a survey pattern") end
  local edges = weight.grid.edges
  local function inside(list, first, last)
    return { (3 * list[first] + list[first + 1]) / 4, (list[last] + 3 * list[last + 1]) / 4 }
  end
  return inside(edges.x, best[1], best[2]), inside(edges.y, best[3], best[4])
end

---@param grid Grid
---@param layer integer
---@return number
local function depth_of(grid, layer)
  return (select(3, grid:centre({ i = 1, j = 1, k = layer })))
end

--- A lawnmower at one depth, with the spacing that covers the open water of a box once in the time.
---@param weight Field
---@param box Box
---@param options SurveyOptions
---@return Path
local function mow(weight, box, options)
  local x, y = open_water(weight, box)
  local long, short = math.max(x[2] - x[1], y[2] - y[1]), math.min(x[2] - x[1], y[2] - y[1])
  local lines = math.max(2, (60 * options.minutes * options.speed - short) // long)
  return paths.Path.lawnmower({ x = x, y = y, along = long == x[2] - x[1] and "x" or "y", spacing = short / (lines - 1),
    depths = depth_of(weight.grid, box[3][1]), minutes = options.minutes, speed = options.speed,
    current = options.current, depart = options.depart, grid = weight.grid })
end

--- Whether all of a column keeps the clearance from land and from the closed areas.
---@param grid Grid
---@param limits table
---@return fun(i: integer, j: integer): boolean
local function open_columns(grid, limits)
  local who, edges = "survey", grid.edges
  local obstacles = areas.obstacles(areas.read(limits.avoid, grid.has_positions, who), grid, limits, who, true)
  return function(i, j)
    return not obstacles or core.box_is_clear(obstacles, edges.x[i], edges.y[j], edges.x[i + 1], edges.y[j + 1])
  end
end

--- The weight without the cells that a pattern must stay out of.
---@param weight Field
---@param limits { avoid: any, clearance: number?, altitude: number? }
---@return Field
function survey.within(weight, limits)
  local grid, values = weight.grid, weight:values()
  local is_open, depths, nx, _, nz = open_columns(grid, limits), grid.edges.z, table.unpack(grid.cells)
  for column, safe in ipairs(grid.safe_depths) do
    local open, bed = safe and is_open((column - 1) % nx + 1, (column - 1) // nx + 1), safe and safe[2] or 0
    for k = nz, 1, -1 do
      local cell, z = (column - 1) * nz + k, (depths[k] + depths[k + 1]) / 2
      if values[cell] ~= values[cell] then bed = math.min(bed, depths[k]) end
      if not open or z < safe[1] or bed - z < (limits.altitude or 0) then values[cell] = 0 / 0 end
    end
  end
  return core.Field(grid, { values })
end

--- A lawnmower in the middle layer.
---@param weight Field how much each cell matters; NaN on land
---@param options SurveyOptions
---@return Path
function survey.lawnmower(weight, options)
  local box, middle = central_box(weight)
  box[3] = { middle[3], middle[3] }
  return mow(weight, box, options)
end

--- A yo-yo through the central layers, along a lawnmower's lines.
---@param weight Field
---@param options SurveyOptions
---@return Path
function survey.yoyo(weight, options)
  local box, grid = central_box(weight), weight.grid
  return paths.Path.yoyo({ along = mow(weight, box, options), pitch = options.pitch, minutes = options.minutes,
    depths = { depth_of(grid, box[3][1]), depth_of(grid, box[3][2]) } })
end

return survey
