-- Path: a vehicle's route as legs, at one speed through the water. src/bind/path.c holds it and checks its
-- options; here its places become waypoints.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")
local legs = require("plume.path.legs")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local paths = {}

--- Metres a second, and the pitch in degrees of a route that Plume lays out.
paths.SPEED, paths.PITCH = vehicles.SPEED, waypoints.PITCH

local NEEDS_GRID = ": cell indices, or metres mixed with degrees, need a grid; give one, as in {grid = field.grid}"

paths.positive = vehicles.positive

---@type fun(options: table, who: string, otherwise: number): number
paths.pitch = core.pitch

---@param list Waypoint[]
---@return number[][]
local function as_points(list)
  local points = {}
  for n, point in ipairs(list) do points[n] = { point.x, point.y, point.z } end
  return points
end

--- A vehicle with its points, as the functions of plume.core take it.
---@param vehicle Vehicle
---@param list Waypoint[]
---@return table
local function as_route(vehicle, list)
  return { points = as_points(list), speed = vehicle.speed, current = vehicle.current, depart = vehicle.depart,
    noise = vehicle.noise }
end

--- The path through places that waypoints.read has checked. The options are a vehicle's and `pitch`; `quiet` is
--- for a path made from one that has given its warnings.
---@param places table[]
---@param options table
---@param who string
---@return Path
function paths.new(places, options, who)
  if #places < 2 then core.fail(("%s: a path needs two waypoints or more, not %d"):format(who, #places)) end
  local grid = vehicles.read(options, who).grid
  local list = grid and waypoints.on(places, grid, who) or waypoints.free(places)
  local path, gap = core.path(options, who, grid and list or places, list)
  if list and not options.quiet then vehicles.warn(path, 60 * path.minutes, gap, who) end
  return path
end

--- The path's vehicle as options, with some of them changed.
---@param path Path
---@param changes? table
---@return table
function paths.vehicle(path, changes)
  return vehicles.merged(path, changes)
end

--- Degrees by which a current may turn without a word: its speed along a leg changes by 3% of itself at most.
local SLIGHT_TURN = 2

--- A path in degrees without a grid was timed with x east and y north. Warns if a grid's axes are others.
---@param path Path
---@param list Waypoint[] its waypoints on the grid
---@param who string
local function warn_of_turn(path, list, who)
  local current, own = path.current, select(2, core.path_places(path))
  if path.grid or not (current and own) or current[1] == 0 and current[2] == 0 then return end
  local cosine, sine = 0, 0
  for n = 2, #list do
    local x, y = own[n].x - own[n - 1].x, own[n].y - own[n - 1].y
    local grid_x, grid_y = list[n].x - list[n - 1].x, list[n].y - list[n - 1].y
    cosine, sine = cosine + x * grid_x + y * grid_y, sine + x * grid_y - y * grid_x
  end
  local turn = math.abs(math.deg(math.atan(sine, cosine)))
  if turn <= SLIGHT_TURN then return end
  core.warn(("%s: the path was timed with its current east and north, and here that runs along the grid's x and y, "
    .. "which are turned by %.0f degrees; give the path grid =, and the current along its axes"):format(who, turn))
end

--- The path on a grid, with some of its vehicle's options changed, as the functions of plume.core take it.
---@param path Path
---@param grid Grid
---@param who string
---@param changes? table
---@return table
function paths.route(path, grid, who, changes)
  local list = waypoints.on(paths.places(path), grid, who)
  warn_of_turn(path, list, who)
  return as_route(vehicles.read(paths.vehicle(path, changes), who), list)
end

---@param path Path
---@return Waypoint[]
local function own_waypoints(path)
  return select(2, core.path_places(path)) or core.fail("Path" .. NEEDS_GRID)
end

--- The seconds from the departure to each waypoint.
---@type fun(path: Path): number[]
paths.seconds = core.path_seconds

--- The places that a path was given by.
---@param path Path
---@return table[]
function paths.places(path)
  return (core.path_places(path))
end

--- The waypoints of some places, on a grid if there is one. The legs between them are not checked.
---@param places table[]
---@param grid? Grid
---@param who string
---@return Waypoint[]
function paths.resolve(places, grid, who)
  if grid == nil then return waypoints.free(places) or core.fail(who .. NEEDS_GRID) end
  class.check(grid, "Grid", who, "grid")
  return waypoints.on(places, grid, who)
end

--- The length of a list of legs.
---@param list Waypoint[]
---@return number
function paths.length(list)
  local length = 0
  for n = 2, #list do length = length + waypoints.distance(list[n - 1], list[n]) end
  return length
end

--- The path through waypoints that lie along those of `model`, in the same terms as that was given in.
---@param list Waypoint[]
---@param model table[] places
---@param options table
---@param who string
---@return Path
function paths.along(list, model, options, who)
  local places, metres = {}, options.grid or waypoints.all_have(model, "x")
  for n, point in ipairs(list) do
    places[n] = { x = metres and point.x or nil, y = metres and point.y or nil, z = point.z }
    if not (options.grid and options.grid.has_positions) then places[n].lat, places[n].lon = point.lat, point.lon end
  end
  return paths.new(places, options, who)
end

--- The path of legs, each {from =, to =} and for a yo-yo {depths =, pitch =}. The options are those of paths.new.
---@param given table[]
---@param options table
---@param who string
---@return Path
function paths.from_legs(given, options, who)
  local ends, vehicle = legs.ends(given, who), vehicles.read(options, who)
  vehicle.pitch, vehicle.quiet = options.pitch, options.quiet
  return paths.along(legs.waypoints(given, paths.resolve(ends, vehicle.grid, who), who), ends, vehicle, who)
end

--- The legs as far as a length reaches.
---@param list Waypoint[]
---@param length number
---@return Waypoint[]
function paths.cut(list, length)
  local kept = { list[1] }
  for n = 2, #list do
    local leg = waypoints.distance(list[n - 1], list[n])
    kept[n] = leg > length and waypoints.between(list[n - 1], list[n], length / leg) or list[n]
    length = length - leg
    if length <= 1e-12 * leg then break end
  end
  return kept
end

--- The metres of some legs that a vehicle flies in so many minutes; all of them if the current stops it before that.
---@param list Waypoint[]
---@param vehicle Vehicle
---@param minutes number
---@param who string
---@return number
function paths.distance_at(list, vehicle, minutes, who)
  if not vehicle.current then return 60 * vehicle.speed * minutes end
  local metres = core.distance_at(who, as_route(vehicle, list), 60 * minutes)
  return metres == metres and metres or math.huge
end

---@param path Path
---@param minutes number
---@return Path
local function truncate(path, minutes)
  local who, own, list = "Path:truncate", paths.vehicle(path, { quiet = true }), own_waypoints(path)
  local length = paths.distance_at(list, own, paths.positive({ minutes = minutes }, "minutes", who), who)
  return paths.along(paths.cut(list, length), paths.places(path), own, who)
end

---@param path Path
---@param field Field
---@param given? table
---@return Track
local function fly(path, field, given)
  local who = "Path:fly"
  class.check(field, "Field", who, "the water")
  local options = core.options(who, given, { "noise", "seed", "frame", "depart" })
  local depart = options.depart
  if depart == nil and not path.depart and field.times then
    depart = options.frame and field.times[options.frame] or vehicles.earliest(field.times[1], { path })
  end
  local route = paths.route(path, field.grid, who, { noise = options.noise, depart = depart })
  local moving = route.depart and options.frame == nil and field.frames > 1 and (field.times or depart) ~= nil
  if moving then vehicles.check_start(field, route.depart, who, "field", "give frame = for one that stands still") end
  local track = core.fly(field, route, moving, options)
  local late = moving and #track > 0 and vehicles.overrun(field, track.ranges.time[2], "field")
  if late then core.warn(("%s: %s"):format(who, late)) end
  return track
end

--- The same path on a grid, if one is given.
---@param path Path
---@param grid? Grid
---@param who string
---@return Path
function paths.placed(path, grid, who)
  return grid == nil and path or paths.new(paths.places(path), paths.vehicle(path, { grid = grid, quiet = true }), who)
end

---@param path Path
---@return Waypoint[]
local function copy_waypoints(path)
  local copies, depart = {}, path.depart
  local seconds = (path.current or depart) and paths.seconds(path)
  for n, point in ipairs(own_waypoints(path)) do
    copies[n] = { x = point.x, y = point.y, z = point.z, lat = point.lat, lon = point.lon,
      time = seconds and (depart or 0) + seconds[n] }
  end
  return copies
end

---@param point Waypoint
---@param metres boolean
---@return string
local function describe(point, metres)
  local parts = {}
  if metres then parts[1] = ("x %s, y %s"):format(format.number(point.x), format.number(point.y)) end
  if point.lat then parts[#parts + 1] = ("lat %.5f, lon %.5f"):format(point.lat, point.lon) end
  return ("%s, depth %s m"):format(table.concat(parts, ", "), format.number(point.z, 3))
end

---@param path Path
---@return string
local function summary(path)
  local places, list = core.path_places(path)
  local heading = "Path of " .. format.count(#places, "waypoint")
  if not list then return heading .. ", whose length is not known without a grid" end
  local top, bottom, metres = math.huge, -math.huge, waypoints.all_have(places, "x")
  for _, point in ipairs(list) do top, bottom = math.min(top, point.z), math.max(bottom, point.z) end
  local rows = { { "start", describe(list[1], metres) }, { "finish", describe(list[#list], metres) } }
  rows[#rows + 1] = bottom > top and { "depths", ("%s to %s m, at a pitch of up to %s degrees")
    :format(format.number(top, 3), format.number(bottom, 3), format.number(path.pitch, 2)) } or nil
  local all, yoyos = core.path_legs(path), 0
  for _, leg in ipairs(all) do yoyos = yoyos + math.min(leg.turns, 1) end
  rows[#rows + 1] = yoyos > 0 and { "legs", ("%d, with %s"):format(#all, format.count(yoyos, "yo-yo")) } or nil
  rows[#rows + 1] = path.depart and { "times", ("%s to %s")
    :format(core.format_time(path.depart), core.format_time(path.depart + math.floor(60 * path.minutes + 0.5))) }
  return format.summary(("%s: %s m, %s minutes at %s m/s%s"):format(heading, format.number(path.length),
    format.number(path.minutes, 3), format.number(path.speed, 3), path.current and " in a current" or ""), rows)
end

class.extend("Path", {
  summary = summary,
  methods = {
    check = function(path, options) return require("plume.path.check")({ path }, options, "Path:check") end,
    fly = fly,
    truncate = truncate,
    write = function(path, file, options) require("plume.path.write")({ path }, file, options, "Path:write") end,
  },
  properties = {
    waypoints = copy_waypoints,
    legs = function(path) return (legs.of(path)) end,
  },
})

--- Path{place, ..., options}, or Path(places, options); or the same with legs.
---@param _ table
---@param given table
---@param more? table
---@return Path
local function construct(_, given, more)
  if type(given) ~= "table" or class.name(given) then
    core.type_error("Path", "the waypoints", "a list of places", given)
  end
  local places, options = {}, {}
  for _, source in ipairs({ core.options("Path", given, vehicles.options("pitch", "#")),
    core.options("Path", more, vehicles.options("pitch")) }) do
    for key, value in pairs(source) do options[key] = value end
  end
  if type(given[1]) == "table" and given[1].to then return paths.from_legs(given, options, "Path") end
  for n = 1, waypoints.count(given, "Path", "waypoint") do
    places[n] = waypoints.read(given[n], "Path", "waypoint " .. n)
  end
  return paths.new(places, options, "Path")
end

paths.Path = setmetatable({
  lawnmower = function(options) return require("plume.path.patterns").lawnmower(options) end,
  yoyo = function(options) return require("plume.path.patterns").yoyo(options) end,
  read = function(file, options) return require("plume.path.read")(file, options) end,
  together = function(list) return require("plume.path.fleet").new(list, "Path.together") end,
}, { __call = construct })

return paths
