-- A track's samples, coloured by value or by segment, alone or over a field.
local Scale = require("plume.chart.scale")
local field = require("plume.plot.field")
local format = require("plume.format")
local overlay = require("plume.plot.overlay")
local palette = require("plume.chart.palette")
local route = require("plume.plot.route")

local plot = {}

plot.OPTIONS = { "by", table.unpack(route.OPTIONS) }

--- As many as there are colours for series.
local MOST_NAMED_SEGMENTS = 9

--- A terminal without colours shows the segment's last digit.
---@param segment integer
---@return integer
local function segment_ink(segment)
  return palette.series(segment) & 0xFFFFFF | tostring(segment):byte(-1) << 24
end

---@param chart Chart
---@param track Track
local function name_segments(chart, track)
  for segment = 1, math.min(track.segments, MOST_NAMED_SEGMENTS) do
    table.insert(chart.legend, { label = (segment == 1 and "segment " or "") .. segment, patch = segment_ink(segment) })
  end
  if track.segments > MOST_NAMED_SEGMENTS then table.insert(chart.legend, { label = "and so on in turn" }) end
end

---@param track Track
---@param over Field
---@param by_segment boolean
---@param options PlotOptions
---@return Chart
local function over_field(track, over, by_segment, options)
  local points, values = overlay.placed(track, over.grid, options), {}
  for n, point in ipairs(points) do values[n] = point.value end
  return field.under(over, options, {
    values = not by_segment and values or nil,
    layer = function(slice, scale)
      return overlay.samples(points, slice, function(point)
        return by_segment and segment_ink(point.segment) or scale:ink(point.value)
      end)
    end,
  })
end

---@param track Track
---@param by_segment boolean
---@param options PlotOptions
---@return Chart
local function alone(track, by_segment, options)
  local rows, values = overlay.rows(track), {}
  local deepest_first = {} -- so that the map shows what is seen from above
  for n, row in ipairs(rows) do values[n], deepest_first[n] = row.value, n end
  table.sort(deepest_first, function(a, b) return rows[a].z > rows[b].z or rows[a].z == rows[b].z and a < b end)
  local scale = not by_segment and Scale.new({ values }, Scale.label(track.name, track.units), options) or nil
  local chart = route.chart(rows, options, function(x, y)
    return function(view)
      for _, n in ipairs(deepest_first) do
        local ink = scale and scale:ink(rows[n].value) or segment_ink(rows[n].segment)
        view:mark(x[n], y[n], { ink = ink, shape = "dot", radius = #rows > 500 and 1.2 or 2 })
      end
    end
  end)
  local depths = track.ranges.z
  if depths[1] == depths[2] and not track[1].time then chart.panels[2] = nil end -- it would show nothing
  chart.scale = scale
  chart.titles = { ("%s in %s"):format(format.count(#track, "sample"), format.count(track.segments, "segment")) }
  return chart
end

---@param track Track
---@param options PlotOptions
---@return Chart
function plot.chart(track, options)
  if #track == 0 then options:fail("the track has no samples") end
  local over = route.background(options, Scale.OPTIONS)
  local by_segment = options:choice("by", { "value", "segment" }) == "segment"
  local chart = over and over_field(track, over, by_segment, options) or alone(track, by_segment, options)
  if by_segment then name_segments(chart, track) end
  return chart
end

return plot
