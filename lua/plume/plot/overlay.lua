-- What is drawn over a slice of a field: routes and markers.
local Options = require("plume.plot.options")
local class = require("plume.class")
local core = require("plume.core")
local palette = require("plume.chart.palette")

local overlay = {}

--- More samples than this cannot be told apart in a picture.
local MOST_SAMPLES = 20000

--- For follow_a_way: a short leg as a share of the samples' extent, the cosine of a turn that keeps the heading, a jump
--- between casts as a share of the depths' extent, and the share of the distance that makes a way. Stations in rows
--- have half of theirs in the legs back to each row's start.
local SHORT_LEG, KEPT_HEADING, CAST_JUMP, ALONG_SHARE = 0.1, 0.5, 0.5, 2 / 3

--- The legend for the marks at the ends of a path.
overlay.ENDS = {
  { label = "start", mark = { ink = (palette.series(3)), shape = "circle", radius = 2.8, halo = true } },
  { label = "finish", mark = { ink = (palette.series(2)), shape = "square", radius = 2.2, halo = true } },
}

--- The width of a route where it is outside a slice. With its white rim it still shows against any colour.
local OUTSIDE_WIDTH = 0.45

--- The legend for the two widths of a route.
overlay.THICKNESSES = {
  { label = "in the slice", line = { ink = palette.TEXT, width = 1.3 }, only = "file" },
  { label = "outside it", line = { ink = palette.TEXT, width = OUTSIDE_WIDTH }, only = "file" },
}

--- Whether some of the points lie outside a slice.
---@param points table[]
---@param slice Slice
---@return boolean
function overlay.leaves(points, slice)
  for _, point in ipairs(points) do
    if not slice:holds(point) then return true end
  end
  return false
end

---@param view View
---@param line number[] x and y in turn
function overlay.mark_ends(view, line)
  view:mark(line[1], line[2], overlay.ENDS[1].mark)
  view:mark(line[#line - 1], line[#line], overlay.ENDS[2].mark)
end

--- A layer with the ends of a path.
---@param points table[]
---@param slice Slice
---@return fun(view: View)
function overlay.ends(points, slice)
  local first, last, u, v = points[1], points[#points], slice.across, slice.upright
  return function(view) overlay.mark_ends(view, { first[u], first[v], last[u], last[v] }) end
end

--- The rows of a track that have a value, evenly thinned if they are very many, or the waypoints of a path.
---@param route Track|Path
---@return table[]
function overlay.rows(route)
  if class.name(route) == "Path" then return route.waypoints end
  local rows = {}
  for n = 1, #route, #route // (MOST_SAMPLES + 1) + 1 do
    local row = route[n]
    rows[#rows + 1] = row.value and row or nil
  end
  return rows
end

--- Whether samples lie along a way, in their order. They do if most of the distance between them is covered in legs
--- that are short or that keep their heading, and that do not jump from the end of one cast to the start of another.
---@param points table[]
---@return boolean
local function follow_a_way(points)
  local extents = {}
  for axis = 1, 3 do
    local low, high = math.huge, -math.huge
    for _, point in ipairs(points) do low, high = math.min(low, point[axis]), math.max(high, point[axis]) end
    extents[axis] = high - low
  end
  local short, all, along = SHORT_LEG * math.sqrt(extents[1] ^ 2 + extents[2] ^ 2), 0, 0
  local function leg(n)
    local a, b = points[n - 1], points[n]
    if not (a and b and a.segment == b.segment) then return 0, 0, 0 end
    return b[1] - a[1], b[2] - a[2], math.sqrt((b[1] - a[1]) ^ 2 + (b[2] - a[2]) ^ 2)
  end
  for n = 2, #points do
    local dx, dy, length = leg(n)
    local function continues(ex, ey, other) return dx * ex + dy * ey > KEPT_HEADING * length * other end
    local jumps = math.abs(points[n][3] - points[n - 1][3]) > CAST_JUMP * extents[3]
      and (select(3, leg(n - 1)) <= length / 100 and select(3, leg(n + 1)) <= length / 100)
    local on_way = not jumps and (length <= short or continues(leg(n - 1)) or continues(leg(n + 1)))
    if length > 0 then all, along = all + length, along + (on_way and length or 0) end
  end
  return #points == 2 or all > 0 and along >= ALONG_SHARE * all
end

--- Gives each row its point on a grid, as row[1], row[2], row[3], and says under `joined` whether lines should join
--- them. As in Track:bin, degrees come first.
---@param route Track|Path
---@param grid Grid
---@param options PlotOptions
---@return table[]
function overlay.placed(route, grid, options)
  local points, top = {}, grid.edges.z[1]
  local positions = grid.has_positions and grid.cells[1] > 1 and grid.cells[2] > 1
  for n, row in ipairs(overlay.rows(route)) do
    local x, y = row.x, row.y
    if row.lat and positions then x, y = grid:metres({ lat = row.lat, lon = row.lon, depth = row.z }) end
    if not x then options:fail("the track has only latitudes and longitudes, and the field's grid has none") end
    points[n] = { x, y, row.z <= 0 and math.max(row.z, top) or row.z, value = row.value, segment = row.segment }
  end
  points.legs = class.name(route) == "Path" and core.path_legs(route) or {}
  points.joined = class.name(route) == "Path" or options:flag("join", follow_a_way(points))
  return points
end

--- The legs between points as a line for a view of the slice: whole, or only where they pass through it.
---@param points table[]
---@param slice Slice
---@param whole? boolean
---@return number[]
local function legs(points, slice, whole)
  local line, u, v, w = {}, slice.across, slice.upright, slice.normal
  local low, high = slice:span(w)
  for n = 2, #points do
    local a, b, from, to = points[n - 1], points[n], 0, 1
    if not whole and a[w] == b[w] then
      to = slice:holds(a) and 1 or 0
    elseif not whole then
      local enter, leave = (low - a[w]) / (b[w] - a[w]), (high - a[w]) / (b[w] - a[w])
      from, to = math.max(0, math.min(enter, leave)), math.min(1, math.max(enter, leave))
    end
    if from < to and a.segment == b.segment then
      local du, dv = b[u] - a[u], b[v] - a[v]
      table.move({ a[u] + from * du, a[v] + from * dv, a[u] + to * du, a[v] + to * dv, 0 / 0, 0 / 0 }, 1, 6, #line + 1,
        line)
    end
  end
  return line
end

--- The mark of scattered samples in a route's style.
---@param style Style
---@return Style
function overlay.station(style)
  return { ink = style.ink, shape = "circle", radius = 1.2, halo = true }
end

---@param view View
---@param points table[]
---@param slice Slice
---@param style Style
---@param alone boolean
local function mark_scattered(view, points, slice, style, alone)
  local strong, faint = overlay.station(style), { ink = style.ink, shape = "circle", radius = 0.5, halo = true }
  for _, point in ipairs(points) do
    if not slice:holds(point) and (alone or not view.page.cells) then
      view:mark(point[slice.across], point[slice.upright], faint)
    end
  end
  for _, point in ipairs(points) do
    if slice:holds(point) then view:mark(point[slice.across], point[slice.upright], strong) end
  end
end

--- The top and the bottom of a yo-yo's band, in a view whose upright axis is the depth.
---@param view View
---@param from number
---@param to number
---@param depths number[]
---@param ink integer
function overlay.band(view, from, to, depths, ink)
  for _, depth in ipairs(depths) do
    view:line({ from, depth, to, depth }, { ink = view.page.cells and palette.FAINT or ink, width = 0.5, dashed =
      true })
  end
end

--- The bands of a path's yo-yos, on a vertical slice.
---@param view View
---@param points table[]
---@param slice Slice
---@param ink integer
local function draw_bands(view, points, slice, ink)
  local last = 1
  for _, leg in ipairs(slice.upright == 3 and points.legs or {}) do
    local first = last
    last = first + leg.turns + 1
    if leg.turns > 0 then overlay.band(view, points[first][slice.across], points[last][slice.across], leg.depths,
      ink) end
  end
end

--- A layer with a route: thick where it passes through the slice, and thin elsewhere. The terminal has dashes for thin
--- lines, and does without them on a slice that stands `alone`. Scattered samples get marks instead.
---@param points table[]
---@param slice Slice
---@param style Style
---@param alone boolean
---@return fun(view: View)
function overlay.route(points, slice, style, alone)
  return function(view)
    if not points.joined then return mark_scattered(view, points, slice, style, alone) end
    if not view.page.cells then draw_bands(view, points, slice, style.ink) end
    local whole = legs(points, slice, true)
    local thin = { ink = style.ink, width = OUTSIDE_WIDTH, dashed = view.page.cells and not alone }
    if not view.page.cells then view:line(whole, { ink = palette.WHITE, width = OUTSIDE_WIDTH + 1 }) end
    view:line(legs(points, slice), style)
    view:line(whole, thin)
  end
end

--- On a panel narrower than this many points, the dots of observations shrink with it.
local SMALL_PANEL = 150

--- The legend for a belief's observations.
overlay.OBSERVED = {
  { label = "observed in the slice", mark = { ink = palette.TEXT, shape = "circle", radius = 0.9 }, only = "file" },
  { label = "outside it", mark = { ink = palette.FAINT, shape = "circle", radius = 0.45 }, only = "file" },
  { label = "dots: observed in the slice", only = "cells" },
}

--- A layer with the places of observations, as dots that leave the colours around them to be seen.
---@param rows table[]
---@param slice Slice
---@return fun(view: View)
function overlay.observed(rows, slice)
  local inside, outside = {}, {}
  for _, row in ipairs(rows) do
    local point = { row.x, row.y, row.z }
    local dots, u, v = slice:holds(point) and inside or outside, point[slice.across], point[slice.upright]
    table.move({ u, v, u, v, 0 / 0, 0 / 0 }, 1, 6, #dots + 1, dots)
  end
  return function(view)
    if view.page.cells then return view:line(inside, { ink = palette.TEXT }) end
    local size = math.min(1, view.width / SMALL_PANEL)
    local function mark_all(dots, ink, radius)
      local style = { ink = ink, shape = "circle", radius = radius }
      for n = 1, #dots, 6 do view:mark(dots[n], dots[n + 1], style) end
    end
    local strong, faint = overlay.OBSERVED[1].mark, overlay.OBSERVED[2].mark
    mark_all(outside, faint.ink, faint.radius)
    mark_all(inside, palette.WHITE, size * strong.radius + 0.3)
    mark_all(inside, strong.ink, size * strong.radius)
  end
end

--- A layer with the samples in the slice, each in its own ink.
---@param points table[]
---@param slice Slice
---@param ink fun(point: table): integer
---@return fun(view: View)
function overlay.samples(points, slice, ink)
  local inside, u, v = {}, slice.across, slice.upright
  for _, point in ipairs(points) do inside[#inside + 1] = slice:holds(point) and point or nil end
  return function(view)
    if points.joined then
      view:line(legs(points, slice, true), { ink = palette.TEXT, width = OUTSIDE_WIDTH, halo = true })
    end
    if view.page.cells then
      for _, point in ipairs(inside) do view:spot(point[u], point[v], ink(point)) end
      return
    end
    local radius = math.min(2.2, view.width / 90)
    local rim = { ink = palette.TEXT, shape = "dot", radius = radius + 0.5 }
    for _, point in ipairs(inside) do view:mark(point[u], point[v], rim) end
    for _, point in ipairs(inside) do
      view:mark(point[u], point[v], { ink = ink(point), shape = "dot", radius = radius })
    end
  end
end

--- A plot's `own` route, and then those that the options `track` and `path` give: each is one, a list,
--- or a table of them by name. A Fleet gives a route for each vehicle.
---@param options PlotOptions
---@param own? Path|Fleet
---@return { route: Track|Path, label: string?, own: boolean? }[]
function overlay.routes(options, own)
  local routes = {}
  local function add(route, label)
    if class.name(route) ~= "Fleet" then return table.insert(routes, { route = route, label = label }) end
    for n, path in ipairs(route) do add(path, ("%s %d"):format(label or "vehicle", n)) end
  end
  if own then add(own) end
  for _, item in ipairs(routes) do item.own = true end
  for _, option in ipairs({ "track", "path" }) do
    local given, keys = options.given[option], {}
    if given ~= nil and (class.name(given) or type(given) ~= "table") then given = { given } end
    for key in pairs(given or {}) do keys[#keys + 1] = key end
    table.sort(keys, function(a, b)
      if type(a) == "number" and type(b) == "number" then return a < b end
      return tostring(a) < tostring(b)
    end)
    for _, key in ipairs(keys) do
      local name = class.name(given[key])
      if name ~= "Track" and name ~= "Path" and name ~= "Fleet" then
        core.type_error(options.who, option, "a Track or a Path", given[key])
      end
      add(given[key], type(key) == "string" and key or nil)
    end
  end
  return routes
end

---@class Marker
---@field point number[]
---@field style Style
---@field label? string
---@field everywhere boolean whether it goes on every slice

local MARKER_KEYS = { "label", "shape", "colour", "x", "y", "z", "lat", "lon", "depth", "i", "j", "k", "#" }

--- The option `markers`. One without a depth, or in none of the slices, is shown on them all.
---@param slices Slice[]
---@param options PlotOptions
---@return Marker[]
function overlay.markers(slices, options)
  local function is_place(value)
    return type(value) == "table" and (type(value[1]) == "number" or value.x or value.lat or value.i)
  end
  local markers, given = {}, options.given.markers
  if type(given) == "table" and not next(given) then return markers end
  for n, place in ipairs(options:several("markers", "a place", is_place) or {}) do
    local own = Options.open(("%s: marker %d"):format(options.who, n), place, MARKER_KEYS)
    local depth = place[3] or place.z or place.depth
    local x, y, z = slices[1].grid:metres({ x = place[1] or place.x, y = place[2] or place.y, z = depth or 0,
      lat = place.lat, lon = place.lon, i = place.i, j = place.j, k = place.k or 1 })
    local marker = { point = { x, y, z }, label = own:text("label"), everywhere = true, style = { halo = true,
      radius = 2.6, ink = palette.option(own, palette.TEXT), shape = own:choice("shape", palette.SHAPES) or "circle" } }
    for _, slice in ipairs(slices) do
      if (depth or place.k or slice.normal ~= 3) and slice:holds(marker.point) then marker.everywhere = false end
    end
    markers[n] = marker
  end
  return markers
end

--- A layer with the markers that belong on a slice, each labelled on its roomier side.
---@param markers Marker[]
---@param slice Slice
---@return fun(view: View)
function overlay.marked(markers, slice)
  return function(view)
    for _, marker in ipairs(markers) do
      local u, v = marker.point[slice.across], marker.point[slice.upright]
      local along, up = view.x:fraction(u), view.y:fraction(v)
      if (marker.everywhere or slice:holds(marker.point)) and along >= 0 and along <= 1 and up >= 0 and up <= 1 then
        local x, y = view:at(u, v)
        local side, away = x > view.left + 0.6 * view.width and -1 or 1, view.page.cells and 1.5 or 8
        if marker.label then view:tag(x + side * away, y, marker.label, (1 - side) / 2) end
        view:mark(u, v, marker.style)
      end
    end
  end
end

return overlay
