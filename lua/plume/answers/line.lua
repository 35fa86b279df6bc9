-- A line over a grid, seen from above, and evenly spaced places along it.
local class = require("plume.class")
local core = require("plume.core")

local line = {}

--- Places to the width of the narrowest cell, so that land shows where the line crosses it.
local PLACES_A_CELL = 2

--- By default no more places than a picture can show; and no more than a table should hold, whatever is asked.
local USUAL_MOST_PLACES, MOST_PLACES = 2000, 1000000

---@class Vertex
---@field x number NaN if it is too far from the grid to have any
---@field y number
---@field lat? number
---@field lon? number
---@field z? number
---@field value? number
---@field distance number along the line

--- The x and y of a place, whose depth may be left out. As in Track:bin, degrees come first.
---@param grid Grid
---@param place any
---@param who string
---@return number, number
function line.metres(grid, place, who)
  if type(place) ~= "table" or not (type(place[1]) == "number" or place.x or place.lat or place.i) then
    core.type_error(who, "a place", "{x, y}, {lat =, lon =} or {i =, j =}", place)
  end
  local flat = { x = place[1] or place.x, y = place[2] or place.y, i = place.i, j = place.j, k = 1, z = 0 }
  if place.lat and (grid.has_positions or not flat.x) then flat = { lat = place.lat, lon = place.lon, z = 0 } end
  local placed, problem = core.try(grid.metres, grid, flat)
  if not placed then core.fail(who .. ": " .. problem:gsub("^.-Grid:metres: ", "")) end
  local x, y = grid:metres(flat)
  return x, y
end

---@param from Vertex
---@param to Vertex
---@return number NaN unless both have metres or both have degrees
local function length(from, to)
  local dx, dy = to.x - from.x, to.y - from.y
  if dx ~= dx and from.lat and to.lat then dx, dy = core.offset(from.lat, from.lon, to.lat, to.lon) end
  return math.sqrt(dx ^ 2 + dy ^ 2)
end

--- The waypoints of a Path, the rows of a Track or the places of a list.
---@param grid Grid
---@param source any
---@param who string
---@return Vertex[]
function line.vertices(grid, source, who)
  local kind, vertices = class.name(source), {}
  if kind ~= "Path" and kind ~= "Track" and (kind or type(source) ~= "table" or type(source[1]) ~= "table") then
    core.type_error(who, "the line", "a Path, a Track or a list of places", source)
  end
  local places = kind == "Path" and source.waypoints or source
  for n = 1, #places do
    local place, last = places[n], vertices[n - 1]
    local x, y = line.metres(grid, place, who)
    local vertex = { x = x, y = y, lat = place.lat, lon = place.lon, z = place.z, value = place.value }
    vertex.distance = last and last.distance + length(last, vertex) or 0
    if vertex.distance ~= vertex.distance or vertex.distance == math.huge then
      core.fail(("%s: place %d or the one before is too far from the grid; give both in degrees"):format(who, n))
    end
    vertices[n] = vertex
  end
  return vertices
end

---@param grid Grid
---@param from Vertex
---@param to Vertex
---@param share number
---@return number, number
local function between(grid, from, to, share)
  if from.x == from.x and to.x == to.x then
    if share >= 1 then return to.x, to.y end
    return from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)
  end
  local east = (to.lon - from.lon + 180) % 360 - 180
  local x, y = grid:metres({ lat = from.lat + share * (to.lat - from.lat), lon = from.lon + share * east, z = 0 })
  return x, y
end

--- The least width of a grid's columns.
---@param grid Grid
---@return number
local function narrowest(grid)
  local least = math.huge
  for _, edges in ipairs({ grid.edges.x, grid.edges.y }) do
    for n = 2, #edges do least = math.min(least, edges[n] - edges[n - 1]) end
  end
  return least
end

--- Places from one end to the other, no further apart than the option `spacing`.
---@param grid Grid
---@param vertices Vertex[]
---@param options PlotOptions
---@return { distance: number[], x: number[], y: number[] }
function line.places(grid, vertices, options)
  local total = vertices[2] and vertices[#vertices].distance or 0
  if total == 0 then options:fail("the line has no length; for one place, use :profile(place)") end
  local spacing = options:number("spacing", total / MOST_PLACES, math.huge)
    or math.max(narrowest(grid) / PLACES_A_CELL, total / USUAL_MOST_PLACES)
  local steps, leg = math.max(1, math.ceil(total / spacing - 1e-9)), 1
  local places = { distance = {}, x = {}, y = {} }
  for n = 1, steps + 1 do
    local distance = n > steps and total or total * (n - 1) / steps
    while vertices[leg + 1].distance < distance or vertices[leg + 1].distance == 0 do leg = leg + 1 end
    local from, to = vertices[leg], vertices[leg + 1]
    places.distance[n] = distance
    places.x[n], places.y[n] = between(grid, from, to, (distance - from.distance) / (to.distance - from.distance))
  end
  return places
end

return line
