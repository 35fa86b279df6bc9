-- The limits that `plan` and `check` share, as plume.core takes them.
local areas = require("plume.path.areas")
local class = require("plume.class")
local core = require("plume.core")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local limits = {}

--- A route has a station for each place, and a search has room for about twice as many.
local MOST_VIA = 100

--- The options whose values are polygons.
limits.AREAS = { "avoid", "within", "region" }

---@param given any
---@param who string
---@return number? top
---@return number? bottom
local function read_depths(given, who)
  if given == nil then return end
  if type(given) ~= "table" or class.name(given) or #given ~= 2
    or not (waypoints.finite(given[1]) and waypoints.finite(given[2])) or given[1] > given[2] then
    core.type_error(who, "depths", "{top, bottom} in metres, with the smaller depth first", given)
  end
  return given[1], given[2]
end

--- The option `via` as a list, which it need not be for one place.
---@param given any
---@param who string
---@return table[]
function limits.places(given, who)
  if given == nil then return {} end
  if type(given) ~= "table" or class.name(given) then core.type_error(who, "via", "a list of places", given) end
  if type(given[1]) == "number" or given.x or given.lat or given.i then return { given } end
  if waypoints.count(given, who, "place of via") > MOST_VIA then
    core.fail(("%s: via has %d places, and may have %d; plan the route in parts"):format(who, #given, MOST_VIA))
  end
  return given
end

---@param given any
---@param grid Grid
---@param who string
---@return table[]
local function read_via(given, grid, who)
  local list = {}
  for n, place in ipairs(limits.places(given, who)) do
    local read = waypoints.read(place, who, ("place %d of via"):format(n), 0)
    local point = waypoints.on({ read }, grid, who .. ": via")[1]
    list[n] = { point.x, point.y, point.z, any_depth = not (place[3] or place.z or place.depth or place.k) }
  end
  return list
end

--- The polygons of each option that gives some.
---@param options table
---@param positions boolean whether the grid or the path has degrees
---@param who string
---@return table<string, Area[]>
function limits.polygons(options, positions, who)
  local found = {}
  for _, name in ipairs(limits.AREAS) do
    found[name] = options[name] and areas.read(options[name], positions, who, name) or nil
  end
  return found
end

--- All but the pitch. A `stand_in` grid is no real water.
---@param options table
---@param polygons table<string, Area[]>
---@param grid Grid
---@param who string
---@param stand_in? boolean
---@return table
function limits.read(options, polygons, grid, who, stand_in)
  local top, bottom = read_depths(options.depths, who)
  return { top = top, bottom = bottom, altitude = options.altitude, via = read_via(options.via, grid, who),
    surface_every = options.surface_every ~= nil and vehicles.positive(options, "surface_every", who) or nil,
    submerged = vehicles.not_negative(options, "submerged", who),
    obstacles = areas.obstacles(polygons.avoid or {}, grid, options, who, stand_in),
    within = polygons.within and areas.around(polygons.within, grid, "within", who, stand_in) }
end

return limits
