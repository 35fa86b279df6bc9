-- What is drawn over a slice of a field: routes and markers.
local Options = require("plume.plot.options")
local class = require("plume.class")
local core = require("plume.core")
local palette = require("plume.plot.palette")

local overlay = {}

--- More samples than this cannot be told apart in a picture.
local MOST_SAMPLES = 20000

--- The legend for the marks at the ends of a path.
overlay.ENDS = {
  { label = "start", mark = { ink = (palette.series(3)), shape = "circle", radius = 2.8, halo = true } },
  { label = "finish", mark = { ink = (palette.series(2)), shape = "square", radius = 2.2, halo = true } },
}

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

--- The rows of a track, evenly thinned if they are very many, or the waypoints of a path.
---@param route Track|Path
---@return table[]
function overlay.rows(route)
  if class.name(route) == "Path" then return route.waypoints end
  local rows = {}
  for n = 1, #route, #route // (MOST_SAMPLES + 1) + 1 do rows[#rows + 1] = route[n] end
  return rows
end

--- Gives each row its point on a grid, as row[1], row[2], row[3]. As in Track:bin, degrees come first.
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

--- A layer with a route: strong where it passes through the slice, and faint elsewhere. The terminal has no
--- faint lines, so it shows the whole route on a slice that stands `alone`.
---@param points table[]
---@param slice Slice
---@param style Style
---@param alone boolean
---@return fun(view: View)
function overlay.route(points, slice, style, alone)
  return function(view)
    if view.page.cells then return view:line(legs(points, slice, alone), style) end
    view:line(legs(points, slice, true), { ink = style.ink, width = 0.3, dashed = true })
    view:line(legs(points, slice), style)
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
    if view.page.cells then
      for _, point in ipairs(inside) do view:spot(point[u], point[v], ink(point)) end
      return
    end
    local radius = math.min(2.2, view.width / 90)
    local rim = { ink = palette.TEXT, shape = "dot", radius = radius + 0.5 }
    view:line(legs(points, slice, true), { ink = palette.TEXT, width = 0.3, dashed = true })
    for _, point in ipairs(inside) do view:mark(point[u], point[v], rim) end
    for _, point in ipairs(inside) do
      view:mark(point[u], point[v], { ink = ink(point), shape = "dot", radius = radius })
    end
  end
end

--- The routes that the options `track` and `path` give: each is one, a list, or a table of them by name.
---@param options PlotOptions
---@return { route: Track|Path, label: string? }[]
function overlay.routes(options)
  local routes = {}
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
      if name ~= "Track" and name ~= "Path" then
        core.type_error(options.who, option, "a Track or a Path", given[key])
      end
      routes[#routes + 1] = { route = given[key], label = type(key) == "string" and key or nil }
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
        local side, away = along > 0.6 and -1 or 1, view.page.cells and 1.5 or 8
        if marker.label then view:tag(view:across(u) + side * away, view:down(v), marker.label, (1 - side) / 2) end
        view:mark(u, v, marker.style)
      end
    end
  end
end

return overlay
