-- Scores against the fraction of the track observed.
local lines = require("plume.plot.lines")
local palette = require("plume.chart.palette")

local plot = {}

plot.OPTIONS = { "score", "bars", "log", "columns" }

local LABELS = { rmse = "RMSE", crps = "CRPS", coverage = "95% coverage" }

--- The terminal has no room for every bar, so the models take turns.
---@param spreads number[]
---@param turn integer
---@param models integer
---@return number[]
local function staggered(spreads, turn, models)
  if #spreads < 8 then return spreads end
  local kept = {}
  for n, spread in ipairs(spreads) do kept[n] = (n - 2 * turn) % (2 * models + 2) == 0 and spread or 0 end
  return kept
end

---@param scores Scores
---@param score string
---@param options PlotOptions
---@param page Page
---@return Panel, Series[]
local function panel(scores, score, options, page)
  local list, percent = {}, {}
  for n, fraction in ipairs(scores.fractions) do percent[n] = 100 * fraction end
  if score == "coverage" then
    list[1] = { x = { 0, 100 }, y = { 0.95, 0.95 }, line = { ink = palette.FAINT, width = 0.7, dashed = true } }
  end
  for n, name in ipairs(scores.names) do
    local model = scores.models[name]
    local bars = options:flag("bars", true) and model[score .. "_sd"] or nil
    if bars and page.cells then bars = staggered(bars, n, #scores.names) end
    list[#list + 1] = lines.styled({ x = percent, y = model[score], error = bars, label = tostring(name) }, n, "both")
  end
  local y = { label = LABELS[score], log = score ~= "coverage" and options:flag("log") }
  return lines.panel(list, { label = "observed (%)", range = { 0, 100 } }, y), list
end

---@param scores Scores
---@param options PlotOptions
---@param page Page
---@return Chart
function plot.chart(scores, options, page)
  local chosen = options:several("score", '"rmse", "crps" or "coverage"', function(name) return LABELS[name] end)
  local chart = { panels = {}, columns = options:whole("columns", 1, 3) }
  for n, score in ipairs(chosen or { "rmse", "crps", "coverage" }) do
    local list
    chart.panels[n], list = panel(scores, score, options, page)
    chart.legend = lines.legend(list)
    if chosen == nil or #chosen > 1 then chart.panels[n].shape = 1 end
  end
  local spread = 0
  for _, sd in ipairs(scores.models[scores.names[1]].rmse_sd) do spread = math.max(spread, sd) end
  if options:flag("bars", true) and spread > 0 then table.insert(chart.legend, { label = "bars: 1 sd over orders" }) end
  return chart
end

return plot
