-- A belief's mean beside its sd, or its means at several times on one colour scale.
local Options = require("plume.plot.options")
local field = require("plume.plot.field")
local overlay = require("plume.plot.overlay")

local plot = {}

plot.OPTIONS = { "observations" }
for _, name in ipairs(field.OPTIONS) do plot.OPTIONS[#plot.OPTIONS + 1] = name ~= "frame" and name or nil end

--- The options that speak of the mean's values, and so do not apply to the sd.
local OF_THE_MEAN = { "contours", table.unpack(require("plume.chart.scale").OPTIONS) }

--- The chart of one of a belief's fields, with its observations unless a track is drawn in their place.
---@param belief Belief
---@param shown Field
---@param options PlotOptions
---@param more FieldExtras
---@return Chart
local function with_observations(belief, shown, options, more)
  local rows = options:flag("observations", not options.given.track) and belief.observed or {}
  more.layer = rows[1] and function(slice) return overlay.observed(rows, slice) end
  local chart = field.under(shown, options, more)
  if rows[1] then table.move(overlay.OBSERVED, 1, #overlay.OBSERVED, #chart.legend + 1, chart.legend) end
  return chart
end

--- The means at some times, as the frames of one chart.
---@param belief Belief
---@param times number[]
---@param options PlotOptions
---@return Chart
local function dates(belief, times, options)
  local means, frames = {}, {}
  for n, time in ipairs(times) do means[n], frames[n] = belief:at(time):mean(), n end
  local series = { grid = belief.grid, name = means[1].name, units = means[1].units, frames = #times, times = times,
    values = function(_, frame) return means[frame]:values() end }
  return with_observations(belief, series, options, { frames = frames })
end

---@param belief Belief
---@param options PlotOptions
---@return Chart
function plot.chart(belief, options)
  local times = field.chosen_times(options)
  if times and (options.given.times or #times > 1) then return dates(belief, times, options) end
  belief = times and belief:at(times[1]) or belief
  local given = {}
  for name, value in pairs(options.given) do given[name] = value end
  for _, name in ipairs(OF_THE_MEAN) do given[name] = nil end
  local chart = with_observations(belief, belief:mean(), options, { frames = { 1 } })
  chart.beside = with_observations(belief, belief:sd(), setmetatable({ who = options.who, given = given }, Options),
    { frames = { 1 }, colours = "heat" })
  return chart
end

return plot
