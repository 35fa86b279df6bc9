-- Path: a vehicle's route as straight legs between waypoints, at one speed.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")
local waypoints = require("plume.path.waypoints")

local paths = {}

--- Metres a second, and the pitch in degrees of a route that Plume lays out.
paths.SPEED, paths.PITCH = 1.5, 10

--- What each path holds, out of reach so that it cannot change: its places as they were given, their waypoints
--- unless those need a grid, its speed, and its grid if it has one.
---@type table<Path, { places: table[], waypoints: Waypoint[]?, speed: number, grid: Grid? }>
local held = setmetatable({}, { __mode = "k" })

local Path = class.extend("Path", {})

local NEEDS_GRID = ": cell indices, or metres mixed with degrees, need a grid; give one, as in {grid = field.grid}"

--- An option that must be a finite number above 0.
---@param options table
---@param name string
---@param who string
---@param otherwise? number nil makes the option required
---@return number
function paths.positive(options, name, who, otherwise)
  local value = options[name]
  if value == nil then value = otherwise end
  if not (waypoints.finite(value) and value > 0) then core.type_error(who, name, "a number above 0", value) end
  return value
end

---@param options table
---@param who string
---@param otherwise number
---@return number
function paths.pitch(options, who, otherwise)
  local pitch = paths.positive(options, "pitch", who, otherwise)
  if pitch > 90 then core.type_error(who, "pitch", "at most 90 degrees", pitch) end
  return pitch
end

---@param list Waypoint[]
---@return number[][]
local function as_points(list)
  local points = {}
  for n, point in ipairs(list) do points[n] = { point.x, point.y, point.z } end
  return points
end

---@param list Waypoint[]
---@param limit number
---@param who string
local function check_pitch(list, limit, who)
  for leg = 1, #list - 1 do
    local pitch = waypoints.pitch(list[leg], list[leg + 1])
    if pitch > limit * (1 + 1e-6) then
      core.fail(("%s: leg %d has a pitch of %s degrees, and the limit is %s; make it longer or less deep")
        :format(who, leg, format.number(pitch, 3), format.number(limit, 3)))
    end
  end
end

--- The path through places that waypoints.read has checked, with the options `speed`, `pitch` and `grid`.
---@param places table[]
---@param options table
---@param who string
---@return Path
function paths.new(places, options, who)
  if #places < 2 then core.fail(("%s: a path needs two waypoints or more, not %d"):format(who, #places)) end
  local grid, speed = options.grid, paths.positive(options, "speed", who, paths.SPEED)
  if grid ~= nil then class.check(grid, "Grid", who, "grid") end
  local list = grid and waypoints.on(places, grid, who) or waypoints.free(places)
  if grid then core.check_path(who, grid, as_points(list)) end
  if options.pitch ~= nil then
    if not list then core.fail(who .. ": these places have no pitch without a grid; add grid = to the options") end
    check_pitch(list, paths.pitch(options, who, 90), who)
  end
  local path = setmetatable({}, Path)
  held[path] = { places = grid and list or places, waypoints = list, speed = speed, grid = grid }
  return path
end

--- The path's waypoints on a grid, each as {x, y, z}.
---@param path Path
---@param grid Grid
---@param who string
---@return number[][]
function paths.points(path, grid, who)
  return as_points(waypoints.on(held[path].places, grid, who))
end

---@param path Path
---@return Waypoint[]
local function own_waypoints(path)
  return held[path].waypoints or core.fail("Path" .. NEEDS_GRID)
end

--- The places that a path was given by.
---@param path Path
---@return table[]
function paths.places(path)
  return held[path].places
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
  return paths.new(places, { speed = options.speed, grid = options.grid }, who)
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

---@param path Path
---@param minutes number
---@return Path
local function truncate(path, minutes)
  local who, own = "Path:truncate", held[path]
  local length = 60 * own.speed * paths.positive({ minutes = minutes }, "minutes", who)
  return paths.along(paths.cut(own_waypoints(path), length), own.places, own, who)
end

---@param path Path
---@param field Field
---@param options? table
---@return Track
local function fly(path, field, options)
  class.check(field, "Field", "Path:fly", "the water")
  return core.fly(field, paths.points(path, field.grid, "Path:fly"), path.speed, options)
end

---@param path Path
---@param file string
---@param options? table
local function write(path, file, options)
  local grid = core.options("Path:write", options, { "grid" }).grid
  if grid ~= nil then path = paths.new(held[path].places, { speed = path.speed, grid = grid }, "Path:write") end
  require("plume.path.write")(path, file)
end

---@param path Path
---@return Waypoint[]
local function copy_waypoints(path)
  local copies = {}
  for n, point in ipairs(own_waypoints(path)) do
    copies[n] = { x = point.x, y = point.y, z = point.z, lat = point.lat, lon = point.lon }
  end
  return copies
end

---@param path Path
---@return number
local function steepest_pitch(path)
  local list, pitch = own_waypoints(path), 0
  for n = 2, #list do pitch = math.max(pitch, waypoints.pitch(list[n - 1], list[n])) end
  return pitch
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
  local list, places = held[path].waypoints, held[path].places
  local heading = "Path of " .. format.count(#places, "waypoint")
  if not list then return heading .. ", whose length is not known without a grid" end
  local top, bottom, metres = math.huge, -math.huge, waypoints.all_have(places, "x")
  for _, point in ipairs(list) do top, bottom = math.min(top, point.z), math.max(bottom, point.z) end
  return format.summary(("%s: %s m, %s minutes at %s m/s")
    :format(heading, format.number(path.length), format.number(path.minutes, 3), format.number(path.speed, 3)), {
    { "start", describe(list[1], metres) },
    { "finish", describe(list[#list], metres) },
    bottom > top and { "depths", ("%s to %s m, at a pitch of up to %s degrees")
      :format(format.number(top, 3), format.number(bottom, 3), format.number(path.pitch, 2)) } or nil,
  })
end

class.extend("Path", {
  summary = summary,
  methods = { fly = fly, truncate = truncate, write = write },
  properties = {
    waypoints = copy_waypoints,
    length = function(path) return paths.length(own_waypoints(path)) end,
    minutes = function(path) return path.length / path.speed / 60 end,
    speed = function(path) return held[path].speed end,
    pitch = steepest_pitch,
    grid = function(path) return held[path].grid end,
  },
})

--- Path{place, ..., options}, or Path(places, options).
---@param _ table
---@param given table
---@param more? table
---@return Path
local function construct(_, given, more)
  if type(given) ~= "table" or class.name(given) then
    core.type_error("Path", "the waypoints", "a list of places", given)
  end
  local places, options = {}, {}
  for _, source in ipairs({ core.options("Path", given, { "speed", "pitch", "grid", "#" }),
    core.options("Path", more, { "speed", "pitch", "grid" }) }) do
    for key, value in pairs(source) do options[key] = value end
  end
  for n = 1, #given do places[n] = waypoints.read(given[n], "Path", "waypoint " .. n) end
  return paths.new(places, options, "Path")
end

paths.Path = setmetatable({
  lawnmower = function(options) return require("plume.path.patterns").lawnmower(options) end,
  yoyo = function(options) return require("plume.path.patterns").yoyo(options) end,
  read = function(file, options) return require("plume.path.read")(file, options) end,
}, { __call = construct })

return paths
