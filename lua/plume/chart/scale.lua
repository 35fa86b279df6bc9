-- From values to colours.
local Axis = require("plume.chart.axis")
local format = require("plume.format")
local palette = require("plume.chart.palette")

---@class Scale
---@field axis Axis
---@field inks integer[]
---@field centred boolean whether the middle colour stands for 0
---@field levels? number[] of contours, which the colour bar marks
---@field below? { extreme: number, ink: integer } for the outliers under the axis
---@field above? { extreme: number, ink: integer }
local Scale = {}
Scale.__index = Scale

Scale.OPTIONS = { "range", "log", "colours", "label" }

--- At most this share of the values at each end are outliers, and among fewer than FEWEST_VALUES none is.
local OUTLIER_SHARE, FEWEST_VALUES = 0.005, 20

--- Quantiles come from about this many values, which are quick to sort.
local SAMPLE_SIZE = 20000

--- Where the middle half of the values spans less than this share of the bulk and lies within 1 of 0, it is the
--- background of a probability or a correlation, and the peaks are what there is to see.
local FLAT_BACKGROUND = 0.01

--- "salinity (g/kg)", from whatever of the two is known.
---@param name? string
---@param units? string
---@return string
function Scale.label(name, units)
  name = name ~= "" and name or "value"
  units = format.units(units):sub(2)
  if units == "" then return name end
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

--- The finite values that pass a test, in order; of every `stride` only one is tried.
---@param lists number[][]
---@param stride integer
---@param test fun(value: number): boolean
---@return number[]
local function sorted(lists, stride, test)
  local found = {}
  for _, values in ipairs(lists) do
    for n = 1, #values, stride do
      if math.abs(values[n]) < math.huge and test(values[n]) then found[#found + 1] = values[n] end
    end
  end
  table.sort(found)
  return found
end

--- The extent without outliers: the few values that a gap wider than all the rest sets apart. Nil if there is no
--- telling.
---@param lists number[][]
---@return number?, number?
local function extent_of_bulk(lists)
  local count = 0
  for _, values in ipairs(lists) do count = count + #values end
  local sample = sorted(lists, count // SAMPLE_SIZE + 1, function() return true end)
  if #sample < FEWEST_VALUES then return nil end
  local few = math.ceil(OUTLIER_SHARE * #sample)
  local low, high = sample[1 + few], sample[#sample - few]
  local lower, upper = sample[#sample // 4], sample[3 * #sample // 4]
  local background = upper - lower <= FLAT_BACKGROUND * (high - low) and math.max(-lower, upper) <= 1
  if background or low == high then return nil end
  local tails = sorted(lists, 1, function(value) return value < low or value > high end)
  for n = 1, #tails do
    if tails[n] > high and tails[n] - high <= high - low then high = tails[n] end
  end
  for n = #tails, 1, -1 do
    if tails[n] < low and low - tails[n] <= high - low then low = tails[n] end
  end
  return low, high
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
  local least, most = low, high
  local bulk = not (range or log) and { extent_of_bulk(lists) } or {}
  low, high = range and range[1] or bulk[1] or low, range and range[2] or bulk[2] or high
  local signed = low and math.min(-low, high) > 0.1 * math.max(-low, high)
  local map = options:choice("colours", palette.MAPS) or signed and "diverging" or defaults and defaults.colours
  local centred = map == "diverging" and low ~= nil and low < 0 and high > 0
  if centred and not range then low, high = math.min(low, -high), math.max(high, -low) end
  local axis = Axis.new({ low = low, high = high, log = log, label = options:text("label") or label })
  local below, above = palette.beyond(map or "sea")
  return setmetatable({ axis = axis, inks = palette.map(map or "sea"), centred = centred,
    below = bulk[1] and least < axis.low and { extreme = least, ink = below } or nil,
    above = bulk[1] and most > axis.high and { extreme = most, ink = above } or nil }, Scale)
end

--- What a legend says of the outliers.
---@return Entry[]
function Scale:legend()
  local entries = {}
  for _, side in ipairs({ "below", "above" }) do
    local outliers = self[side]
    entries[#entries + 1] = outliers
      and { label = ("%s the scale, to %s"):format(side, format.number(outliers.extreme)), patch = outliers.ink }
  end
  return entries
end

--- The ink for a value that is not NaN. Beyond the range it is that of the outliers, or else of the nearer end.
---@param value number
---@return integer
function Scale:ink(value)
  local axis, inks = self.axis, self.inks
  local outliers = value < axis.low and self.below or value > axis.high and self.above
  if outliers then return outliers.ink end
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
