-- What bounds a route, drawn over the layers of a field: closed areas, hatched, and the current, as arrows.
local areas = require("plume.path.areas")
local core = require("plume.core")
local format = require("plume.format")
local palette = require("plume.chart.palette")
local vehicles = require("plume.path.vehicle")

local limits = {}

local CLOSED = { ink = (palette.series(2)), width = 0.9 }
local HATCH = { ink = CLOSED.ink, width = 0.4 }
local ARROW = { ink = (palette.series(6)), width = 0.5 }

--- Between hatches and between arrows, in points on paper. The terminal has no hatches, and an arrow for so many
--- columns.
local HATCH_GAP, ARROW_GAP, ARROW_COLUMNS = 5, 20, 9

local BREAK = 0 / 0

---@param line number[]
---@param ... number
local function extend(line, ...)
  table.move({ ... }, 1, select("#", ...), #line + 1, line)
end

--- The parts of the lines x - y = n gap that lie within some rings.
---@param rings number[][]
---@param gap number
---@return number[]
local function hatches(rings, gap)
  local crossings, order, line = {}, {}, {}
  for _, ring in ipairs(rings) do
    for n = 3, #ring, 2 do
      local from, to = (ring[n - 2] - ring[n - 1]) / gap, (ring[n] - ring[n + 1]) / gap
      for level = math.floor(math.min(from, to)) + 1, math.max(from, to) do
        if not crossings[level] then crossings[level], order[#order + 1] = {}, level end
        table.insert(crossings[level], ring[n - 2] + (ring[n] - ring[n - 2]) * (level - from) / (to - from))
      end
    end
  end
  for _, level in ipairs(order) do
    local xs = crossings[level]
    table.sort(xs)
    for n = 2, #xs, 2 do extend(line, xs[n - 1], xs[n - 1] - level * gap, xs[n], xs[n] - level * gap, BREAK, BREAK) end
  end
  return line
end

---@param outlines number[][][] the rings of each area
---@return fun(view: View)
local function closed_layer(outlines)
  return function(view)
    local gap = HATCH_GAP * (view.x.high - view.x.low) / view.width
    for _, rings in ipairs(outlines) do
      if not view.page.cells then view:line(hatches(rings, gap), HATCH) end
      for _, ring in ipairs(rings) do view:line(ring, CLOSED) end
    end
  end
end

--- The current in a layer at a time, as a function of x and y, and its greatest speed at the cells' centres.
---@param current (number|Field)[]
---@param field Field
---@param slice Slice
---@param time? number
---@return fun(x: number, y: number): number, number
---@return number
local function flow_in(current, field, slice, time)
  local parts, fastest = {}, 0
  for n, part in ipairs(current) do
    parts[n] = type(part) ~= "number" and part.frames > 1 and part:at(time or part.times[1]) or part
  end
  local function component(part, point)
    if type(part) == "number" then return part end
    return part.grid:locate(point) and part:get(point) or BREAK
  end
  local function flow(x, y)
    local point = slice:point(x, y)
    local value = component(field, point)
    if value ~= value then return BREAK, BREAK end
    return component(parts[1], point), component(parts[2], point)
  end
  for _, x in ipairs(slice:centres(1)) do
    for _, y in ipairs(slice:centres(2)) do
      local u, v = flow(x, y)
      if u ^ 2 + v ^ 2 > fastest ^ 2 then fastest = math.sqrt(u ^ 2 + v ^ 2) end
    end
  end
  return flow, fastest
end

--- Arrows on a lattice, of which the longest stands for `scale.fastest`.
---@param flow fun(x: number, y: number): number, number
---@param scale { fastest: number }
---@return fun(view: View)
local function arrow_layer(flow, scale)
  return function(view)
    local gap = (view.page.cells and ARROW_COLUMNS or ARROW_GAP) * (view.x.high - view.x.low) / view.width
    local line, stretch = {}, 0.3 * gap / scale.fastest
    for x = view.x.low + gap / 2, view.x.high, gap do
      for y = view.y.low + gap / 2, view.y.high, gap do
        local u, v = flow(x, y)
        local dx, dy = stretch * u, stretch * v
        if dx ^ 2 + dy ^ 2 > 0 then
          extend(line, x - dx, y - dy, x + dx, y + dy, BREAK, BREAK, x + 0.4 * dx - 0.3 * dy, y + 0.4 * dy + 0.3 * dx,
            x + dx, y + dy, x + 0.4 * dx + 0.3 * dy, y + 0.4 * dy - 0.3 * dx, BREAK, BREAK)
        end
      end
    end
    view:line(line, ARROW)
  end
end

--- Whether the closed areas or the current take an ink, which a route then should not.
---@param options PlotOptions
---@param ink integer
---@return boolean?
function limits.uses(options, ink)
  return options.given.avoid and ink == CLOSED.ink or options.given.current and ink == ARROW.ink
end

--- Adds what the options `avoid` and `current` give to the panels that are layers. A changing current is that at
--- each frame's time, or for a field without times its first frame.
---@param chart Chart
---@param field Field
---@param tiles { slice: Slice, frame: integer }[]
---@param options PlotOptions
function limits.add(chart, field, tiles, options)
  local who, grid, times, scale = options.who, field.grid, field.times, { fastest = 0 }
  local current = vehicles.current(options.given.current, who)
  local obstacles = areas.obstacles(areas.read(options.given.avoid, grid.has_positions, who), grid, {}, who)
  if not (current or obstacles) then return end
  if tiles[1].slice.normal ~= 3 then options:fail("avoid and current are drawn on layers, not on sections") end
  for n, tile in ipairs(tiles) do
    local layers = chart.panels[n].layers
    if current then
      local flow, fastest = flow_in(current, field, tile.slice, times and times[tile.frame])
      layers[#layers + 1], scale.fastest = arrow_layer(flow, scale), math.max(scale.fastest, fastest)
    end
    layers[#layers + 1] = obstacles and closed_layer(core.outlines(obstacles))
  end
  chart.legend[#chart.legend + 1] = obstacles and { label = "closed", line = CLOSED }
  chart.legend[#chart.legend + 1] = current
    and { label = ("current, up to %s m/s"):format(format.number(scale.fastest, 2)), line = ARROW }
end

return limits
