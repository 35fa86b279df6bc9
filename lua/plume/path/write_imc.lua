-- A path as a PlanSpecification of IMC, the protocol of Neptus and DUNE. Angles are in radians, and z is a depth.
local core = require("plume.core")
local legs = require("plume.path.legs")
local paths = require("plume.path")
local waypoints = require("plume.path.waypoints")

local imc = {}

--- The values of the enumerations ZUnits and SpeedUnits that mean a depth and metres a second.
imc.DEPTH, imc.METRES_A_SECOND = 1, 0

--- The order of the fields in IMC.xml.
imc.KEY_ORDER = { "abbrev", "plan_id", "description", "vnamespace", "variables", "start_man_id", "maneuvers",
  "transitions", "maneuver_id", "data", "start_actions", "end_actions", "timeout", "lat", "lon", "z", "z_units",
  "amplitude", "speed", "speed_units", "roll", "pitch", "yaw", "duration", "radius", "flags", "custom", "source_man",
  "dest_man", "conditions", "actions" }

--- IMC allows a YoYo no more degrees.
local STEEPEST_YOYO = 45

--- A message holds 65535 bytes, and a manoeuvre with its transition takes up to about 130.
local MOST_MANOEUVRES = 500

--- A manoeuvre's timeout is twice its time, but no less than in Neptus's example and no more than 16 bits hold.
local LEAST_TIMEOUT, MOST_TIMEOUT = 10000, 65535

--- A PopUp must have a radius of a metre or more, though it is used only to keep station.
local POPUP_RADIUS = 15

--- Metres by which a depth may miss the surface or a band, through rounding.
local ROUNDING = 1e-6

--- The value of a Goto's roll, pitch and yaw that leaves them free.
local FREE = -1

---@param abbrev string
---@param point Waypoint
---@param fields table
---@return table
local function manoeuvre(abbrev, point, fields)
  fields.abbrev, fields.lat, fields.lon = abbrev, math.rad(point.lat), math.rad(waypoints.wrapped(point.lon))
  fields.z, fields.z_units, fields.custom = fields.z or math.max(point.z, 0), imc.DEPTH, fields.custom or ""
  return fields
end

--- A PopUp where the vehicle comes to the surface, and else a Goto.
---@param from Waypoint
---@param to Waypoint
---@return table
local function straight(from, to)
  if from.z > ROUNDING and to.z <= ROUNDING then
    return manoeuvre("PopUp", to, { duration = 0, radius = POPUP_RADIUS, flags = 0 })
  end
  return manoeuvre("Goto", to, { roll = FREE, pitch = FREE, yaw = FREE })
end

--- A vehicle does not turn just where the path does, so a YoYo needs water at the bottom of its band all the way.
---@param leg Leg
---@param grid? Grid
---@return boolean
local function band_is_wet(leg, grid)
  return not grid or core.try(paths.new, { waypoints.at_depth(leg.from, leg.depths[2]),
    waypoints.at_depth(leg.to, leg.depths[2]) }, { grid = grid }, "") ~= nil
end

--- The YoYo from one waypoint of a leg to another, at its pitch on the ground; nil if that is too steep. IMC has no
--- field for the depth that it ends at.
---@param leg Leg
---@param points Waypoint[]
---@param first integer
---@param last integer
---@return table?
local function yoyo(leg, points, first, last)
  local from, to, climb = points[first], points[last], 0
  for n = first + 1, last do climb = climb + math.abs(points[n].z - points[n - 1].z) end
  local east, north = core.offset(from.lat, from.lon, to.lat, to.lon)
  local pitch, top, bottom = math.atan(climb, math.sqrt(east ^ 2 + north ^ 2)), table.unpack(leg.depths)
  return math.deg(pitch) < STEEPEST_YOYO and manoeuvre("YoYo", to, { z = (top + bottom) / 2,
    amplitude = (bottom - top) / 2, pitch = pitch, custom = ("end_depth=%.15g"):format(to.z) }) or nil
end

--- A Goto to the start, and then the legs. One that ends outside its band or at the surface does so straight from its
--- last turn.
---@param path Path
---@return table[]
local function manoeuvres(path)
  local points, seconds, list = path.waypoints, paths.seconds(path), {}
  local function add(fields, first, last)
    fields.speed, fields.speed_units = path.speed, imc.METRES_A_SECOND
    fields.timeout = math.ceil(math.min(math.max(2 * (seconds[last] - seconds[first]), LEAST_TIMEOUT), MOST_TIMEOUT))
    list[#list + 1] = fields
  end
  add(straight(points[1], points[1]), 1, 1)
  local all, starts = legs.of(path)
  for n, leg in ipairs(all) do
    local first, last, z = starts[n], starts[n] + leg.turns + 1, leg.to.z
    local ends_within = z > ROUNDING and z >= leg.depths[1] - ROUNDING and z <= leg.depths[2] + ROUNDING
    local reached = ends_within and last or last - 1
    local swings = reached > first + 1 and band_is_wet(leg, path.grid) and yoyo(leg, points, first, reached)
    if swings then add(swings, first, reached) end
    for k = (swings and reached or first) + 1, last do add(straight(points[k - 1], points[k]), k - 1, k) end
  end
  local own = { path.depart and "depart=" .. core.format_time(path.depart) }
  own[#own + 1] = path.noise and ("noise=%.15g"):format(path.noise)
  own[#own + 1] = path.current and ("minutes_in_current=%.6g"):format(path.minutes)
  list[1].custom = table.concat(own, ";")
  return list
end

--- The message, as a table for JSON.
---@param path Path with degrees
---@param name string
---@param description string
---@param who string
---@return table
function imc.plan(path, name, description, who)
  local steps, transitions = manoeuvres(path), {}
  if #steps > MOST_MANOEUVRES then
    core.fail(("%s: the route takes %d manoeuvres, and an IMC plan holds about %d; write it in parts")
      :format(who, #steps, MOST_MANOEUVRES))
  end
  for n, data in ipairs(steps) do
    steps[n] = { abbrev = "PlanManeuver", maneuver_id = data.abbrev .. n, data = data, start_actions = {},
      end_actions = {} }
    transitions[#transitions + 1] = n > 1 and { abbrev = "PlanTransition", source_man = steps[n - 1].maneuver_id,
      dest_man = steps[n].maneuver_id, conditions = "ManeuverIsDone", actions = {} } or nil
  end
  return { abbrev = "PlanSpecification", plan_id = name, description = description, vnamespace = "", variables = {},
    start_man_id = steps[1].maneuver_id, maneuvers = steps, transitions = transitions, start_actions = {},
    end_actions = {} }
end

return imc
