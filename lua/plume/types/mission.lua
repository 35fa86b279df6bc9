-- A belief's answers about routes: what one is worth, and which to fly.
local areas = require("plume.path.areas")
local class = require("plume.class")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local mission = {}

local COLUMNS = { "observations", "noise", "variance_before", "variance", "eibv_before", "eibv" }

local MOST_VEHICLES = 64

--- That a plan takes, unless it is told.
mission.MINUTES = 60

--- The options of `plan` that each vehicle may have for itself.
mission.SORTIE = { "start", "finish", "minutes", "speed", "pitch", "swing", "noise", "current", "depart", "avoid",
  "clearance", "altitude" }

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
  local list, options = fleet.new(route, who), core.options(who, given, { "noise", "below", "above", "depart" })
  local routes = fleet.routes(list, belief, options, who)
  local found = core.assess(belief, routes, options)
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
  local closed = areas.read(sortie.avoid, grid.has_positions, who)
  sortie.obstacles = areas.obstacles(table.move(shared, 1, #shared, #closed + 1, closed), grid, sortie, who)
end

---@param belief Belief
---@param given? table
---@return Path|Fleet
local function plan(belief, given)
  local who = "Belief:plan"
  local options = core.options(who, given,
    { "below", "above", "effort", "seed", "vehicles", table.unpack(mission.SORTIE) })
  local sorties, sensors, first = each_vehicle(options, who), {}, nil
  local shared = areas.read(options.avoid, belief.grid.has_positions, who)
  for _, sortie in ipairs(sorties) do
    local depart = vehicles.depart(sortie, sortie.who)
    first = depart and math.min(first or depart, depart) or first
  end
  for n, sortie in ipairs(sorties) do
    complete(sortie, belief, first, shared)
    sensors[n], sortie.noise = sortie.noise, sortie.noise or fleet.default_noise(belief)
  end
  local list = core.plan(belief, sorties, options)
  for n, points in ipairs(list) do
    local places, vehicle = {}, vehicles.merged(sorties[n])
    for k, point in ipairs(points) do places[k] = { x = point[1], y = point[2], z = point[3] } end
    vehicle.noise = sensors[n]
    list[n] = paths.new(places, vehicle, sorties[n].who)
  end
  return options.vehicles and fleet.new(list, who) or list[1]
end

class.extend("Belief", {
  methods = {
    assess = assess,
    plan = plan,
    rehearse = function(belief, routes, truth, options)
      return require("plume.types.rehearsal")(belief, routes, truth, options)
    end,
  },
})

return mission
