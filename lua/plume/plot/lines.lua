-- Line plots of lists of numbers.
local Axis = require("plume.chart.axis")
local Options = require("plume.plot.options")
local Scale = require("plume.chart.scale")
local core = require("plume.core")
local key = require("plume.chart.key")
local palette = require("plume.chart.palette")

local lines = {}

---@class Series
---@field x number[]
---@field y number[]
---@field error? number[] half the length of each point's bar
---@field label? string
---@field line? Style
---@field mark? Style

local SERIES_OPTIONS = { "x", "y", "error", "label", "style", "colour", "shape", "#" }

lines.OPTIONS = { "xlabel", "ylabel", "xrange", "yrange", "xlog", "ylog", "depth", table.unpack(SERIES_OPTIONS) }

--- The nth series of a plot, in a style: "line", "dashed", "points" or "both".
---@param series table
---@param n integer
---@param style string
---@param ink? integer
---@param shape? string
---@return Series
function lines.styled(series, n, style, ink, shape)
  local usual_ink, usual_shape = palette.series(n)
  ink, shape = ink or usual_ink, shape or usual_shape
  series.line = style ~= "points" and { ink = ink, dashed = style == "dashed" } or nil
  series.mark = (style == "points" or style == "both") and { ink = ink, shape = shape } or nil
  return series
end

---@param view View
---@param series Series
local function draw_bars(view, series)
  local points, cap = {}, view.page.cells and 0 or 1.4
  for n, half in ipairs(series.error) do
    local x, low, high = view:across(series.x[n]), series.y[n] - half, series.y[n] + half
    low, high = view:down(view.y.log and math.max(low, view.y.low / 2) or low), view:down(high)
    if math.abs(high - low) > view.page.line / 8 then
      table.move({ x - cap, low, x + cap, low, x, low, x, high, x - cap, high, x + cap, high, 0 / 0, 0 / 0 }, 1, 14,
        #points + 1, points)
    end
  end
  view.canvas:line(points, (series.line or series.mark).ink & 0x80FFFFFF, 0.6)
end

--- A point with no neighbour to join gets a mark in any style.
---@param view View
---@param series Series
local function draw_series(view, series)
  local x, y, points = series.x, series.y, {}
  local function drawn(n) return y[n] and Options.is_finite(view:across(x[n]) + view:down(y[n])) end
  for n = 1, #y do points[2 * n - 1], points[2 * n] = x[n], y[n] end
  if series.line then view:line(points, series.line) end
  local marked = key.shows_marks(view.page, series)
  for n = 1, #y do
    if marked or not drawn(n - 1) and not drawn(n + 1) then
      view:mark(x[n], y[n], series.mark or { ink = series.line.ink, shape = "circle", radius = 1.2 })
    end
  end
end

--- An axis over some lists with a little room to spare, unless `range` is given.
---@param lists number[][]
---@param axis { label: string?, log: boolean?, range: number[]?, reversed: boolean?, whole: boolean? }
---@return Axis
function lines.axis(lists, axis)
  if axis.range then
    axis.low, axis.high = axis.range[1], axis.range[2]
    return Axis.new(axis)
  end
  axis.low, axis.high = Scale.extent(lists, axis.log)
  return Axis.new(axis):widened(0.04)
end

--- A panel of series. `x` and `y` describe the axes as lines.axis takes them.
---@param list Series[]
---@param x table
---@param y table
---@return Panel
function lines.panel(list, x, y)
  local xs, ys = {}, {}
  for _, series in ipairs(list) do
    xs[#xs + 1], ys[#ys + 1] = series.x, series.y
    local ends = {}
    for n, half in ipairs(series.error or {}) do
      ends[2 * n - 1], ends[2 * n] = series.y[n] - half, series.y[n] + half
    end
    ys[#ys + 1] = ends
  end
  local function draw(view)
    for _, series in ipairs(list) do
      if series.error then draw_bars(view, series) end
    end
    for _, series in ipairs(list) do draw_series(view, series) end
  end
  return { x = lines.axis(xs, x), y = lines.axis(ys, y), shape = 0.66, layers = { draw } }
end

--- Entries for the series that have labels.
---@param list Series[]
---@return Entry[]
function lines.legend(list)
  local entries = {}
  for _, series in ipairs(list) do
    if series.label then entries[#entries + 1] = { label = series.label, line = series.line, mark = series.mark } end
  end
  return entries
end

---@param options PlotOptions
---@param name string
---@param list any
---@param count? integer
---@return number[]
local function check_numbers(options, name, list, count)
  if type(list) ~= "table" then core.type_error(options.who, name, "a list of numbers", list) end
  for n = 1, #list do
    if type(list[n]) ~= "number" then core.type_error(options.who, ("%s[%d]"):format(name, n), "a number", list[n]) end
  end
  if count and #list ~= count then options:fail("%s has %d numbers and y has %d", name, #list, count) end
  return list
end

--- The nth series, from its own options and the plot's `x` and `style`.
---@param options PlotOptions
---@param n integer
---@param plot PlotOptions
---@return Series
local function read_series(options, n, plot)
  local given, styles = options.given, { "line", "dashed", "points", "both" }
  local series = { y = check_numbers(options, "y", given.y or given), label = options:text("label") }
  series.x = given.x or plot.given.x
  if series.x then check_numbers(options, "x", series.x, #series.y) end
  if not series.x then
    series.x, series.counted = {}, true
    for index = 1, #series.y do series.x[index] = index end
  end
  series.error = given.error and check_numbers(options, "error", given.error, #series.y)
  local style = options:choice("style", styles) or plot:choice("style", styles) or series.error and "both" or "line"
  return lines.styled(series, n, style, palette.option(options, (palette.series(n))),
    options:choice("shape", palette.SHAPES))
end

--- The options hold one series themselves, or list several.
---@param _ nil
---@param options PlotOptions
---@return Chart
function lines.chart(_, options)
  local list, given, counted = {}, options.given, true
  if type(given[1]) ~= "table" then list[1] = read_series(options, 1, options) end
  for n = 1, list[1] and 0 or #given do
    list[n] = read_series(Options.open(("%s: series %d"):format(options.who, n), given[n], SERIES_OPTIONS), n, options)
  end
  local axes = {}
  for _, name in ipairs({ "x", "y" }) do
    local log, lists = options:flag(name .. "log"), {}
    for n, series in ipairs(list) do lists[n], counted = series[name], counted and series.counted end
    if not Scale.extent(lists, log) then
      options:fail("%s has no finite numbers%s to plot", name, log and " above 0" or "")
    end
    axes[name] = { label = options:text(name .. "label"), log = log, range = options:range(name .. "range", log) }
  end
  axes.x.whole, axes.y.reversed = counted, options:flag("depth")
  return { panels = { lines.panel(list, axes.x, axes.y) }, legend = lines.legend(list) }
end

return lines
