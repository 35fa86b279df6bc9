-- A model's local correlation ellipses over its variance.
local Slice = require("plume.plot.slice")
local field = require("plume.plot.field")
local palette = require("plume.chart.palette")

local plot = {}

plot.OPTIONS = { "ellipses", "correlation", table.unpack(field.OPTIONS) }

--- The correlations that ellipses may stand for. The first is that of the model's ranges.
local LEVELS = { 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999 }

--- The points h in a slice's plane with kappa^2 h' H^-1 h = 1 are L (cos t, sin t), where L L' is the Schur
--- complement of H in that plane over kappa^2. Gives L's three entries.
---@param here { kappa2: number, H: number[][] }
---@param slice Slice
---@return { uu: number, vu: number, vv: number }
function plot.unit_ellipse(here, slice)
  local H, u, v, w = here.H, slice.across, slice.upright, slice.normal
  local function entry(a, b) return (H[a][b] - H[a][w] * H[w][b] / H[w][w]) / here.kappa2 end
  local uu = math.sqrt(entry(u, u))
  local vu = entry(u, v) / uu
  return { uu = uu, vu = vu, vv = math.sqrt(math.max(0, entry(v, v) - vu * vu)) }
end

--- Unit ellipses at the wet points of an even lattice, with `count` points along its longer side. Each has its
--- centre `u`, `v`, and its `reach`: its half width or height, in spacings of the lattice.
---@param model Model
---@param variance Field
---@param slice Slice
---@param count integer
---@return table[]
local function lattice(model, variance, slice, count)
  local panel, ellipses = slice:panel(), {}
  local across = math.max(1, math.floor(count / math.max(1, panel.shape) + 0.5))
  local up = math.max(1, math.floor(count * math.min(1, panel.shape) + 0.5))
  for n = 0, across * up - 1 do
    local u, v = panel.x:value((n % across + 0.5) / across), panel.y:value((n // across + 0.5) / up)
    local point = slice:point(u, v)
    local value = variance:get(point)
    if value == value then
      local ellipse = plot.unit_ellipse(model:at(point), slice)
      ellipse.u, ellipse.v, ellipse.variance = u, v, value
      ellipse.reach = math.max(ellipse.uu * across / (panel.x.high - panel.x.low),
        math.sqrt(ellipse.vu ^ 2 + ellipse.vv ^ 2) * up / (panel.y.high - panel.y.low))
      ellipses[#ellipses + 1] = ellipse
    end
  end
  return ellipses
end

--- The lowest correlation at which most ellipses stay clear of their neighbours.
---@param lattices table<integer, table[]>
---@return number
local function fitting_level(lattices)
  local reaches = {}
  for _, ellipses in pairs(lattices) do
    for _, ellipse in ipairs(ellipses) do reaches[#reaches + 1] = ellipse.reach end
  end
  table.sort(reaches)
  local reach = reaches[math.ceil(0.93 * #reaches)] or 0
  for _, level in ipairs(LEVELS) do
    if -math.log(level) * reach <= 0.55 then return level end
  end
  return LEVELS[#LEVELS]
end

--- A layer with ellipses, each in an ink that shows against the variance at its centre.
---@param ellipses table[]
---@param radius number
---@param scale Scale
---@return fun(view: View)
local function outlines(ellipses, radius, scale)
  return function(view)
    for _, e in ipairs(ellipses) do
      local points = {}
      for step = 0, 48 do
        local c, s = radius * math.cos(step * math.pi / 24), radius * math.sin(step * math.pi / 24)
        points[2 * step + 1], points[2 * step + 2] = e.u + e.uu * c, e.v + e.vu * c + e.vv * s
      end
      view:line(points, { ink = view.page.cells and palette.TEXT or scale:contrast(e.variance), width = 0.7 })
    end
  end
end

--- How many ellipses fit along a panel. One needs about eight characters.
---@param page Page
---@param panels integer
---@return integer
local function usual_count(page, panels)
  if not page.cells then return panels > 1 and 6 or 8 end
  return math.max(2, math.min(8, math.floor(math.min(page.width, 1.2 * page.height) / math.sqrt(panels) / 9 + 0.5)))
end

---@param model Model
---@param options PlotOptions
---@param page Page
---@return Chart
function plot.chart(model, options, page)
  local count = options.given.ellipses == false and 0 or options:whole("ellipses", 0, 50)
  local level, variance = options:number("correlation", 0.001, 0.9999), model:variance()
  local slices, lattices = Slice.chosen(model.grid, options), {}
  count = count or usual_count(page, #slices)
  for _, slice in ipairs(count > 0 and slices or {}) do
    lattices[slice.index] = lattice(model, variance, slice, count)
  end
  level = level or fitting_level(lattices)
  local range = variance:summary()
  local chart = field.under(variance, options, {
    log = range.min > 0 and range.max > 20 * range.min,
    colours = "heat",
    layer = function(slice, scale) return outlines(lattices[slice.index] or {}, -math.log(level), scale) end,
  })
  chart.titles = { model.kind .. " model" .. (#slices == 1 and ", " .. slices[1]:names() or "") }
  if count > 0 then table.insert(chart.legend, { label = ("ellipses: local correlation %g"):format(level) }) end
  return chart
end

return plot
