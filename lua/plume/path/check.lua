-- path:check: where a route breaks its limits, in plain words.
local areas = require("plume.path.areas")
local class = require("plume.class")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local OPTIONS = { "grid", "avoid", "clearance", "altitude", "current", "depart", "pitch" }

--- The list prints as its sentences.
local FINDINGS = { __tostring = function(list) return list[1] and table.concat(list, "\n") or "no findings" end }

--- Open water around a path that has no grid, in its own metres or, with `degrees`, in metres from its start.
---@param places table[]
---@param degrees boolean
---@param who string
---@return Grid
local function open_water(places, degrees, who)
  local bare, edges = {}, {}
  for n, place in ipairs(places) do bare[n] = degrees and { lat = place.lat, lon = place.lon, z = place.z } or place end
  local list = paths.resolve(bare, nil, who)
  for _, key in ipairs({ "x", "y", "z" }) do
    local low, high = math.huge, -math.huge
    for _, point in ipairs(list) do low, high = math.min(low, point[key]), math.max(high, point[key]) end
    local margin = 1 + paths.length(list) / 10
    edges[key] = { low - margin, (low + high) / 2, high + margin }
  end
  local projection = "+proj=tmerc +datum=WGS84 +lat_0=%.15g +lon_0=%.15g"
  return core.Grid({ edges = edges,
    crs = degrees and projection:format(places[1].lat, waypoints.wrapped(places[1].lon)) or nil })
end

--- The grid to check a path on, and the closed areas.
---@param path Path
---@param vehicle Vehicle
---@param options table
---@param who string
---@return Grid, Area[]
local function setting(path, vehicle, options, who)
  if vehicle.grid then return vehicle.grid, areas.read(options.avoid, vehicle.grid.has_positions, who) end
  if options.altitude or options.clearance and not options.avoid then
    core.fail(("%s: %s needs the bed and the shore; give them as in {grid = field.grid}")
      :format(who, options.altitude and "altitude" or "clearance"))
  end
  local places, degrees, metres = paths.places(path), false, false
  local closed = areas.read(options.avoid, waypoints.all_have(places, "lat"), who)
  for _, area in ipairs(closed) do degrees, metres = degrees or area.degrees, metres or not area.degrees end
  if degrees and metres then core.fail(who .. ": closed areas in metres and in degrees need a grid; give grid =") end
  return open_water(places, degrees or not waypoints.all_have(places, "x"), who), closed
end

---@param path Path
---@param options table
---@param depart? number|false
---@param who string
---@return string[]
local function check(path, options, depart, who)
  local changes = { grid = options.grid, current = options.current, depart = depart }
  local vehicle = vehicles.read(paths.vehicle(path, changes), who)
  local grid, closed = setting(path, vehicle, options, who)
  local limits = { obstacles = areas.obstacles(closed, grid, options, who, not vehicle.grid),
    altitude = options.altitude, pitch = paths.pitch(options, who, 90) }
  local findings, seconds = core.check(who, paths.route(path, grid, who, changes), grid, limits)
  local assumed = vehicles.assumptions(vehicle, seconds)
  return table.move(assumed, 1, #assumed, #findings + 1, findings)
end

---@param list Path[]
---@param given? table
---@param who string
---@return string[]
return function(list, given, who)
  local options, findings = core.options(who, given, OPTIONS), {}
  local departures = fleet.departures(list, options, who)
  for n, path in ipairs(list) do
    for _, text in ipairs(check(path, options, departures[n], fleet.who(who, n, #list))) do
      findings[#findings + 1] = class.name(list) and ("vehicle %d: %s"):format(n, text) or text
    end
  end
  return setmetatable(findings, FINDINGS)
end
