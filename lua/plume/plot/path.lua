-- A path's legs, alone or over a field.
local field = require("plume.plot.field")
local format = require("plume.format")
local overlay = require("plume.plot.overlay")
local palette = require("plume.plot.palette")
local route = require("plume.plot.route")

local plot = {}

plot.OPTIONS = route.OPTIONS

local LINE = { ink = (palette.series(1)) }

---@param path Path
---@param options PlotOptions
---@return Chart
function plot.chart(path, options)
  local over = route.background(options, {})
  if over then return field.under(over, options, { route = path }) end
  local chart = route.chart(path.waypoints, options, function(x, y)
    local points = {}
    for n = 1, #x do points[2 * n - 1], points[2 * n] = x[n], y[n] end
    return function(view)
      view:line(points, LINE)
      overlay.mark_ends(view, points)
    end
  end)
  chart.titles = { ("path of %s m, %s minutes"):format(format.number(path.length), format.number(path.minutes, 3)) }
  chart.legend = { table.unpack(overlay.ENDS) }
  return chart
end

return plot
