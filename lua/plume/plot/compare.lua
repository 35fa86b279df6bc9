-- comparison:plot(): measured against mapped, and the errors by depth and along the track.
local Scale = require("plume.chart.scale")
local format = require("plume.format")
local lines = require("plume.plot.lines")
local palette = require("plume.chart.palette")
local route = require("plume.plot.route")

local plot = {}

plot.OPTIONS = { "columns" }

local GUIDE = { ink = palette.FAINT, width = 0.7, dashed = true }
local BIAS = { ink = (palette.series(2)), width = 1.5 }
local BIAS_MARK = { ink = BIAS.ink, shape = "diamond", radius = 1.6 }

---@param rows table[]
---@param key string
---@return number[]
local function column(rows, key)
  local list = {}
  for n, row in ipairs(rows) do list[n] = row[key] end
  return list
end

---@param comparison Comparison
---@return string[] from the longest to the shortest
local function titles(comparison)
  local scores = ("bias %s, RMSE %s"):format(format.number(comparison.bias, 3), format.number(comparison.rmse, 3))
  local seen = (comparison.seen or 0) > 0 and (" (%d already seen)"):format(comparison.seen) or ""
  local covered = comparison.coverage and (", %.0f%% within their 95%% interval"):format(100 * comparison.coverage)
  local short = ("%s%s: %s"):format(format.count(comparison.count, "sample"), seen, scores)
  return { short .. (covered or ""), short, scores }
end

---@param comparison Comparison
---@param options PlotOptions
---@return Chart
function plot.chart(comparison, options)
  local rows, layers = comparison.rows, comparison.layers
  local dots = { ink = (palette.series(1)), shape = "circle", radius = #rows > 500 and 0.6 or 1.2 }
  local measured, mapped, errors = column(rows, "value"), column(rows, "mapped"), column(rows, "error")
  local depths, both = column(rows, "z"), lines.axis({ measured, mapped }, {})
  local ends, quantity = { both.low, both.high }, Scale.label(comparison.name, comparison.units) or ""
  local error_label = "mapped - measured"
  local way, along = route.chart(rows, options, function() end)
  local panels = {
    lines.panel({ { x = ends, y = ends, line = GUIDE }, { x = mapped, y = measured, mark = dots } },
      { label = "mapped " .. quantity, range = ends }, { label = "measured", range = ends }),
    lines.panel({ { x = { 0, 0 }, y = { Scale.extent({ depths }) }, line = GUIDE },
      { x = errors, y = depths, mark = dots },
      { x = column(layers, "bias"), y = column(layers, "z"), line = BIAS, mark = BIAS_MARK } },
      { label = error_label }, { label = "depth (m)", reversed = true }),
    lines.panel({ { x = { Scale.extent({ along }) }, y = { 0, 0 }, line = GUIDE },
      { x = along, y = errors, mark = dots } }, {}, { label = error_label }),
  }
  panels[3].x = way.panels[2].x
  for _, panel in ipairs(panels) do panel.shape = 1 end
  return { titles = titles(comparison), panels = panels, columns = options:whole("columns", 1, 3),
    legend = { { label = "sample", mark = dots }, { label = "bias of a layer", line = BIAS, mark = BIAS_MARK },
      { label = "no error", line = GUIDE } } }
end

return plot
