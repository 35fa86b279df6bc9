-- fit:diagnose(): one page on which a fit's leave-one-out residuals should look standard normal, and show no pattern.
local Axis = require("plume.chart.axis")
local Scale = require("plume.chart.scale")
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")
local lines = require("plume.plot.lines")
local palette = require("plume.chart.palette")
local route = require("plume.plot.route")
local variogram_plot = require("plume.plot.variogram")

local plot = {}

plot.OPTIONS = { "columns" }

--- More residuals than this cannot be told apart. Outliers are drawn besides.
local MOST_POINTS = 5000

--- Steps of this, around a circle of length 1, pick evenly with no stride to alias.
local GOLDEN = (math.sqrt(5) - 1) / 2

--- The outliers that get their row's number.
local MOST_NAMED = 5

--- The 95% interval of a standardised residual.
local INTERVAL = 1.96

local GUIDE = { ink = palette.FAINT, width = 0.7, dashed = true }
local OUTLIER = { ink = (palette.series(2)), shape = "diamond", radius = 1.6 }

--- A residual, with its `predicted` value, its depth `z`, and its row or frame as `order`.
---@alias Point { residual: number, predicted: number, z: number, order: integer }

--- Up to MOST_POINTS of the numbers from 0 to count - 1.
---@param count integer
---@return integer[]
local function spread_over(count)
  local chosen = {}
  for n = 1, math.min(count, MOST_POINTS) do
    chosen[n] = count <= MOST_POINTS and n - 1 or math.floor(n * GOLDEN % 1 * count)
  end
  return chosen
end

--- The rows of a track of residuals that have one.
---@param residuals Track
---@return table[]
local function scored_rows(residuals)
  local rows = {}
  for n = 1, #residuals do
    local row = residuals[n]
    row.order, rows[#rows + 1] = n, row.value and row or nil
  end
  return rows
end

---@param result table of a cross-validation
---@param rows table[] from scored_rows
---@return Point[]
local function track_points(result, rows)
  local points = {}
  for n, index in ipairs(spread_over(#rows)) do
    local row = rows[index + 1]
    points[n] = { residual = row.value, predicted = result.predicted[row.order].value, z = row.z, order = row.order }
  end
  return points
end

---@param result table of a cross-validation
---@return Point[]
local function field_points(result)
  local field, points = result.residuals, {}
  local depths, nz = field.grid.edges.z, field.grid.cells[3]
  local share, due = math.min(1, MOST_POINTS / result.count), 0
  for frame = 1, field.frames do
    local predicted = result.predicted:values(frame)
    for cell, residual in ipairs(field:values(frame)) do
      due = residual == residual and (due + GOLDEN) % 1 or due
      if residual == residual and due < share then
        local k = (cell - 1) % nz + 1
        points[#points + 1] = { residual = residual, predicted = predicted[cell], z = (depths[k] + depths[k + 1]) / 2,
          order = frame }
      end
    end
  end
  return points
end

---@param result table of a cross-validation
---@param grid Grid
---@return Point[]
local function outlier_points(result, grid)
  local points = {}
  for n, outlier in ipairs(result.outliers) do
    points[n] = { residual = outlier.residual, predicted = outlier.predicted, order = outlier.row or outlier.frame,
      z = outlier.row and result.data[outlier.row].z or select(3, grid:centre(outlier)) }
  end
  return points
end

--- Whether the points lie at more than one depth.
---@param points Point[]
---@return boolean
local function has_depths(points)
  for _, point in ipairs(points) do
    if point.z ~= points[1].z then return true end
  end
  return false
end

--- The style of so many points.
---@param count integer
---@return Style
local function dots(count)
  return { ink = (palette.series(1)), shape = "circle", radius = count > 500 and 0.6 or 1.2 }
end

---@param points Point[]
---@return Panel
local function quantile_panel(points)
  local normal, sorted = {}, {}
  for n, point in ipairs(points) do
    normal[n], sorted[n] = core.normal_quantile((n - 0.5) / #points), point.residual
  end
  table.sort(sorted)
  local ends = { normal[1], normal[#normal] }
  return lines.panel({ { x = ends, y = ends, line = GUIDE }, { x = normal, y = sorted, mark = dots(#points) } },
    { label = "normal quantile" }, { label = "residual" })
end

--- The residuals against one of the points' other numbers, between the lines of the 95% interval. Depth runs downward.
---@param points Point[]
---@param outliers Point[]
---@param key string
---@param axis table as lines.axis takes it
---@return Panel
local function scatter_panel(points, outliers, key, axis)
  local along, across, list = axis.reversed and "y" or "x", axis.reversed and "x" or "y", {}
  for n, group in ipairs({ points, outliers }) do
    list[n] = { x = {}, y = {}, mark = n == 1 and dots(#points) or OUTLIER }
    for p, point in ipairs(group) do list[n][along][p], list[n][across][p] = point[key], point.residual end
  end
  local extent = lines.axis({ list[1][along], list[2][along] }, axis)
  axis.range = { extent.low, extent.high }
  for _, side in ipairs({ -INTERVAL, INTERVAL }) do
    table.insert(list, 1, { [along] = axis.range, [across] = { side, side }, line = GUIDE })
  end
  local axes = { [along] = axis, [across] = { label = "residual" } }
  return lines.panel(list, axes.x, axes.y)
end

--- A layer that writes the rows of the largest outliers beside them, where that hides no other outlier or number.
---@param outliers Point[]
---@return fun(view: View)
local function row_numbers(outliers)
  return function(view)
    local page, taken = view.page, {}
    local gap = page.cells and 1.5 or 5
    for n, point in ipairs(outliers) do
      local x = view:across(point.order)
      taken[n] = { left = x - gap / 2, right = x + gap / 2, y = view:down(point.residual), reach = page.line / 2 }
    end
    local function is_free(box)
      for _, other in ipairs(taken) do
        if box.left < other.right and other.left < box.right and math.abs(box.y - other.y) < other.reach then
          return false
        end
      end
      return box.left >= view.left and box.right <= view.left + view.width
    end
    for n = 1, math.min(#outliers, MOST_NAMED) do
      local text, x = tostring(outliers[n].order), view:across(outliers[n].order)
      for _, left in ipairs({ x + gap, x - gap - page:measure(text) }) do
        local box = { left = left, right = left + page:measure(text), y = taken[n].y, reach = page.line }
        if is_free(box) then
          view:tag(left, box.y, text, 0)
          taken[#taken + 1] = box
          break
        end
      end
    end
    for _, point in ipairs(outliers) do view:mark(point.order, point.residual, OUTLIER) end -- over the tags' patches
  end
end

--- The root mean square of the residuals at each place on the map, as dots with the largest on top.
---@param rows table[] from scored_rows
---@param scale Scale
---@param options PlotOptions
---@return Panel
local function track_map(rows, scale, options)
  local panel, x, y = route.map_panel(rows, options)
  local places, by_name = {}, {}
  for n, row in ipairs(rows) do
    local name = x[n] .. " " .. y[n]
    local place = by_name[name] or { x = x[n], y = y[n], squares = 0, count = 0 }
    places[#places + 1], by_name[name] = place.count == 0 and place or nil, place
    place.squares, place.count = place.squares + row.value ^ 2, place.count + 1
  end
  local shown = {}
  for n, index in ipairs(spread_over(#places)) do shown[n] = places[index + 1] end
  table.sort(shown, function(a, b) return a.squares / a.count < b.squares / b.count end)
  panel.layers = { function(view)
    for _, place in ipairs(shown) do
      local ink = scale:ink(math.sqrt(place.squares / place.count))
      view:mark(place.x, place.y, { ink = ink, shape = "dot", radius = #shown > 200 and 1.2 or 2.4 })
    end
  end }
  return panel
end

--- The same for the columns of a field.
---@param residuals Field
---@param scale Scale
---@return Panel
local function field_map(residuals, scale)
  local squares, edges, inks = (residuals * residuals):mean():values(), residuals.grid.edges, {}
  local x, y, nz = edges.x, edges.y, #edges.z - 1
  for column = 1, #squares // nz do
    local sum, count = 0, 0
    for cell = (column - 1) * nz + 1, column * nz do
      if squares[cell] == squares[cell] then sum, count = sum + squares[cell], count + 1 end
    end
    inks[column] = count > 0 and scale:ink(math.sqrt(sum / count)) or palette.NONE
  end
  local extent = math.max(x[#x] - x[1], y[#y] - y[1])
  return { x = Axis.metres("x", x[1], x[#x], extent), y = Axis.metres("y", y[1], y[#y], extent), stretch = 1,
    layers = { function(view) view:mesh(x, y, inks) end } }
end

--- The chart of the data's variogram in its first direction, under the model's; nil if the data have no pairs.
---@param fit Fit
---@param rows? table[] of a track, from scored_rows
---@param options PlotOptions
---@return Chart?
local function variogram_chart(fit, rows, options)
  local data = fit.data
  if rows and #rows < #data then
    local inside = {}
    for n, row in ipairs(rows) do inside[n] = data[row.order] end
    data = core.Track(inside)
  end
  local measured = core.try(data.variogram, data, { covariates = core.fit_inputs(fit).covariates })
  return measured and variogram_plot.with_models(measured.parts[1], fit.model, options)
end

---@param fit Fit
---@param options PlotOptions
---@return Chart
function plot.chart(fit, options)
  local result = fit:cross_validate({ by = "observation" })
  local rows = class.name(fit.data) == "Track" and scored_rows(result.residuals) or nil
  local points = rows and track_points(result, rows) or field_points(result)
  local outliers = outlier_points(result, fit.model.grid)
  local scale = Scale.new({ { 0, 2.5 } }, "rms residual", options)
  local panels = { quantile_panel(points), scatter_panel(points, outliers, "predicted", { label = "predicted" }) }
  if has_depths(points) then
    panels[3] = scatter_panel(points, outliers, "z", { label = "depth (m)", reversed = true })
  end
  if rows or fit.data.frames > 1 then
    panels[#panels + 1] = scatter_panel(points, outliers, "order", { label = rows and "row" or "frame", whole = true })
  end
  if rows then table.insert(panels[#panels].layers, row_numbers(outliers)) end
  local legend = { { label = "normal, and its 95% interval", line = GUIDE } }
  local variogram = variogram_chart(fit, rows, options)
  legend[2] = outliers[1] and { label = format.count(result.outlier_count, "outlier"), mark = OUTLIER }
  if variogram then
    panels[#panels + 1], legend[#legend + 1] = variogram.panels[1], variogram.legend[1]
    panels[#panels].x.label, panels[#panels].titles = panels[#panels].titles[1] .. " lag (m)", nil
  end
  panels[#panels + 1] = rows and track_map(rows, scale, options) or field_map(result.residuals, scale)
  for _, panel in ipairs(panels) do panel.shape = 0.85 end
  local covered = ("%.1f%% within their 95%% interval"):format(100 * result.coverage)
  return {
    titles = { ("%s fit: %d leave-one-out residuals, %s"):format(fit.model.kind, result.count, covered), covered },
    panels = panels, scale = scale, legend = legend, columns = options:whole("columns", 1, 6),
  }
end

return plot
