-- From a call of :plot, plume.plot or plume.figure to a picture.
local Layout = require("plume.chart.layout")
local Options = require("plume.plot.options")
local Page = require("plume.chart.page")
local class = require("plume.class")
local core = require("plume.core")
local palette = require("plume.chart.palette")

local figure = {}

--- The module that charts each type. It has OPTIONS and chart(object, options, page).
local KINDS = { Field = "field", Track = "track", Path = "path", Model = "model", Fit = "fit", Scores = "scores",
  Fleet = "path", Variogram = "variogram", Belief = "belief", Comparison = "compare", Profile = "profile",
  Section = "section", Estimate = "estimate" }

--- The chart of an object or, without one, of the lists in the options, and its page. Unless that is given, the
--- options describe it.
---@param who string
---@param object any
---@param given? table
---@param page? Page
---@param module? string in place of the type's own
---@return Chart, Page
local function make_chart(who, object, given, page, module)
  local kind = require("plume.plot." .. (module or KINDS[class.name(object)] or "lines"))
  local options = Options.open(who, given, kind.OPTIONS, { "title" }, page and {} or Page.OPTIONS)
  page = page or Page.new(options)
  local chart, title = kind.chart(object, options, page), options:text("title")
  if title then chart.titles = title ~= "" and { title } or nil end
  return chart, page
end

--- The height that a chart on paper may take: more panels get more of the page.
---@param chart Chart
---@return number
local function natural_height(chart)
  if not chart.panels[1].map then return chart.columns and 660 or 280 end
  return #chart.panels <= 6 and 380 or #chart.panels <= 12 and 460 or 660
end

--- Lays charts out in rows. Gives the layouts, the width of each column and the height of each row.
---@param charts Chart[]
---@param page Page
---@param columns integer
---@param width number
---@param height? number
---@return Layout[], number[], number[]
local function arrange(charts, page, columns, width, height)
  local rows, layouts, widths, heights = -(-#charts // columns), {}, {}, {}
  local between_x, between_y = 3 * page.gap, page.cells and 2 or page.gap
  for n, chart in ipairs(charts) do
    local column, row = (n - 1) % columns + 1, (n - 1) // columns + 1
    layouts[n] = Layout.new(chart, page, {
      width = (width + between_x) // columns - between_x,
      height = height and (height + between_y) // rows - between_y or natural_height(chart),
      exact = page.exact,
    })
    widths[column] = math.max(widths[column] or 0, layouts[n].width + (column < columns and between_x or 0))
    heights[row] = math.max(heights[row] or 0, layouts[n].height + (row < rows and between_y or 0))
  end
  return layouts, widths, heights
end

---@param lengths number[]
---@param count integer
---@return number
local function total(lengths, count)
  local sum = 0
  for n = 1, count do sum = sum + lengths[n] end
  return sum
end

--- Draws charts on a canvas that is just large enough, or centred on a sheet of the size asked for.
---@param charts Chart[]
---@param page Page
---@param columns integer
---@param title? string
local function show(charts, page, columns, title)
  local border = page.cells and 0 or page.gap
  local heading = title and page.line + border or 0
  local layouts, widths, heights = arrange(charts, page, columns, page.width - 2 * border,
    page.height and page.height - 2 * border - heading)
  title = page:fitting({ title }, page.width - 2 * border, true)
  local width = math.max(total(widths, #widths), page:measure(title, true))
  local height = heading + total(heights, #heights)
  local across, down = page.exact.width or width + 2 * border, page.exact.height or height + 2 * border
  local canvas = page.open(page.cells and page.width or across, down)
  local left, top = math.max(0, (across - width) / 2), math.max(0, (down - height) / 2)
  canvas:text(left + width / 2, top + page.line / 2, title, palette.TEXT, 0.5, true)
  for n, layout in ipairs(layouts) do
    layout:draw(canvas, left + total(widths, (n - 1) % columns), top + heading + total(heights, (n - 1) // columns))
  end
  page:show(canvas)
end

--- object:plot(options), or another method that draws, which has a module of its own name.
---@param object any
---@param given? table
---@param method? string
function figure.of_object(object, given, method)
  local chart, page = make_chart(class.name(object) .. ":" .. (method or "plot"), object, given, nil, method)
  show({ chart, chart.beside }, page, chart.beside and not chart.stacked and #chart.panels == 1 and 2 or 1)
end

--- A table with the keys of both.
---@param who string
---@param first table
---@param options? table
---@return table
local function merged(who, first, options)
  local both = {}
  if options ~= nil and type(options) ~= "table" then core.type_error(who, "the options", "a table", options) end
  for key, value in pairs(first) do both[key] = value end
  for key, value in pairs(options or {}) do both[key] = value end
  return both
end

--- plume.plot(y, options), plume.plot(x, y, options) or plume.plot{series, ..., options}.
---@param first table
---@param second? table
---@param third? table
function figure.of_lists(first, second, third)
  local who = "plume.plot"
  if KINDS[class.name(first)] then return figure.of_object(first, second) end
  if type(first) ~= "table" then core.type_error(who, "the first argument", "a list of numbers or of series", first) end
  if type(second) == "table" and second[1] ~= nil then first, second = { x = first, y = second }, third end
  local chart, page = make_chart(who, nil, merged(who, first, second))
  show({ chart }, page, 1)
end

--- The chart of one part of a figure: an object, {object, option = ...}, or a table for plume.plot.
---@param part any
---@param number integer
---@param page Page
---@param axes? string for the maps that do not choose their own
---@return Chart
local function part_chart(part, number, page, axes)
  local who = ("plume.figure: part %d"):format(number)
  if KINDS[class.name(part)] then part = { part } end
  if type(part) ~= "table" or class.name(part) then
    core.type_error("plume.figure", "part " .. number, "something to plot, or a table such as {field, z = 0.5}", part)
  end
  local given, object = merged(who, part), nil
  if KINDS[class.name(part[1])] then object, given[1] = part[1], nil end
  for _, name in ipairs(object and require("plume.plot." .. KINDS[class.name(object)]).OPTIONS or {}) do
    if name == "axes" and given.axes == nil then given.axes = axes end
  end
  return (make_chart(who, object, given, page))
end

--- plume.figure{part, ..., options}
---@param parts table
---@param more? table options
function figure.of_parts(parts, more)
  local who = "plume.figure"
  if type(parts) ~= "table" or #parts == 0 then core.fail(who .. ": give a list of plots, as in { {a, z = 1}, b }") end
  local options = Options.open(who, merged(who, parts, more), Page.OPTIONS,
    { "title", "columns", "letters", "axes", "#" })
  local page, charts, single = Page.new(options), {}, true
  for n, part in ipairs(parts) do
    local chart = part_chart(part, n, page, options:in_degrees() and "degrees" or nil)
    table.move({ chart, chart.beside }, 1, 2, #charts + 1, charts)
  end
  for n = 1, #charts do
    single = single and #charts[n].panels == 1
    if options:flag("letters", #charts > 1 and not page.cells) then
      local titles = {}
      for t, title in ipairs(charts[n].titles or { "" }) do
        titles[t] = ("(%s) %s"):format(n <= 26 and string.char(96 + n) or n, title)
      end
      charts[n].titles = titles
    end
  end
  local abreast = math.max(1, page.width // (page.cells and 38 or 160))
  local columns = single and math.min(abreast, #charts == 4 and 2 or 3) or 1
  show(charts, page, math.min(options:whole("columns", 1, 100) or math.floor(columns), #charts), options:text("title"))
end

return figure
