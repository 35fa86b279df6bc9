-- path:check: where a route breaks its limits, in plain words.
local class = require("plume.class")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local limits = require("plume.path.limits")
local paths = require("plume.path")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local OPTIONS = { "grid", "avoid", "clearance", "altitude", "current", "depart", "pitch", "depths", "within",
  "surface_every", "submerged", "via", "region", "separation" }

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

--- The grid to check a path on, and the polygons of the options.
---@param path Path
---@param vehicle Vehicle
---@param options table
---@param who string
---@return Grid, table<string, Area[]>
local function setting(path, vehicle, options, who)
  if vehicle.grid then return vehicle.grid, limits.polygons(options, vehicle.grid.has_positions, who) end
  if options.altitude or options.clearance and not options.avoid then
    core.fail(("%s: %s needs the bed and the shore; give them as in {grid = field.grid}")
      :format(who, options.altitude and "altitude" or "clearance"))
  end
  local places, degrees, metres = paths.places(path), false, false
  local polygons = limits.polygons(options, waypoints.all_have(places, "lat"), who)
  for _, list in pairs(polygons) do
    for _, area in ipairs(list) do degrees, metres = degrees or area.degrees, metres or not area.degrees end
  end
  for _, place in ipairs(limits.places(options.via, who)) do
    degrees = degrees or type(place) == "table" and place.lat ~= nil and waypoints.all_have(places, "lat")
  end
  if degrees and metres then core.fail(who .. ": closed areas in metres and in degrees need a grid; give grid =") end
  return open_water(places, degrees or not waypoints.all_have(places, "x"), who), polygons
end

---@param path Path
---@param options table
---@param depart? number|false
---@param who string
---@return string[]
local function check(path, options, depart, who)
  local changes = { grid = options.grid, current = options.current, depart = depart }
  local vehicle = vehicles.read(paths.vehicle(path, changes), who)
  local grid, polygons = setting(path, vehicle, options, who)
  local kept = limits.read(options, polygons, grid, who, not vehicle.grid)
  kept.pitch = paths.pitch(options, who, 90)
  local findings, seconds = core.check(who, paths.route(path, grid, who, changes), grid, kept)
  local assumed = vehicles.assumptions(vehicle, seconds)
  return table.move(assumed, 1, #assumed, #findings + 1, findings)
end

--- One grid for the metres of several paths.
---@param list Path[]
---@param options table
---@param who string
---@return Grid
local function common_grid(list, options, who)
  local places, grid = {}, options.grid
  for _, path in ipairs(list) do
    local own = paths.places(path)
    grid = grid or path.grid
    table.move(own, 1, #own, #places + 1, places)
  end
  return grid or open_water(places, waypoints.all_have(places, "lat"), who)
end

--- Adds a finding for each pair of vehicles that come too near each other.
---@param list Path[]
---@param options table
---@param departures (number|false|nil)[]
---@param findings string[]
---@param who string
local function add_conflicts(list, options, departures, findings, who)
  if vehicles.not_negative(options, "separation", who) == 0 or #list == 1 then return end
  local grid, routes = common_grid(list, options, who), {}
  for n, path in ipairs(list) do
    routes[n] = paths.route(path, grid, who, { current = options.current, depart = departures[n] })
  end
  for a = 1, #routes do
    for b = a + 1, #routes do
      local at = core.conflict(who, routes[a], routes[b], options, #routes)
      findings[#findings + 1] = at and ("vehicles %d and %d are %.1f m apart at x = %.7g, y = %.7g, %s minutes after "
        .. "vehicle %d leaves, and the separation is %g m"):format(a, b, at.distance, at[1], at[2],
        format.number((at.time - (routes[a].depart or 0)) / 60, 3), a, at.separation)
    end
  end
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
  add_conflicts(list, options, departures, findings, who)
  return setmetatable(findings, FINDINGS)
end
