-- From values to colours.
local Axis = require("plume.chart.axis")
local palette = require("plume.chart.palette")

---@class Scale
---@field axis Axis
---@field inks integer[]
---@field centred boolean whether the middle colour stands for 0
---@field levels? number[] of contours, which the colour bar marks
local Scale = {}
Scale.__index = Scale

Scale.OPTIONS = { "range", "log", "colours", "label" }

--- "salinity (g/kg)", from whatever of the two is known.
---@param name? string
---@param units? string
---@return string
function Scale.label(name, units)
  name = name ~= "" and name or "value"
  if not units or units == "" or units == "1" then return name end
  return (units:find("(", 1, true) and "%s, %s" or "%s (%s)"):format(name, units)
end

--- The least and the greatest finite number in some lists, or nil; for a logarithm, of those above 0.
---@param lists number[][]
---@param log? boolean
---@return number?, number?
function Scale.extent(lists, log)
  local low, high, floor = math.huge, -math.huge, log and 0 or -math.huge
  for _, values in ipairs(lists) do
    for n = 1, #values do
      local value = values[n]
      if value < low and value > floor then low = value end
      if value > high and value > floor and value < math.huge then high = value end
    end
  end
  if low <= high then return low, high end
end

--- A scale for some lists of values. Those that reach well to both sides of 0 get the diverging map.
---@param lists number[][]
---@param label string
---@param options PlotOptions
---@param defaults? { log: boolean?, colours: string? }
---@return Scale
function Scale.new(lists, label, options, defaults)
  local log = options:flag("log", defaults and defaults.log)
  local range, low, high = options:range("range", log), Scale.extent(lists, log)
  if log and not low and Scale.extent(lists) then options:fail("log needs values above 0, and there are none") end
  if range then low, high = range[1], range[2] end
  local signed = low and math.min(-low, high) > 0.1 * math.max(-low, high)
  local map = options:choice("colours", palette.MAPS) or signed and "diverging" or defaults and defaults.colours
  local centred = map == "diverging" and low ~= nil and low < 0 and high > 0
  if centred and not range then low, high = math.min(low, -high), math.max(high, -low) end
  local axis = Axis.new({ low = low, high = high, log = log, label = options:text("label") or label })
  return setmetatable({ axis = axis, inks = palette.map(map or "sea"), centred = centred }, Scale)
end

--- The ink for a value that is not NaN. Beyond the range it is that of the nearer end.
---@param value number
---@return integer
function Scale:ink(value)
  local axis, inks = self.axis, self.inks
  if value < axis.low then value = axis.low elseif value > axis.high then value = axis.high end
  local t = self.centred and 0.5 + 0.5 * value / math.max(-axis.low, axis.high) or axis:fraction(value)
  return inks[(t * #inks) // 1 + 1] or inks[t > 0.5 and #inks or 1]
end

--- An ink that shows against the colour of a value.
---@param value number
---@return integer
function Scale:contrast(value)
  local ink = self:ink(value)
  local luma = 0.3 * (ink >> 16 & 0xFF) + 0.59 * (ink >> 8 & 0xFF) + 0.11 * (ink & 0xFF)
  return luma > 110 and palette.TEXT or palette.WHITE
end

return Scale
