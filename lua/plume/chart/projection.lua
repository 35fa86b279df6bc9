-- A map with north up: the stereographic projection about its middle, its graticule and its scale bar.
local Axis = require("plume.chart.axis")
local Scale = require("plume.chart.scale")
local format = require("plume.format")

--- It keeps shapes everywhere, and lengths and the way north at its centre. The date line and the poles are
--- places like any other.
---@class Projection
---@field lat number of the centre
---@field lon number
---@field east number metres in a radian of arc at the centre, eastward
---@field north number and northward
local Projection = {}
Projection.__index = Projection

local sin, cos, rad, deg = math.sin, math.cos, math.rad, math.deg

--- WGS 84.
local RADIUS, ECCENTRICITY_SQUARED = 6378137, 0.00669437999014

--- A curve in this many straight pieces looks smooth across a panel.
local PIECES = 64

--- The spacings of a graticule in degrees, with the decimals that each needs.
local SPACINGS = {}
for exponent = -6, 0 do
  for _, mantissa in ipairs({ 1, 2, 5 }) do SPACINGS[#SPACINGS + 1] = { mantissa * 10.0 ^ exponent, -exponent } end
end
for _, degrees in ipairs({ 10, 20, 30, 60 }) do SPACINGS[#SPACINGS + 1] = { degrees, 0 } end

--- More ticks than this crowd any side.
local MOST_TICKS = 9

--- The projection about the mean direction of some places.
---@param lats number[]
---@param lons number[]
---@return Projection
function Projection.around(lats, lons)
  local x, y, z = 0, 0, 0
  for n, lat in ipairs(lats) do
    x, y, z = x + cos(rad(lat)) * cos(rad(lons[n])), y + cos(rad(lat)) * sin(rad(lons[n])), z + sin(rad(lat))
  end
  local lat = math.atan(z, math.sqrt(x * x + y * y))
  local w = 1 - ECCENTRICITY_SQUARED * sin(lat) ^ 2
  return setmetatable({ lat = deg(lat), lon = deg(math.atan(y, x)), east = RADIUS / math.sqrt(w),
    north = RADIUS * (1 - ECCENTRICITY_SQUARED) / w ^ 1.5 }, Projection)
end

--- Metres to the right of the centre and above it.
---@param lat number
---@param lon number
---@return number, number
function Projection:forward(lat, lon)
  local centre, phi, lambda = rad(self.lat), rad(lat), rad(lon - self.lon)
  local k = 2 / (1 + sin(centre) * sin(phi) + cos(centre) * cos(phi) * cos(lambda))
  return self.east * k * cos(phi) * sin(lambda),
    self.north * k * (cos(centre) * sin(phi) - sin(centre) * cos(phi) * cos(lambda))
end

--- The latitude, and the longitude within 180 degrees of the centre's.
---@param x number
---@param y number
---@return number, number
function Projection:inverse(x, y)
  local centre, u, v = rad(self.lat), x / self.east, y / self.north
  local outward = 1 - (u * u + v * v) / 4
  local along, up = outward * cos(centre) - v * sin(centre), outward * sin(centre) + v * cos(centre)
  return deg(math.atan(up, math.sqrt(along * along + u * u))), self.lon + deg(math.atan(u, along))
end

--- "63.45°N", or "179.9°W" for 180.1.
---@param degrees number
---@param decimals integer
---@param sides string the letters of the positive and the negative side
---@return string
local function degrees_text(degrees, decimals, sides)
  degrees = (degrees + 180) % 360 - 180
  local digits, side = ("%." .. decimals .. "f"):format(math.abs(degrees)), degrees > 0 and 1 or 2
  return digits .. "°" .. (tonumber(digits) % 180 == 0 and "" or sides:sub(side, side))
end

--- Ticks where the degrees, given at even steps along an axis, cross the multiples of a spacing.
---@param axis Axis
---@param degrees number[]
---@param spacing number[]
---@param sides string
---@return Tick[]? nil if they are too many
local function crossings(axis, degrees, spacing, sides)
  local ticks, step = {}, spacing[1]
  for n = 1, PIECES do
    local from = degrees[n] / step
    local to = from + ((degrees[n + 1] - degrees[n] + 180) % 360 - 180) / step
    for multiple = math.floor(math.min(from, to)) + 1, math.max(from, to) do
      if #ticks == MOST_TICKS then return nil end
      ticks[#ticks + 1] = { value = axis:value((n - 1 + (multiple - from) / (to - from)) / PIECES),
        degrees = multiple * step, text = degrees_text(multiple * step, spacing[2], sides) }
    end
  end
  table.sort(ticks, function(a, b) return a.value < b.value end)
  return ticks
end

--- An axis over the same metres, whose ticks are round degrees.
---@param metres Axis
---@param degrees_at fun(value: number): number
---@param sides string
---@return Axis
local function graduated(metres, degrees_at, sides)
  local axis, degrees, sets = Axis.new({ low = metres.low, high = metres.high }), {}, {}
  for n = 0, PIECES do degrees[n + 1] = degrees_at(axis:value(n / PIECES)) end
  for _, spacing in ipairs(SPACINGS) do
    local ticks = crossings(axis, degrees, spacing, sides)
    if ticks and (ticks[2] or not sets[1]) then sets[#sets + 1] = ticks end
  end
  axis.sets = sets[1] and sets or { {} }
  return axis
end

--- The axes of a map, with longitudes along its bottom and latitudes along its left side.
---@param x Axis
---@param y Axis
---@return Axis, Axis
function Projection:axes(x, y)
  return graduated(x, function(value) return (select(2, self:inverse(value, y.low))) end, "EW"),
    graduated(y, function(value) return (self:inverse(x.low, value)) end, "NS")
end

--- An empty panel that holds some projected points.
---@param xs number[]
---@param ys number[]
---@param margin number as a share of their extent
---@return Panel
function Projection:panel(xs, ys, margin)
  local left, right = Scale.extent({ xs })
  local low, high = Scale.extent({ ys })
  -- A single place gets a map some metres wide, and a narrow strip some room beside it.
  local width, height = math.max(right - left, (high - low) / 3, 10), math.max(high - low, (right - left) / 4, 10)
  local function about(middle, length)
    return Axis.new({ low = middle - (0.5 + margin) * length, high = middle + (0.5 + margin) * length })
  end
  local x, y = self:axes(about((left + right) / 2, width), about((low + high) / 2, height))
  return { x = x, y = y, shape = height / width, projection = self, layers = {} }
end

--- The meridians and the parallels through some ticks, as a line that covers the map.
---@param x Axis
---@param y Axis
---@param meridians Tick[]
---@param parallels Tick[]
---@return number[]
function Projection:graticule(x, y, meridians, parallels)
  local line, reach = {}, deg(math.max(x.high - x.low, y.high - y.low) / RADIUS)
  local south, north = math.max(-90, self.lat - reach), math.min(90, self.lat + reach)
  local aside = math.min(180, reach / cos(rad(math.max(-south, north))))
  local function add(place)
    for n = 0, PIECES do line[#line + 1], line[#line + 2] = self:forward(place(n / PIECES)) end
    line[#line + 1], line[#line + 2] = 0 / 0, 0 / 0
  end
  for _, tick in ipairs(meridians) do add(function(t) return south + t * (north - south), tick.degrees end) end
  for _, tick in ipairs(parallels) do add(function(t) return tick.degrees, self.lon + (2 * t - 1) * aside end) end
  return line
end

--- The longest round length within some metres, and its text.
---@param metres number
---@return number, string
function Projection.round_length(metres)
  local power = 10 ^ math.floor(math.log(metres, 10))
  local length = power * (metres >= 5 * power and 5 or metres >= 2 * power and 2 or 1)
  return length, length >= 1000 and format.number(length / 1000) .. " km" or format.number(length) .. " m"
end

return Projection
