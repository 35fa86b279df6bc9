-- A track or a path on its own: the view from above, beside its depth along the way.
local Axis = require("plume.chart.axis")
local Projection = require("plume.chart.projection")
local Scale = require("plume.chart.scale")
local class = require("plume.class")
local field = require("plume.plot.field")
local lines = require("plume.plot.lines")
local waypoints = require("plume.path.waypoints")

local route = {}

route.OPTIONS = { "over", table.unpack(field.OPTIONS) }

--- The field that the option `over` gives, if any. Without one, the options that need it are refused.
---@param options PlotOptions
---@param allowed string[] the options of a field's plot that have a meaning without one
---@return Field?
function route.background(options, allowed)
  local over = options:checked("over", "a Field", function(value) return class.name(value) == "Field" end)
  local free = { columns = true, axes = true }
  for _, name in ipairs(allowed) do free[name] = true end
  for _, name in ipairs(over and {} or field.OPTIONS) do
    if options.given[name] ~= nil and not free[name] then
      options:fail("%s needs a field to draw over, as in {over = field, %s = ...}", name, name)
    end
  end
  return over
end

---@param rows table[]
---@param key string
---@return number[]? nil unless every row has it
local function column(rows, key)
  local values = {}
  for n, row in ipairs(rows) do
    if not row[key] then return nil end
    values[n] = row[key]
  end
  return values
end

--- The map's panel, and the rows' coordinates on it.
---@param rows table[]
---@param options PlotOptions
---@return Panel, number[], number[]
function route.map_panel(rows, options)
  local x, y = column(rows, "x"), column(rows, "y")
  if x and not options:in_degrees() then
    local left, right = Scale.extent({ x })
    local low, high = Scale.extent({ y })
    local extent = math.max(right - left, high - low)
    return { x = Axis.metres("x", left, right, extent):widened(0.05), stretch = 1,
      y = Axis.metres("y", low, high, extent):widened(0.05) }, x, y
  end
  local lats, lons = column(rows, "lat"), column(rows, "lon")
  if x and not lats then
    options:fail('axes = "degrees" needs latitudes and longitudes, and there are only metres; draw over a field that '
      .. 'has'
      .. " them, as in {over = field}")
  end
  if not lats
    then options:fail("some samples have only metres and others only degrees; bin the track on a grid first") end
  local projection = Projection.around(lats, lons)
  x, y = {}, {}
  for n, lat in ipairs(lats) do x[n], y[n] = projection:forward(lat, lons[n]) end
  local panel = projection:panel(x, y, 0.05)
  panel.stretch = 1
  return panel, x, y
end

--- How far along each row is, in time where all have one and else in distance, and the axis for that.
---@param rows table[]
---@return number[], Axis
local function progress(rows)
  local times, along = column(rows, "time"), { 0 }
  local first, last = Scale.extent({ times })
  if first ~= last then
    local unit = last - first > 3 * 86400 and { 86400, "days" } or last - first > 3 * 3600 and { 3600, "h" }
      or { 60, "min" }
    for n, time in ipairs(times) do along[n] = (time - first) / unit[1] end
    return along, lines.axis({ along }, { label = ("time (%s)"):format(unit[2]) })
  end
  local list = waypoints.free(rows)
  for n = 2, #rows do along[n] = along[n - 1] + waypoints.run(list[n - 1], list[n]) end
  return along, Axis.metres("distance", 0, along[#along]):widened(0.04)
end

--- The two panels, and how far along the second each row is. `layer(x, y)` draws the rows at those coordinates.
---@param rows table[]
---@param options PlotOptions
---@param layer fun(x: number[], y: number[]): fun(view: View)
---@return Chart, number[]
function route.chart(rows, options, layer)
  local map, x, y = route.map_panel(rows, options)
  local along, axis = progress(rows)
  local depths = column(rows, "z")
  map.shape, map.layers = 0.85, { layer(x, y) }
  local profile = { x = axis, y = lines.axis({ depths }, { label = "depth (m)", reversed = true }), shape = 0.85,
    layers = { layer(along, depths) } }
  return { panels = { map, profile }, legend = {}, columns = options:whole("columns", 1, 2) }, along
end

return route
