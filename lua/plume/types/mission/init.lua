-- A belief's answers about routes: what one is worth, and which to fly.
local areas = require("plume.path.areas")
local class = require("plume.class")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local limits = require("plume.path.limits")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local mission = {}

local COLUMNS = { "observations", "noise", "variance_before", "variance", "eibv_before", "eibv" }

local MOST_VEHICLES = 64

--- In one route; each takes a leg.
local MOST_SURFACINGS = 1000

--- That a plan takes, unless it is told.
mission.MINUTES = 60

--- The options of `plan` that each vehicle may have for itself.
mission.SORTIE = { "start", "finish", "minutes", "speed", "pitch", "swing", "noise", "current", "depart", "avoid",
  "clearance", "altitude", "depths", "within", "surface_every", "submerged", "via", "region", "separation", "from" }

--- The noises of some routes in words, and the noise itself if they share one.
---@param noises number[]
---@return string, number?
function mission.describe_noise(noises)
  local texts, shared = {}, noises[1]
  for n, noise in ipairs(noises) do texts[n], shared = format.number(noise, 3), noise == shared and shared or nil end
  return shared and texts[1] or table.concat(texts, ", "), shared
end

---@param before number
---@param after number
---@param units string
---@return string
local function describe_fall(before, after, units)
  return ("%s to %s%s, down %.1f%%")
    :format(format.number(before), format.number(after), units, before > 0 and 100 * (1 - after / before) or 0)
end

local Assessment = class.extend("Assessment", {
  summary = function(found)
    local heading = ("Assessment of %s with noise %s%s"):format(format.count(found.observations, "observation"),
      mission.describe_noise(found.noises), found.time and ", for " .. core.format_time(found.time // 1) or "")
    return format.summary(heading, {
      { "mean variance", describe_fall(found.variance_before, found.variance, "") },
      found.eibv and { "EIBV", describe_fall(found.eibv_before, found.eibv, " m3") },
    })
  end,
  methods = {
    write = function(found, path)
      local row = {}
      for n, key in ipairs(COLUMNS) do row[n] = found[key] end
      require("plume.csv").write(path, COLUMNS, { row })
    end,
  },
})

---@param belief Belief
---@param route Path|Path[]
---@param given? table
---@return table
local function assess(belief, route, given)
  local who = "Belief:assess"
  local list, options = fleet.new(route, who), core.options(who, given,
    { "noise", "below", "above", "depart", "region" })
  local routes = fleet.routes(list, belief, options, who)
  local region = limits.polygons(options, belief.grid.has_positions, who).region
  local found = core.assess(belief, routes, { below = options.below, above = options.above,
    region = region and areas.around(region, belief.grid, "region", who) })
  found.noises, found.time = {}, routes[1].depart and found.time
  for n, each in ipairs(routes) do found.noises[n] = each.noise end
  found.noise = select(2, mission.describe_noise(found.noises))
  local before, after = found.eibv_map_before or found.variance_map_before, found.eibv_map or found.variance_map
  found.map = (before - after):label({ name = "fall in " .. after.name, units = after.units })
  found.eibv_map_before, found.variance_map_before = nil, nil
  return setmetatable(found, Assessment)
end

--- The options of each vehicle: its own, over those that hold for all. `avoid` is its own alone.
---@param options table
---@param who string
---@return table[]
local function each_vehicle(options, who)
  local given, list = options.vehicles, {}
  local listed = type(given) == "table" and not class.name(given)
  local count = given == nil and 1 or listed and waypoints.count(given, who, "vehicle") or type(given) == "number"
    and math.tointeger(given)
  if not count or count < 1 or count > MOST_VEHICLES then
    core.type_error(who, "vehicles",
      ("a count from 1 to %d, or a list of so many tables such as {start =, minutes =}"):format(MOST_VEHICLES), given)
  end
  for key in pairs(listed and given or {}) do
    if type(key) ~= "number" then core.fail(("%s: vehicles is a list, and cannot have the key %s"):format(who, key)) end
  end
  for n = 1, count do
    list[n] = { who = fleet.who(who, n, count) }
    local own = core.options(list[n].who, listed and given[n] or nil, mission.SORTIE)
    for _, key in ipairs(mission.SORTIE) do
      if own[key] == nil then list[n][key] = options[key] else list[n][key] = own[key] end
    end
    list[n].avoid = own.avoid
    if own.from == nil and options.from ~= nil then
      local routes = fleet.new(options.from, who .. ": from")
      if #routes ~= count then
        core.fail(("%s: from has %s for %s"):format(who, format.count(#routes, "route"),
          format.count(count, "vehicle")))
      end
      list[n].from = routes[n]
    end
  end
  return list
end

--- Checks a vehicle's options, and completes them as core.plan takes them.
---@param sortie table
---@param belief Belief
---@param first? number when the first vehicle leaves
---@param shared Area[] those that are closed to all vehicles
local function complete(sortie, belief, first, shared)
  local who, grid = sortie.who, belief.grid
  sortie.depart = sortie.depart or first or sortie.depart == nil and belief.time or nil
  for key, value in pairs(vehicles.read(sortie, who)) do sortie[key] = value end
  sortie.pitch, sortie.grid = paths.pitch(sortie, who, paths.PITCH), grid
  sortie.minutes, sortie.current = paths.positive(sortie, "minutes", who, mission.MINUTES), sortie.current or nil
  local polygons = limits.polygons(sortie, grid.has_positions, who)
  polygons.avoid = table.move(shared, 1, #shared, #(polygons.avoid or {}) + 1, polygons.avoid or {})
  for key, value in pairs(limits.read(sortie, polygons, grid, who)) do sortie[key] = value end
  sortie.region = polygons.region and areas.around(polygons.region, grid, "region", who)
  if sortie.surface_every and sortie.minutes / sortie.surface_every > MOST_SURFACINGS then
    core.fail(("%s: surface_every = %g asks for more than %d surfacings in %g minutes; it is in minutes")
      :format(who, sortie.surface_every, MOST_SURFACINGS, sortie.minutes))
  end
  if sortie.from ~= nil then
    class.check(sortie.from, "Path", who, "from")
    sortie.given, sortie.from = sortie.from, paths.route(sortie.from, grid, who).points
  end
end

--- Near a shared start the separation does not hold, so one that is wider than the water would hold nowhere.
---@param sortie table
---@param grid Grid
local function check_separation(sortie, grid)
  local separation, x, y = vehicles.not_negative(sortie, "separation", sortie.who), grid.edges.x, grid.edges.y
  local width = math.sqrt((x[#x] - x[1]) ^ 2 + (y[#y] - y[1]) ^ 2)
  if separation and separation > width then
    core.fail(("%s: a separation of %g m cannot be kept on a grid that is %s m across; lower it")
      :format(sortie.who, separation, format.number(width)))
  end
end

--- The routes `from` as the vehicles would fly them, if all have one that does what is asked as it stands.
---@param sorties table[]
---@param sensors table the noise of each, if it is given
---@param grid Grid
---@return Path[]?
local function given_routes(sorties, sensors, grid)
  local list = {}
  local function is_at(place, point)
    return not place or waypoints.distance(waypoints.on({ waypoints.read(place, "", "", point.z) }, grid, "")[1],
      point) == 0
  end
  for n, sortie in ipairs(sorties) do
    if not sortie.from then return nil end
    local route, vehicle = vehicles.merged(sortie, { points = sortie.from }), vehicles.merged(sortie, { quiet = true })
    local findings, seconds = core.check(sortie.who, route, grid, sortie)
    if findings[1] or seconds > 60 * sortie.minutes then return nil end
    vehicle.noise = sensors[n]
    list[n] = core.try(paths.new, paths.places(sortie.given), vehicle, sortie.who)
    local points = list[n] and list[n].waypoints
    if not (points and is_at(sortie.start, points[1]) and is_at(sortie.finish, points[#points])) then return nil end
    for k = 1, n - 1 do
      local other = vehicles.merged(sorties[k], { points = sorties[k].from })
      for _, options in ipairs({ sortie, sorties[k] }) do
        if core.conflict(sortie.who, route, other, options, #sorties) then return nil end
      end
    end
  end
  return list
end

---@param belief Belief
---@param given? table
---@return Path|Fleet
local function plan(belief, given)
  local who = "Belief:plan"
  local options = core.options(who, given,
    { "below", "above", "effort", "seed", "vehicles", "max_seconds", table.unpack(mission.SORTIE) })
  local sorties, sensors, first = each_vehicle(options, who), {}, nil
  local shared = areas.read(options.avoid, belief.grid.has_positions, who)
  for _, sortie in ipairs(sorties) do
    local depart = vehicles.depart(sortie, sortie.who)
    first = depart and math.min(first or depart, depart) or first
  end
  for n, sortie in ipairs(sorties) do
    complete(sortie, belief, first, shared)
    if #sorties > 1 then check_separation(sortie, belief.grid) end
    sensors[n], sortie.noise = sortie.noise, sortie.noise or fleet.default_noise(belief)
  end
  local list = core.plan(belief, sorties, options)
  for n, legs in ipairs(list) do
    local vehicle = vehicles.merged(sorties[n])
    vehicle.noise = sensors[n]
    list[n] = paths.from_legs(legs, vehicle, sorties[n].who)
  end
  -- The search only approximates both the given routes and the goal, so it can end with less than it was given.
  local old = given_routes(sorties, sensors, belief.grid)
  local function left(routes)
    local worth = assess(belief, routes, { below = options.below, above = options.above, region = options.region })
    return worth.eibv or worth.variance
  end
  if old and left(old) < left(list) then list = old end
  return options.vehicles and fleet.new(list, who) or list[1]
end

class.extend("Belief", {
  methods = {
    assess = assess,
    plan = plan,
    rehearse = function(belief, routes, truth, options)
      return require("plume.types.mission.rehearsal")(belief, routes, truth, options)
    end,
  },
})

return mission
