-- Waypoints: how places become them, and their geometry. A waypoint has x, y and z in metres, and lat and lon where
-- they are known.
local core = require("plume.core")

local waypoints = {}

---@class Waypoint
---@field x number
---@field y number
---@field z number
---@field lat? number
---@field lon? number

--- The pitch in degrees of a route that Plume lays out.
waypoints.PITCH = 10

--- A route with more waypoints comes of a mistake in its sizes.
waypoints.MOST = 200000

local PLACE = "a place: {x, y, z}, {lat =, lon =, depth =} or {i =, j =, k =}"

---@param value any
---@return boolean
function waypoints.finite(value)
  return type(value) == "number" and math.abs(value) < math.huge
end

---@param who string
function waypoints.refuse_count(who)
  core.fail(("%s: that takes over %d waypoints; check the sizes, which are metres"):format(who, waypoints.MOST))
end

--- The length of a list. A nil before its last entry is an error, as `#` and `ipairs` may stop there.
---@param list table
---@param who string
---@param what string what an entry is called
---@return integer
function waypoints.count(list, who, what)
  local last = 0
  for key in pairs(list) do
    if type(key) == "number" then
      if math.type(key) ~= "integer" or key < 1 then
        core.fail(("%s: there can be no %s %s, as a list counts from 1"):format(who, what, key))
      end
      last = math.max(last, key)
    end
  end
  for n = 1, last do
    if list[n] == nil then core.fail(("%s: %s %d of %d is nil; give it, or close the gap"):format(who, what, n,
      last)) end
  end
  return last
end

--- A checked copy of a place, by name. `depth` stands in where it has none.
---@param place any
---@param who string
---@param what string
---@param depth? number
---@return table
function waypoints.read(place, who, what, depth)
  if type(place) ~= "table" then core.type_error(who, what, PLACE, place) end
  local copy = { x = place[1] or place.x, y = place[2] or place.y, z = place[3] or place.z or place.depth or depth,
    lat = place.lat, lon = place.lon }
  local needed = { "z" }
  if copy.x or copy.y then table.move({ "x", "y" }, 1, 2, #needed + 1, needed) end
  if copy.lat or copy.lon then table.move({ "lat", "lon" }, 1, 2, #needed + 1, needed) end
  if #needed == 1 then
    if not place.i then core.type_error(who, what, PLACE, place) end
    copy, needed = { i = place.i, j = place.j, k = place.k or depth and 1 }, { "i", "j", "k" }
  end
  for _, key in ipairs(needed) do
    if not waypoints.finite(copy[key]) then
      core.type_error(who, ("%s of %s"):format(key == "z" and "the depth" or key, what), "a finite number", copy[key])
    end
  end
  if copy.lat and math.abs(copy.lat) > 90 then core.type_error(who, "lat of " .. what, "from -90 to 90", copy.lat) end
  return copy
end

---@param degrees number
---@return number the same angle, from -180 to 180
function waypoints.wrapped(degrees)
  return math.abs(degrees) <= 180 and degrees or (degrees + 180) % 360 - 180
end

---@param places table[]
---@param key string
---@return boolean
function waypoints.all_have(places, key)
  for _, place in ipairs(places) do
    if not place[key] then return false end
  end
  return true
end

--- The waypoints of places with no grid to put them on; nil if they need one. Degrees alone get their metres east
--- and north of the first place.
---@param places table[]
---@return Waypoint[]?
function waypoints.free(places)
  local metres, degrees, list = waypoints.all_have(places, "x"), waypoints.all_have(places, "lat"), {}
  if not (metres or degrees) then return nil end
  for n, place in ipairs(places) do
    local x, y = place.x, place.y
    if not metres then
      local last = list[n - 1] or { x = 0, y = 0, lat = place.lat, lon = place.lon }
      local east, north = core.offset(last.lat, last.lon, place.lat, place.lon)
      x, y = last.x + east, last.y + north
    end
    list[n] = { x = x, y = y, z = place.z, lat = degrees and place.lat or nil, lon = degrees and place.lon or nil }
  end
  return list
end

--- The waypoints of places on a grid. As for a track, degrees come first where the grid has positions.
---@param places table[]
---@param grid Grid
---@param who string
---@return Waypoint[]
function waypoints.on(places, grid, who)
  local list, positions = {}, grid.has_positions
  for n, place in ipairs(places) do
    local x, y, z, lat, lon = place.x, place.y, place.z, place.lat, place.lon
    if lat and positions and not (x and waypoints.agrees(place, grid)) then
      x, y = grid:metres({ lat = lat, lon = lon, depth = z })
    elseif place.i then
      x, y, z = grid:metres(place)
    elseif not x then
      core.fail(who .. ": the path is in degrees, and the grid has no latitudes and longitudes; give it in metres")
    end
    if not (waypoints.finite(x) and waypoints.finite(y) and waypoints.finite(z)) then
      core.fail(("%s: leg %d goes outside the grid, to waypoint %d"):format(who, math.max(n - 1, 1), n))
    end
    if positions and not lat and grid:locate({ x, y, z }) then lat, lon = grid:latlon({ x, y, z }) end
    list[n] = { x = x, y = y, z = z, lat = lat, lon = lon }
  end
  return list
end

--- Whether a place's metres and its degrees are the same spot of a grid, so that the metres can be kept unrounded.
---@param place table
---@param grid Grid
---@return boolean
function waypoints.agrees(place, grid)
  if not grid:locate({ place.x, place.y, place.z }) then return false end
  local lat, lon = grid:latlon({ place.x, place.y, place.z })
  return math.abs(lat - place.lat) + math.abs(waypoints.wrapped(lon - place.lon)) < 1e-9
end

---@param from Waypoint
---@param to Waypoint
---@return number on the map
function waypoints.run(from, to)
  return math.sqrt((to.x - from.x) ^ 2 + (to.y - from.y) ^ 2)
end

---@param from Waypoint
---@param to Waypoint
---@return number
function waypoints.distance(from, to)
  return math.sqrt(waypoints.run(from, to) ^ 2 + (to.z - from.z) ^ 2)
end

--- A copy of a waypoint, at some depth.
---@param point Waypoint
---@param depth number
---@return Waypoint
function waypoints.at_depth(point, depth)
  local copy = {}
  for key, value in pairs(point) do copy[key] = value end
  copy.z = depth
  return copy
end

--- The waypoint at a share of the way along a leg.
---@param from Waypoint
---@param to Waypoint
---@param share number
---@return Waypoint
function waypoints.between(from, to, share)
  local point = {}
  for key, value in pairs(from) do
    if to[key] then
      local change = key == "lon" and waypoints.wrapped(to.lon - value) or to[key] - value
      point[key] = share == 1 and to[key] or value + share * change
    end
  end
  return point
end

return waypoints
