-- The legs of a Path or of a Fleet, alone or over a field.
local field = require("plume.plot.field")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local legs = require("plume.path.legs")
local overlay = require("plume.plot.overlay")
local palette = require("plume.chart.palette")
local paths = require("plume.path")
local route = require("plume.plot.route")
local waypoints = require("plume.path.waypoints")

local plot = {}

plot.OPTIONS = route.OPTIONS

--- The waypoints of all the paths in one list. Those of several have times, so that they share an axis.
---@param list Path[]
---@return table[]
local function rows_of(list)
  if #list == 1 then return list[1].waypoints end
  local rows, departures = {}, fleet.departures(list, {}, "Fleet:plot")
  for n, path in ipairs(list) do
    local seconds, metres = paths.seconds(path), waypoints.all_have(paths.places(path), "x")
    for k, row in ipairs(path.waypoints) do
      row.vehicle, row.time, row.x = n, (departures[n] or 0) + seconds[k], metres and row.x or nil
      rows[#rows + 1] = row
    end
  end
  return rows
end

--- The legs of all the paths, each with the `first` and the `last` of its rows and its `ink`.
---@param list Path[]
---@return table[]
local function legs_of(list)
  local all, before = {}, 0
  for vehicle, path in ipairs(list) do
    local own, starts = legs.of(path)
    for n, leg in ipairs(own) do
      leg.first, leg.last, leg.ink = before + starts[n], before + starts[n] + leg.turns + 1, palette.series(vehicle)
      all[#all + 1] = leg
    end
    before = all[#all].last
  end
  return all
end

--- A layer with the depth band of each yo-yo: a tint on paper, and two lines in the terminal.
---@param all table[] legs
---@param along number[] of each row
---@return fun(view: View)
local function bands(all, along)
  return function(view)
    for _, leg in ipairs(all) do
      local from, to = along[leg.first], along[leg.last]
      if leg.turns > 0 and not view.page.cells then view:mesh({ from, to }, leg.depths, { palette.GRID }) end
    end
    for _, leg in ipairs(all) do
      if leg.turns > 0 then overlay.band(view, along[leg.first], along[leg.last], leg.depths, leg.ink) end
    end
  end
end

---@param given Path|Fleet
---@param options PlotOptions
---@return Chart
function plot.chart(given, options)
  local over, list = route.background(options, {}), fleet.new(given, options.who)
  if over then return field.under(over, options, { route = given }) end
  local rows, all = rows_of(list), legs_of(list)
  local chart, along = route.chart(rows, options, function(x, y)
    local lines = {}
    for n, row in ipairs(rows) do
      local vehicle = row.vehicle or 1
      lines[vehicle] = lines[vehicle] or {}
      table.move({ x[n], y[n] }, 1, 2, #lines[vehicle] + 1, lines[vehicle])
    end
    return function(view)
      for n, line in ipairs(lines) do view:line(line, { ink = (palette.series(n)) }) end
      for _, leg in ipairs(view.page.cells and {} or all) do
        view:mark(x[leg.last], y[leg.last], { ink = leg.ink, shape = "dot", radius = 1.6 })
      end
      for _, line in ipairs(lines) do overlay.mark_ends(view, line) end
    end
  end)
  table.insert(chart.panels[2].layers, 1, bands(all, along))
  chart.titles = { #list > 1 and format.count(#list, "vehicle")
    or ("path of %s m, %s minutes"):format(format.number(list[1].length), format.number(list[1].minutes, 3)) }
  chart.legend = { table.unpack(overlay.ENDS) }
  for n = 1, #list > 1 and #list or 0 do
    table.insert(chart.legend, n, { label = "vehicle " .. n, line = { ink = (palette.series(n)) } })
  end
  return chart
end

return plot
