-- Fleet: the paths of several vehicles, as a list that is printed, checked, drawn and written as one.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local fleet = {}

--- The values within one cell differ by about this share of the water's sd, so a binned track has no less noise. A
--- model that is fitted to a smooth forecast has next to none, which would overrate every route.
local LEAST_NOISE = 0.1

local Fleet = class.extend("Fleet", {
  summary = function(list)
    local parts = { "Fleet of " .. format.count(#list, "vehicle") }
    for n, path in ipairs(list) do parts[n + 1] = ("  %d: %s"):format(n, (tostring(path):gsub("\n", "\n   "))) end
    return table.concat(parts, "\n")
  end,
  methods = {
    check = function(list, options) return require("plume.path.check")(list, options, "Fleet:check") end,
    write = function(list, file, options) require("plume.path.write")(list, file, options, "Fleet:write") end,
  },
})

--- Whether a value is a Path, or a list that begins with one.
---@param value any
---@return boolean
function fleet.is_route(value)
  return class.name(value) == "Path" or type(value) == "table" and class.name(value[1]) == "Path"
end

--- The Fleet of a Path, or of a list of them.
---@param given any
---@param who string
---@return Fleet
function fleet.new(given, who)
  if not fleet.is_route(given) then core.type_error(who, "the route", "a Path, or a list of them", given) end
  if class.name(given) == "Path" then return setmetatable({ given }, Fleet) end
  local list = {}
  waypoints.count(given, who, "path")
  for key, path in pairs(given) do
    if math.type(key) ~= "integer" or key < 1 or key > math.max(#given, 1) then
      core.fail(("%s: a list of paths cannot also have the key %s"):format(who, key))
    end
    class.check(path, "Path", who, "path " .. key)
    list[key] = path
  end
  return setmetatable(list, Fleet)
end

--- The name in messages of one of so many vehicles.
---@param who string
---@param n integer
---@param count integer
---@return string
function fleet.who(who, n, count)
  return count > 1 and ("%s: vehicle %d"):format(who, n) or who
end

--- When the first of some paths leaves, if any of them says.
---@param list Path[]
---@return number?
function fleet.first_departure(list)
  local first
  for _, path in ipairs(list) do first = path.depart and math.min(first or math.huge, path.depart) or first end
  return first
end

--- When each path leaves if the first does at `depart`, or else at its own time. The others keep their delays, and
--- those with no time leave with the first. `depart = false` gives false for all.
---@param list Path[]
---@param options table
---@param who string
---@return (number|false|nil)[]
function fleet.departures(list, options, who)
  local first, times = fleet.first_departure(list), {}
  local depart = vehicles.depart(options, who) or first
  for n, path in ipairs(list) do
    times[n] = options.depart ~= false and depart and depart + (path.depart and path.depart - first or 0)
  end
  return times
end

--- The noise of a sensor of which nothing is said. The belief's scale will widen it as it does the water.
---@param belief Belief
---@return number
function fleet.default_noise(belief)
  return math.max(belief.noise, LEAST_NOISE * math.sqrt(belief:variance():summary().mean / belief.scale))
end

--- The paths as the functions of plume.core take them, on a belief's grid. The option `noise` is one for all or a
--- list; without it each has its own, or else the default. Those with no departure leave at the belief's time.
---@param list Path[]
---@param belief Belief
---@param options table
---@param who string
---@return table[]
function fleet.routes(list, belief, options, who)
  local routes, departures = {}, fleet.departures(list, options, who)
  local listed = type(options.noise) == "table" and not class.name(options.noise)
  if listed and waypoints.count(options.noise, who, "noise") ~= #list then
    core.fail(("%s: noise lists %s for %s"):format(who, format.count(#options.noise, "number"),
      format.count(#list, "vehicle")))
  end
  for n, path in ipairs(list) do
    local own = fleet.who(who, n, #list)
    if departures[n] == nil then departures[n] = belief.time end
    routes[n] = paths.route(path, belief.grid, own,
      { depart = departures[n], noise = listed and options.noise[n] or options.noise })
    core.check_path(own, belief.grid, routes[n].points)
    routes[n].noise = routes[n].noise or fleet.default_noise(belief)
  end
  return routes
end

return fleet
