-- A section with depth downwards and its gaps blank; a belief's has its sd below.
local Axis = require("plume.chart.axis")
local Options = require("plume.plot.options")
local Scale = require("plume.chart.scale")
local class = require("plume.class")
local contour = require("plume.chart.contour")
local core = require("plume.core")
local format = require("plume.format")
local line = require("plume.answers.line")
local palette = require("plume.chart.palette")

local plot = { OPTIONS = { "track", "within", "contours", table.unpack(Scale.OPTIONS) } }

--- More samples than this cannot be told apart in the picture.
local MOST_SAMPLES = 3000

--- A track's samples say little about a section from further away than so many cells.
local NEAR_CELLS = 2

local ROUTE = { ink = palette.TEXT, width = 0.4, shape = "circle", radius = 0.4, halo = true }

--- The distance along the section of its place that is nearest to a vertex, if one is within reach.
---@param section table
---@param vertex Vertex
---@param within number
---@return number?
local function nearest_distance(section, vertex, within)
  local xs, ys, least, distance = section.x, section.y, within ^ 2, nil
  for n = 1, #xs do
    local square = (xs[n] - vertex.x) ^ 2 + (ys[n] - vertex.y) ^ 2
    if square <= least then least, distance = square, section.distance[n] end
  end
  return distance
end

--- The option `track` as vertices with their distances along the section, and its entry in the legend.
---@param section table
---@param options PlotOptions
---@return Vertex[], Entry?
local function samples_of(section, options)
  local track = options:checked("track", "a Track or a Path", function(value)
    return class.name(value) == "Track" or class.name(value) == "Path"
  end)
  if not track then return {} end
  local grid, is_path, own = section.grid, class.name(track) == "Path", rawequal(track, section.line)
  local edges, vertices, samples = grid.edges, line.vertices(grid, track, options.who), {}
  local within = options:number("within", 0, math.huge) or math.max(section.distance[2], NEAR_CELLS
    * math.max((edges.x[#edges.x] - edges.x[1]) / grid.cells[1], (edges.y[#edges.y] - edges.y[1]) / grid.cells[2]))
  for n = 1, #vertices, #vertices // (MOST_SAMPLES + 1) + 1 do
    local vertex = vertices[n]
    if not own then vertex.distance = nearest_distance(section, vertex, within) or 0 / 0 end
    samples[#samples + 1] = vertex
  end
  local label = (is_path and "route" or "samples") .. (own and "" or (" within %s m"):format(format.number(within, 3)))
  return samples, { label = label, line = is_path and ROUTE or nil, mark = not is_path and ROUTE or nil }
end

--- A route as a line, and samples as marks, which on paper take the colours of their values if there is a scale.
---@param samples Vertex[]
---@param joined boolean
---@param scale? Scale
---@return fun(view: View)
local function samples_layer(samples, joined, scale)
  return function(view)
    local points, coloured = {}, scale and not view.page.cells
    local rim = coloured and { ink = palette.TEXT, shape = "dot", radius = 1.5 } or ROUTE
    for n, sample in ipairs(samples) do points[2 * n - 1], points[2 * n] = sample.distance, sample.z end
    if joined then return view:line(points, ROUTE) end
    -- In the terminal a mark hides a whole cell, so there are no more of them than columns.
    local step = view.page.cells and math.ceil(#samples / view.width) or 1
    for n = 1, #samples, math.max(step, 1) do view:mark(samples[n].distance, samples[n].z, rim) end
    for _, sample in ipairs(coloured and samples or {}) do
      if sample.value and sample.value == sample.value then
        view:mark(sample.distance, sample.z, { ink = scale:ink(sample.value), shape = "dot", radius = 1.15 })
      end
    end
  end
end

--- The chart of one of a section's lists.
---@param section table
---@param lists number[][]
---@param scale Scale
---@param levels number[]
---@return Chart
local function chart_of(section, lists, scale, levels)
  local distance, depths, values, inks = section.distance, section.grid.edges.z, {}, {}
  local edges = { 0 }
  for n = 1, #distance do edges[n + 1] = (distance[n] + (distance[n + 1] or distance[n])) / 2 end
  for k = 1, #section.depth do
    for _, column in ipairs(lists) do
      values[#values + 1], inks[#inks + 1] = column[k], column[k] == column[k] and scale:ink(column[k]) or palette.NONE
    end
  end
  local function draw(view)
    view:mesh(edges, depths, inks)
    for _, level in ipairs(levels) do
      view:line(contour.segments(distance, section.depth, values, level),
        { ink = view.page.cells and palette.TEXT or scale:contrast(level), width = 0.5 })
    end
  end
  scale.levels = levels
  return { scale = scale, shared = true, legend = {}, panels = { { map = true, shape = 0.3, layers = { draw },
    x = Axis.metres("distance", 0, edges[#edges]), y = Axis.metres("z", depths[1], depths[#depths]) } } }
end

---@param section table
---@param options PlotOptions
---@return Chart
function plot.chart(section, options)
  if not Scale.extent(section.values) then options:fail("the section has no values; choose a line over the water") end
  local samples, entry = samples_of(section, options)
  local scale = Scale.new(section.values, Scale.label(section.name, section.units), options)
  local chart = chart_of(section, section.values, scale, options:several("contours", "a level", Options.is_finite)
    or {})
  local title = section.name ~= "" and section.name .. " along the line" or "section"
  local date, clock = (section.time and core.format_time(section.time) or ""):match("^(.-)T(%d+:%d+)")
  chart.titles = date and { ("%s, %s %s UTC"):format(title, date, clock), title } or { title }
  if section.sd then
    chart.beside = chart_of(section, section.sd, Scale.new(section.sd, Scale.label("sd", section.units),
      Options.open(options.who, nil), { colours = "heat" }), {})
    chart.beside.titles, chart.stacked = { "its sd" }, true
  end
  for _, each in ipairs(entry and { chart, chart.beside } or {}) do
    table.insert(each.panels[1].layers, samples_layer(samples, entry.line ~= nil, each == chart and scale or nil))
  end
  local last = chart.beside or chart
  last.legend[1] = entry
  return chart
end

return plot
