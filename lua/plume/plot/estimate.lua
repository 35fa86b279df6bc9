-- The map of an estimate's mean, beside that of its sd.
local Options = require("plume.plot.options")
local field = require("plume.plot.field")

local plot = { OPTIONS = field.OPTIONS }

---@param estimate table
---@param options PlotOptions
---@return Chart
function plot.chart(estimate, options)
  local given = {}
  for name, value in pairs(options.given) do given[name] = value end
  given.range, given.log, given.colours, given.label, given.contours = nil, nil, nil, nil, nil
  local chart = field.under(estimate.mean, options, {})
  chart.beside = field.under(estimate.sd, setmetatable({ who = options.who, given = given }, Options),
    { colours = "heat" })
  chart.titles, chart.beside.titles = { estimate.name }, { "its sd" }
  return chart
end

return plot
