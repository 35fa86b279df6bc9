-- What the answers share: their options, and the words of their summaries.
local Options = require("plume.plot.options")
local core = require("plume.core")
local format = require("plume.format")

local common = {}

common.open = Options.open

---@param value any
---@param who string
---@param what string
---@return number
function common.finite(value, who, what)
  if not Options.is_finite(value) then core.type_error(who, what, "a finite number", value) end
  return value
end

--- The one frame that the option `frame` or `time` asks for, or else the first.
---@param field Field
---@param options PlotOptions
---@return Field
function common.frame(field, options)
  local frame, time = options:whole("frame", 1, field.frames), options.given.time
  if frame and time then options:fail("give frame or time, not both") end
  if time and not field.times then options:fail("the field has no times; give frame") end
  return time and field:at(core.parse_time(time, options.who, "time")) or field:slice(frame or 1, frame or 1)
end

--- A belief's mean, under the name of its quantity alone: the map of one without a name is called "mean".
---@param belief Belief
---@return Field
function common.mean(belief)
  local mean = belief:mean()
  return mean.name == "mean" and mean:label({ name = "" }) or mean
end

--- The option `level`: the probability that an interval holds.
---@param options PlotOptions
---@return number
function common.level(options)
  return options:checked("level", "between 0 and 1, such as 0.95", function(level)
    return Options.is_finite(level) and level > 0 and level < 1
  end) or 0.95
end

--- The centres of a grid's cells along an axis.
---@param grid Grid
---@param axis "x"|"y"|"z"
---@return number[]
function common.centres(grid, axis)
  local edges, centres = grid.edges[axis], {}
  for n = 1, #edges - 1 do centres[n] = (edges[n] + edges[n + 1]) / 2 end
  return centres
end

--- The latitude and longitude of x and y, where the grid knows them.
---@param grid Grid
---@param x number
---@param y number
---@return number?, number?
function common.degrees(grid, x, y)
  local place = { x, y, 0 }
  if not (grid.has_positions and x == x and core.try(grid.latlon, grid, place)) then return nil end
  return grid:latlon(place)
end

--- ' of "salinity"', or nothing without a name.
---@param name string
---@return string
function common.of(name)
  return name ~= "" and (' of "%s"'):format(name) or ""
end

--- The range of the numbers in some lists, as text.
---@param lists number[][]
---@param units string
---@return string
function common.range(lists, units)
  local low, high = require("plume.chart.scale").extent(lists)
  return low and ("%s to %s%s"):format(format.number(low), format.number(high), format.units(units)) or "none"
end

return common
