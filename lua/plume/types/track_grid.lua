-- track:grid: a grid around a track's samples.
local class = require("plume.class")
local core = require("plume.core")
local land = require("plume.types.land")

local WHO = "Track:grid"

--- Without options: the cells along the longer side, the layers, and the margin as a share of that side.
local USUAL_CELLS, USUAL_LAYERS, USUAL_MARGIN = 40, 10, 0.1

--- Up to this many depths get a layer each, unless two are closer than this share of their span.
local MOST_LEVELS, CLOSEST_LEVELS = 20, 0.005

--- Metres. Depths that span less are one layer, of the thickness that one depth gets.
local LEAST_SPAN, ONE_LAYER = 0.5, 1

--- Metres and degrees describe the same places if they agree to this share of the track's size.
local AGREEMENT = 0.01

--- Beyond this scale against the ground, x and y are no metres: they may be kilometres, feet or Mercator's.
local MOST_SCALE = 1.2

--- More cells along an axis are a mistake of units, and their edges alone would fill the memory.
local MOST_CELLS = 1e6

--- The lists x and y if every row has them, whether every row has degrees, and the depths if they are few.
---@param track Track
---@return { x: number[]?, y: number[]?, degrees: boolean, levels: number[]? }
local function survey(track)
  local x, y, degrees, seen, levels = {}, {}, true, {}, {}
  for n = 1, #track do
    local row = track[n]
    x[#x + 1], y[#y + 1], degrees = row.x, row.y, degrees and row.lat ~= nil
    if #levels <= MOST_LEVELS and not seen[row.z] then seen[row.z], levels[#levels + 1] = true, row.z end
  end
  table.sort(levels)
  local layered = #levels <= math.min(MOST_LEVELS, #track / 2)
  local closest = CLOSEST_LEVELS * (levels[#levels] - levels[1])
  for n = 2, #levels do layered = layered and levels[n] - levels[n - 1] > closest end
  return { x = #x == #track and x or nil, y = y, degrees = degrees, levels = layered and levels or nil }
end

---@param list number[]
---@return number[] least and greatest
---@return number mean
local function bounds(list)
  local low, high, sum = math.huge, -math.huge, 0
  for _, value in ipairs(list) do low, high, sum = math.min(low, value), math.max(high, value), sum + value end
  return { low, high }, sum / #list
end

--- The turn, scaling and shift that best take the points (x, y) to (u, v), after a mirroring if `sense` is -1: as a
--- function, the most by which it misses, in the units of x and y, and its scale.
---@param sense 1|-1
---@return fun(x: number, y: number): number, number
---@return number
---@return number
local function similarity(x, y, u, v, sense)
  local x0, y0, u0, v0 = select(2, bounds(x)), select(2, bounds(y)), select(2, bounds(u)), select(2, bounds(v))
  local a, b, squares, miss = 0, 0, 0, 0
  for n = 1, #x do
    local dx, dy, du, dv = x[n] - x0, sense * (y[n] - y0), u[n] - u0, v[n] - v0
    a, b, squares = a + dx * du + dy * dv, b + dx * dv - dy * du, squares + dx * dx + dy * dy
  end
  if squares > 1e-12 then a, b = a / squares, b / squares else a, b = 1, 0 end
  local function apply(px, py)
    local dx, dy = px - x0, sense * (py - y0)
    return u0 + a * dx - b * dy, v0 + b * dx + a * dy
  end
  for n = 1, #x do
    local pu, pv = apply(x[n], y[n])
    miss = math.max(miss, (pu - u[n]) ^ 2 + (pv - v[n]) ^ 2)
  end
  return apply, a == 0 and b == 0 and math.huge or math.sqrt(miss / (a * a + b * b)), math.sqrt(a * a + b * b)
end

--- The plane that the grid lies in: the samples' `x` and `y` there, its `crs` or its `positions`, and the `slack` that
--- samples need which their degrees will place. A track's own metres are kept where that is possible.
---@param track Track
---@param own table from survey
---@param crs? string|integer
---@return table
local function choose_plane(track, own, crs)
  if own.x and not own.degrees then return { x = bounds(own.x), y = bounds(own.y), crs = crs, slack = 0 } end
  local u, v, text = core.Scatter.project(WHO, track, { crs = crs })
  local projected = { x = bounds(u), y = bounds(v), crs = crs or text, slack = 1e-6 }
  if crs or not own.x then return projected end

  local apply, miss, scale = similarity(own.x, own.y, u, v, 1)
  local mirrored, mirrored_miss, mirrored_scale = similarity(own.x, own.y, u, v, -1)
  if mirrored_miss < miss / 2 - 1e-6 then apply, miss, scale = mirrored, mirrored_miss, mirrored_scale end
  local x, y = bounds(own.x), bounds(own.y)
  local size = math.max(x[2] - x[1], y[2] - y[1], 1)
  if miss > AGREEMENT * size or math.max(scale, 1 / scale) > MOST_SCALE then
    core.warn(WHO .. ": the samples' x and y disagree with their degrees, so the grid has metres of its own")
    return projected
  end
  local map = core.Grid({ cells = { 1, 1, 1 }, x = { -1, 1 }, y = { -1, 1 }, z = { 0, 1 }, crs = text })
  local function positions(px, py)
    local pu, pv = apply(px, py)
    return map:latlon({ pu, pv, 0 })
  end
  return { x = x, y = y, positions = positions, slack = miss + 1e-3 * size }
end

--- An option that is a number for x and y, or a list for x and y or for all three axes, as a list.
---@param options table
---@param name string
---@param expected string
---@param test fun(value: number): boolean
---@return number[]
local function by_axis(options, name, expected, test)
  local value = options[name]
  if value == nil then return {} end
  local list = type(value) == "table" and value or { value, value }
  for n = 1, math.max(2, #list) do
    if n > 3 or type(list[n]) ~= "number" or not (list[n] < math.huge and test(list[n])) then
      core.type_error(WHO, name, expected .. ", or a list of such for x, y and z", n > 3 and value or list[n])
    end
  end
  return list
end

--- `count` even cells between two edges.
---@return number[]
local function even(low, high, count)
  if count > MOST_CELLS then
    core.fail(("%s: that makes %.3g cells along one axis; spacing and margin are in metres"):format(WHO, count))
  end
  local edges = {}
  for n = 0, count - 1 do edges[n + 1] = low + (high - low) * n / count end
  edges[#edges + 1] = high
  return edges
end

--- Cells of a width, centred on a range, and whole ones for the margins. Samples that lie that width apart then lie
--- at the centres. Nothing goes above the `surface`.
---@return number[]
local function of_width(range, width, margin, surface)
  local inner, outer = math.floor((range[2] - range[1]) / width + 1e-6) + 1, math.ceil(margin / width - 1e-6)
  local low = math.max(surface, (range[1] + range[2] - inner * width) / 2)
  local above = math.min(outer, math.floor(math.min((low - surface) / width + 1e-6, MOST_CELLS)))
  return even(low - above * width, low + (inner + outer) * width, above + inner + outer)
end

--- A layer for each of some depths, with edges midway between them.
---@return number[]
local function of_levels(levels, surface)
  local edges, last = { math.max(surface, 1.5 * levels[1] - 0.5 * levels[2]) }, #levels
  for n = 2, last do edges[n] = (levels[n - 1] + levels[n]) / 2 end
  edges[last + 1] = 1.5 * levels[last] - 0.5 * levels[last - 1]
  return edges
end

--- The edges in depth. A sample less than 1 m above the surface belongs to the top layer, as in track:bin.
---@param range number[]
---@param levels? number[]
---@param count? integer
---@param width? number
---@param margin number
---@return number[]
local function layers(range, levels, count, width, margin)
  local surface = range[1] > -1 and 0 or -math.huge
  range = { math.max(range[1], surface), math.max(range[2], surface) }
  local span = range[2] - range[1]
  if width then return of_width(range, width, margin, surface) end
  if not count and span < LEAST_SPAN then return of_width(range, ONE_LAYER, margin, surface) end
  if not count and margin == 0 and levels and levels[1] >= surface then return of_levels(levels, surface) end
  count = count or USUAL_LAYERS
  if margin == 0 then margin = span > 0 and count > 1 and span / (count - 1) / 2 or ONE_LAYER / 2 end
  return even(math.max(surface, range[1] - margin), range[2] + margin, count)
end

---@param track Track
---@param options? table
---@return Grid
local function grid(track, options)
  options = core.options(WHO, options, { "cells", "spacing", "margin", "crs", "wet" })
  if #track == 0 then core.fail(WHO .. ": the track has no samples") end
  if options.cells and options.spacing then core.fail(WHO .. ": give cells or spacing, not both") end
  local cells = by_axis(options, "cells", "a whole number above 0", function(n) return n >= 1 and n % 1 == 0 end)
  local spacing = by_axis(options, "spacing", "a number of metres above 0", function(n) return n > 0 end)
  local margin = by_axis(options, "margin", "a number of metres, 0 or more", function(n) return n >= 0 end)
  local own = survey(track)
  local plane, edges = choose_plane(track, own, options.crs), {}
  local size = math.max(plane.x[2] - plane.x[1], plane.y[2] - plane.y[1])

  local margins = {}
  for n = 1, 2 do margins[n] = math.max(margin[n] or USUAL_MARGIN * size, options.spacing and 0 or plane.slack) end
  local longer = math.max(plane.x[2] - plane.x[1] + 2 * margins[1], plane.y[2] - plane.y[1] + 2 * margins[2])
  local square = (size > 0 or margin[1] and margin[1] > 0) and longer / (cells[1] or USUAL_CELLS) or 1
  for n, axis in ipairs({ "x", "y" }) do
    local range = plane[axis]
    local span = range[2] - range[1] + 2 * margins[n]
    if spacing[n] then
      edges[axis] = of_width({ range[1] - plane.slack, range[2] + plane.slack }, spacing[n], margins[n], -math.huge)
    else
      local count = type(options.cells) == "table" and cells[n] or math.max(1, math.ceil(span / square - 1e-6))
      local wanted = type(options.cells) == "table" and span > 4 * plane.slack and span or count * square
      local spare = margins[n] + math.max(0, wanted - span) / 2
      edges[axis] = even(range[1] - spare, range[2] + spare, count)
    end
  end
  edges.z = layers(track.ranges.z, own.levels, cells[3], spacing[3], margin[3] or 0)
  local source = (type(options.wet) == "string" or class.name(options.wet) == "Field") and options.wet
  local made = core.Grid({ edges = edges, crs = plane.crs, positions = plane.positions,
    wet = not source and options.wet or nil })
  return source and land(made, source, WHO, track) or made
end

class.extend("Track", { methods = { grid = grid } })
