-- A variogram's bins as points, a panel for each direction, under the curves that models expect.
local Scale = require("plume.chart.scale")
local class = require("plume.class")
local lines = require("plume.plot.lines")
local palette = require("plume.chart.palette")
local variogram = require("plume.types.variogram")

local plot = {}

plot.OPTIONS = { "model", "columns" }

--- One model or several as a list of { label, the parts that the model expects }.
---@param measured Variogram
---@param given any
---@param options PlotOptions
---@return { label: string, parts: Variogram[] }[]
local function read_curves(measured, given, options)
  local curves = {}
  if given ~= nil and (class.name(given) or type(given) ~= "table") then given = { given } end
  for n, name in ipairs(require("plume.types.scores").sorted_names(given or {})) do
    local model = given[name]
    curves[n] = { parts = variogram.expected(measured, model, options.who).parts }
    curves[n].label = type(name) == "string" and name or class.name(model) == "Belief" and "belief"
      or (model.model or model).kind .. " model"
  end
  return curves
end

--- The bins that have pairs.
---@param part Variogram
---@param label? string
---@return Series
local function series_of(part, label)
  local series, unit = { x = {}, y = {}, label = label }, variogram.unit(part)
  for n, count in ipairs(part.pairs) do
    if count > 0 then series.x[#series.x + 1], series.y[#series.y + 1] = part.lag[n] / unit, part.gamma[n] end
  end
  return series
end

--- {0, a little above the greatest} for one coordinate of some lists of series.
---@param lists Series[][]
---@param coordinate "x"|"y"
---@return number[]
local function from_zero(lists, coordinate)
  local numbers = {}
  for _, list in ipairs(lists) do
    for _, series in ipairs(list) do numbers[#numbers + 1] = series[coordinate] end
  end
  local _, most = Scale.extent(numbers)
  return { 0, most and most > 0 and 1.06 * most or 1 }
end

---@param part Variogram
---@return boolean
local function is_on_map(part)
  return part.along ~= "vertical" and part.along ~= "time"
end

--- The panels of directions on the map share their ranges, so that they can be compared.
---@param measured Variogram
---@param models any as the option `model`
---@param options PlotOptions
---@return Chart
function plot.with_models(measured, models, options)
  local parts, curves = measured.parts, read_curves(measured, models, options)
  local lists, on_map, panels = {}, {}, {}
  for n, part in ipairs(parts) do
    lists[n] = {}
    for c, curve in ipairs(curves) do lists[n][c] = lines.styled(series_of(curve.parts[n], curve.label), c, "line") end
    table.insert(lists[n], lines.styled(series_of(part, curves[1] and "data"), 1, "points", palette.TEXT))
    on_map[#on_map + 1] = is_on_map(part) and lists[n] or nil
  end
  for n, part in ipairs(parts) do
    local alike = is_on_map(part) and on_map or { lists[n] }
    local label = ("lag (%s)"):format(select(2, variogram.unit(part)))
    panels[n] = lines.panel(lists[n], { label = label, range = from_zero(alike, "x") },
      { label = "semivariance", range = from_zero(alike, "y") })
    panels[n].titles = { variogram.direction(part) }
  end
  return {
    titles = { "Variogram of " .. Scale.label(measured.name, measured.units) },
    panels = panels,
    columns = options:whole("columns", 1, 100),
    legend = lines.legend(lists[1]),
  }
end

---@param measured Variogram
---@param options PlotOptions
---@return Chart
function plot.chart(measured, options)
  return plot.with_models(measured, options.given.model, options)
end

return plot
