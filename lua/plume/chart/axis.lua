-- A range of values along one side of a panel or a colour bar, and its ticks.

---@class Axis
---@field low number
---@field high number
---@field label? string
---@field short_label? string for where the label does not fit
---@field log? boolean
---@field reversed? boolean high at the left or the bottom
---@field unit? number what tick labels count in, as 1000 for metres shown as km
---@field origin? number what tick labels count from
---@field whole? boolean ticks at whole numbers only
---@field sets? Tick[][] in place of the round numbers, from the finest to the coarsest
local Axis = {}
Axis.__index = Axis

--- An axis from its fields. A range of no length, or none at all, is widened to one that can be drawn.
---@param axis table
---@return Axis
function Axis.new(axis)
  if not (axis.low and axis.low <= axis.high) then axis.low, axis.high = 1, 1 end
  local size = math.max(math.abs(axis.low), math.abs(axis.high))
  axis.low, axis.high = axis.low + 0.0, axis.high + 0.0
  if axis.high - axis.low <= math.max(1e-12 * size, 1e-300) then
    local margin = size > 1e-290 and 0.05 * size or axis.log and size / 2 or 1
    axis.low, axis.high = axis.low - margin, axis.high + margin
  end
  return setmetatable(axis, Axis)
end

--- An axis in metres, labelled in kilometres where those read better.
---@param name string "x", "y" or "z"
---@param low number
---@param high number
---@param extent? number the length that decides the unit, so that a map's two axes agree
---@return Axis
function Axis.metres(name, low, high, extent)
  if name == "z" then return Axis.new({ low = low, high = high, label = "depth (m)", reversed = true }) end
  local far = (extent or high - low) >= 20000
  return Axis.new({ low = low, high = high, label = name .. (far and " (km)" or " (m)"), unit = far and 1000 or 1 })
end

--- Where a value lies: 0 at the low end, 1 at the high one. NaN if a logarithm cannot show it.
---@param value number
---@return number
function Axis:fraction(value)
  if self.log then return math.log(value / self.low) / math.log(self.high / self.low) end
  return (value / 2 - self.low / 2) / (self.high / 2 - self.low / 2)
end

--- The inverse of `fraction`.
---@param fraction number
---@return number
function Axis:value(fraction)
  if self.log then return self.low * (self.high / self.low) ^ fraction end
  return self.low * (1 - fraction) + self.high * fraction
end

---@return Axis
function Axis:copy()
  local copy = {}
  for key, value in pairs(self) do copy[key] = value end
  return setmetatable(copy, Axis)
end

--- A copy that is longer at each end by a share of its length.
---@param share number
---@return Axis
function Axis:widened(share)
  local copy, low, high = self:copy(), self:value(-share), self:value(1 + share)
  if high - low < math.huge then copy.low, copy.high = low, high end
  return copy
end

--- A copy with shorter tick labels, which count from a round number that its label gives, as in "x - 570000 (m)". Nil
--- if the axis is not far from 0.
---@return Axis?
function Axis:from_origin()
  local step = 10 ^ math.floor(math.log(self.high - self.low, 10))
  local copy, origin = self:copy(), self.low // step * step
  if self.log or self.sets or math.abs(self.low) < 10 * step then return nil end
  local name, units = (self.label or "x"):match("^(.-)( %b())$")
  copy.origin = origin
  copy.short_label = ("%s %s %.12g"):format(name or self.label or "x", origin < 0 and "+" or "-",
    math.abs(origin) / (self.unit or 1))
  copy.label = copy.short_label .. (units or "")
  return copy
end

---@class Tick
---@field value number
---@field text string
---@field degrees? number the latitude or the longitude that it marks

---@param value number
---@param digits integer
---@return string
local function with_exponent(value, digits)
  return (("%." .. digits .. "g"):format(value):gsub("e%+?(%-?)0*", "e%1"))
end

--- The multiples of `mantissa` x 10^`exponent` on the axis.
---@param mantissa integer
---@param exponent integer
---@return Tick[]
function Axis:multiples(mantissa, exponent)
  local unit, step, ticks = self.unit or 1, mantissa * 10.0 ^ exponent, {}
  local origin = self.origin or 0
  local low, high = (self.low - origin) / unit, (self.high - origin) / unit
  local magnitude = math.floor(math.log(math.max(math.abs(low), math.abs(high)), 10))
  for n = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) do
    local text = ("%." .. math.min(20, math.max(0, -exponent)) .. "f"):format(n * step)
    if magnitude < -4 or magnitude > 6 and exponent > 3 then
      local digits = math.max(0, magnitude - exponent)
      text = n == 0 and "0" or with_exponent(tonumber(("%." .. digits .. "e"):format(n * step)), digits + 1)
    end
    ticks[#ticks + 1] = { value = origin + n * step * unit, text = text }
  end
  return ticks
end

--- The given multiples of every `stride`th power of ten on the axis.
---@param mantissas integer[]
---@param stride integer
---@return Tick[]
function Axis:decades(mantissas, stride)
  local ticks = {}
  for exponent = math.floor(math.log(self.low, 10)) // stride * stride, math.log(self.high, 10) + 1, stride do
    for _, mantissa in ipairs(mantissas) do
      local value = mantissa * 10.0 ^ exponent
      if math.abs(self:fraction(value) - 0.5) <= 0.5 + 1e-9 then
        ticks[#ticks + 1] = { value = value, text = with_exponent(value, 5) }
      end
    end
  end
  return ticks
end

--- Sets of round ticks, from the finest to the coarsest: those with 2 to 9, or else the next finer one.
---@return Tick[][]
function Axis:candidates()
  if self.sets then return self.sets end
  local sets = {}
  if self.log and self.high / self.low >= 8 then
    sets = { self:decades({ 1, 2, 5 }, 1), self:decades({ 1, 3 }, 1) }
    for _, stride in ipairs({ 1, 2, 3, 5, 10, 20, 50, 100 }) do sets[#sets + 1] = self:decades({ 1 }, stride) end
  else
    local top = math.floor(math.log((self.high / 2 - self.low / 2) / (self.unit or 1), 10)) + 1
    for exponent = self.whole and math.max(0, top - 2) or top - 2, self.whole and math.max(0, top) or top do
      for _, mantissa in ipairs({ 1, 2, 5 }) do sets[#sets + 1] = self:multiples(mantissa, exponent) end
    end
  end
  while sets[2] and #sets[#sets] < 2 do table.remove(sets) end
  while sets[2] and #sets[1] > 9 do table.remove(sets, 1) end
  return sets
end

--- The finest round ticks that leave each label its room on an axis of this length, or else two far apart.
---@param length number
---@param room fun(text: string): number
---@return Tick[]
function Axis:ticks(length, room)
  local sets = self:candidates()
  for _, ticks in ipairs(sets) do
    local fits = true
    for n = 2, #ticks do
      local apart = length * (self:fraction(ticks[n].value) - self:fraction(ticks[n - 1].value))
      fits = fits and apart >= (room(ticks[n].text) + room(ticks[n - 1].text)) / 2
    end
    if fits then return ticks end
  end
  return { sets[#sets][1], sets[#sets][#sets[#sets]] }
end

return Axis
