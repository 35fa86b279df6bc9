-- Slices of a field, side by side on one colour scale.
local Options = require("plume.plot.options")
local Scale = require("plume.chart.scale")
local Slice = require("plume.plot.slice")
local contour = require("plume.chart.contour")
local core = require("plume.core")
local format = require("plume.format")
local geographic = require("plume.plot.geographic")
local limits = require("plume.plot.limits")
local overlay = require("plume.plot.overlay")
local palette = require("plume.chart.palette")

local plot = {}

plot.OPTIONS = { "z", "x", "y", "frame", "time", "times", "contours", "track", "path", "join", "markers", "north",
  "axes", "columns", "avoid", "current", table.unpack(Scale.OPTIONS) }

local MOST_PANELS = 400

--- Inks for routes, which differ from the colour maps.
local ROUTE_INKS = { palette.TEXT, (palette.series(2)), (palette.series(4)), (palette.series(5)), (palette.series(6)) }

--- The option `times`, or `time`, in seconds.
---@param options PlotOptions
---@return number[]?
function plot.chosen_times(options)
  if options.given.time and options.given.times then options:fail("give time or times, not both") end
  local name, times = options.given.times and "times" or "time", {}
  local given = options:several(name, "a time", function(time) return type(time) ~= "table" end)
  for n, time in ipairs(given or {}) do times[n] = core.parse_time(time, options.who, name) end
  return given and times
end

---@param field Field
---@param options PlotOptions
---@return integer[]
local function chosen_frames(field, options)
  local frames = options:several("frame", ("a whole number from 1 to %d"):format(field.frames), function(frame)
    return Options.is_finite(frame) and frame % 1 == 0 and frame >= 1 and frame <= field.frames
  end)
  local wanted = plot.chosen_times(options)
  if not wanted then return frames or { 1 } end
  local times, nearest = field.times, {}
  if frames then options:fail("give frame or time, not both") end
  if not times then options:fail("the field has no times; give frame") end
  local slack = #times > 1 and (times[#times] - times[1]) / (#times - 1) or 1
  for n, time in ipairs(wanted) do
    local best = 1
    if time < times[1] - slack or time > times[#times] + slack then
      options:fail("the time is outside the field's, which run from %s to %s", core.format_time(times[1]),
        core.format_time(times[#times]))
    end
    for frame = 2, #times do
      if math.abs(times[frame] - time) < math.abs(times[best] - time) then best = frame end
    end
    nearest[n] = best
  end
  return nearest
end

--- A frame's name at length and in short. The short one keeps what tells the chosen frames apart.
---@param times? number[]
---@param frame integer
---@param frames integer[]
---@return string, string
local function frame_names(times, frame, frames)
  local function stamp(n) return core.format_time(times[n]):match("^(%d+%-%d+%-%d+)T(%d+:%d+)") end
  if not (times and stamp(frame)) then return ("frame %d"):format(frame), ("#%d"):format(frame) end
  local date, clock = stamp(frame)
  local same_date, same_clock = true, true
  for _, other in ipairs(frames) do
    local other_date, other_clock = stamp(other)
    same_date, same_clock = same_date and other_date == date, same_clock and other_clock == clock
  end
  return date .. " " .. clock, same_date and clock or same_clock and date or date:sub(6) .. " " .. clock
end

--- Names what a chart's panels have in common in its title, and what sets each apart in its own.
---@param chart Chart
---@param field Field
---@param tiles { slice: Slice, frame: integer }[]
---@param frames integer[]
local function add_titles(chart, field, tiles, frames)
  local times, several_slices = field.times, #tiles > #frames
  for n, tile in ipairs(#tiles > 1 and tiles or {}) do
    local place, short_place = tile.slice:names()
    local time, short_time = frame_names(times, tile.frame, frames)
    chart.panels[n].titles = #frames == 1 and { place, short_place } or not several_slices and { time, short_time }
      or { place .. ", " .. time, place .. ", " .. short_time, short_place .. ", " .. short_time,
        ("%s #%d"):format(short_place, tile.frame) }
  end
  local parts, titles = { field.name ~= "" and field.name or nil }, {}
  if not several_slices then parts[#parts + 1] = tiles[1].slice:names() end
  local time = frame_names(times, frames[1], frames)
  if #frames == 1 and (times or field.frames > 1) then
    parts[#parts + 1] = times and time .. " UTC" or ("%s of %d"):format(time, field.frames)
    if times and field.frames > 1 then parts[#parts + 1] = ("frame %d of %d"):format(frames[1], field.frames) end
  end
  for count = #parts, math.min(#parts, several_slices and 1 or 2), -1 do
    titles[#titles + 1] = table.concat(parts, ", ", 1, count)
  end
  chart.titles = #parts > 0 and titles or nil
end

--- A layer with a slice's cells, and whether any of them is land.
---@param tile { slice: Slice, values: number[] }
---@param wet boolean[]
---@param scale Scale
---@return fun(view: View), boolean
local function cells_layer(tile, wet, scale)
  local slice, inks, land = tile.slice, tile.slice:pick(wet), false
  for n, value in ipairs(tile.values) do
    land = land or not inks[n]
    inks[n] = value == value and scale:ink(value) or inks[n] and palette.NONE or palette.LAND
  end
  return function(view) view:mesh(slice.edges[slice.across], slice.edges[slice.upright], inks) end, land
end

--- The option `contours`: true for round levels, or the levels themselves.
---@param scale Scale
---@param options PlotOptions
---@return number[]
local function contour_levels(scale, options)
  if not options.given.contours then return {} end
  if options.given.contours ~= true then return options:several("contours", "true or a level", Options.is_finite) end
  local levels = {}
  for _, tick in ipairs(scale.axis:ticks(1, function() return 0 end)) do
    if math.abs(scale.axis:fraction(tick.value) - 0.5) < 0.499 then levels[#levels + 1] = tick.value end
  end
  return levels
end

---@param tile { slice: Slice, values: number[] }
---@param scale Scale
---@return fun(view: View)
local function contour_layer(tile, scale)
  local xs, ys = tile.slice:centres(tile.slice.across), tile.slice:centres(tile.slice.upright)
  return function(view)
    for _, level in ipairs(scale.levels) do
      local ink = view.page.cells and palette.TEXT or scale:contrast(level)
      view:line(contour.segments(xs, ys, tile.values, level), { ink = ink, width = 0.5 })
    end
  end
end

--- Adds the routes, the markers and the way north.
---@param chart Chart
---@param slices Slice[]
---@param options PlotOptions
---@param more FieldExtras
local function add_overlays(chart, slices, options, more)
  local function on_each(make)
    for n, panel in ipairs(chart.panels) do table.insert(panel.layers, make(slices[(n - 1) % #slices + 1])) end
  end
  local first, routes = slices[1], overlay.routes(options, more.route)
  if more.layer then on_each(function(slice) return more.layer(slice, chart.scale) end) end
  local inks, partly = {}, false
  for _, ink in ipairs(ROUTE_INKS) do inks[#inks + 1] = not limits.uses(options, ink) and ink or nil end
  for n, item in ipairs(routes) do
    local points = overlay.placed(item.route, first.grid, options)
    local style = { ink = inks[(n - 1) % #inks + 1], width = 1.3, halo = true }
    on_each(function(slice) return overlay.route(points, slice, style, #slices == 1) end)
    local entry = points.joined and { line = style } or { mark = overlay.station(style) }
    entry.label, partly = item.label, partly or points.joined and overlay.leaves(points, first)
    if item.label then table.insert(chart.legend, entry) end
    if item.own then on_each(function(slice) return overlay.ends(points, slice) end) end
  end
  if partly then table.move(overlay.THICKNESSES, 1, #overlay.THICKNESSES, #chart.legend + 1, chart.legend) end
  if more.route then table.move(overlay.ENDS, 1, #overlay.ENDS, #chart.legend + 1, chart.legend) end
  chart.north = options:flag("north", not options:in_degrees()) and first:north() or nil
  if chart.north and options:in_degrees() then chart.north = 0 end
  local markers = overlay.markers(slices, options)
  on_each(function(slice) return overlay.marked(markers, slice) end)
end

--- What the plots that build on a field's may add to it.
---@class FieldExtras
---@field layer? fun(slice: Slice, scale: Scale): fun(view: View) drawn over each slice
---@field route? Path|Fleet drawn as the option `path` is
---@field values? number[] that the colour scale must cover too
---@field frames? integer[] in place of those that the options choose
---@field log? boolean the default of the option
---@field colours? string the same

--- A field's chart with something more on it.
---@param field Field
---@param options PlotOptions
---@param more FieldExtras
---@return Chart
function plot.under(field, options, more)
  local slices, tiles, lists = Slice.chosen(field.grid, options), {}, {}
  local frames = more.frames or chosen_frames(field, options)
  if #slices * #frames > MOST_PANELS then
    options:fail("%d panels are more than %d; pick fewer with z and frame", #slices * #frames, MOST_PANELS)
  end
  for _, frame in ipairs(frames) do
    local values = field:values(frame)
    for _, slice in ipairs(slices) do
      tiles[#tiles + 1] = { slice = slice, frame = frame, values = slice:pick(values) }
      lists[#tiles] = tiles[#tiles].values
    end
  end
  local low, high = Scale.extent(lists)
  lists[#lists + 1] = more.values
  local scale = Scale.new(lists, Scale.label(field.name, field.units), options, more)
  scale.levels = contour_levels(scale, options)

  local chart = { panels = {}, shared = true, scale = (low or more.values) and scale, legend = {},
    columns = options:whole("columns", 1, MOST_PANELS) or #frames > 1 and #slices > 1 and #slices or nil }
  local wet, any_land = field.grid.wet, false
  local frame = slices[1]:panel()
  if options:in_degrees() and slices[1].normal == 3 then frame = geographic.panel(frame, field.grid, options) end
  for n, tile in ipairs(tiles) do
    local cells, land = cells_layer(tile, wet, scale)
    chart.panels[n], any_land = {}, any_land or land
    for key, value in pairs(frame) do chart.panels[n][key] = value end
    chart.panels[n].layers = { cells, contour_layer(tile, scale) }
  end
  if any_land then table.insert(chart.legend, { label = "land", patch = palette.LAND, only = "plain" }) end
  if low == high then
    table.insert(chart.legend, { label = low and "every value is " .. format.number(low) or "no values" })
  end
  if scale.levels[1] then
    local texts = {}
    for n, level in ipairs(scale.levels) do texts[n] = format.number(level, 6) end
    table.insert(chart.legend, { label = "contours at " .. table.concat(texts, ", "), only = "cells" })
  end
  add_titles(chart, field, tiles, frames)
  limits.add(chart, field, tiles, options)
  add_overlays(chart, slices, options, more)
  return chart
end

---@param field Field
---@param options PlotOptions
---@return Chart
function plot.chart(field, options)
  return plot.under(field, options, {})
end

return plot
