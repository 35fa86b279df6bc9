-- Paths from CSV, GeoJSON, GPX and KML.
local charts = require("plume.path.charts")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local paths = require("plume.path")
local read_geojson = require("plume.path.read_geojson")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

--- A route as a file has it: with `places`, or else with `positions`, each {lon, lat, height} and perhaps a `depth`.
---@class Drawn
---@field places? table[]
---@field positions? table[]
---@field name? string
---@field speed? number|false false if it changes along the way
---@field depart? string
---@field noise? number
---@field minutes? number by the file's times, where those may be for a current

--- A time below this counts from a route's start, and one above it from 1970.
local FULL_TIME = 1e8

local COLUMNS = { "x", "y", "lat", "lon", "depth", "z", "pressure", "speed", "lat_minutes", "lon_minutes", "lat_side",
  "lon_side", "time", "vehicle", "utm_zone" }

--- The one speed among those of the waypoints: nil if there is none, and false if it changes.
---@param speed number|false|nil so far
---@param next_one number?
---@return number|false|nil
local function same_speed(speed, next_one)
  if speed == nil then return next_one end
  return (next_one == nil or next_one == speed) and speed
end

--- One route for each vehicle, in the order of their first rows.
---@param file string
---@param options table
---@return Drawn[]
local function read_csv(file, options)
  local columns, units = {}, core.options("Path.read: units", options.units, COLUMNS)
  for role, given in pairs(core.options("Path.read: columns", options.columns, COLUMNS)) do columns[role] = given end
  if options.speed and not columns.speed then columns.speed = false end
  local rows, headings = core.read_rows(file, { columns = columns, units = units, missing = {}, dates = options.dates,
    decimal = options.decimal, depth = options.depth, encoding = options.encoding })
  local routes, firsts, vehicle = {}, {}, ""
  for n, row in ipairs(rows) do
    vehicle = row.vehicle or vehicle
    if not firsts[vehicle] then
      routes[#routes + 1] = { places = {}, name = row.vehicle }
      firsts[vehicle] = { route = routes[#routes], time = row.time }
    end
    local route, start = firsts[vehicle].route, firsts[vehicle].time
    table.insert(route.places, waypoints.read({ x = row.x, y = row.y, lat = row.lat, lon = row.lon, depth = row.depth },
      file, "waypoint " .. n))
    route.speed = same_speed(route.speed, row.speed)
    route.minutes = start and row.time and row.time > start and (row.time - start) / 60 or nil
    route.depart = start and start > FULL_TIME and core.format_time(start) or nil
  end
  if columns.speed and routes[1].speed == nil then
    core.fail(('%s: no speeds in a column "%s"'):format(file, columns.speed))
  end
  local unused = headings:lower():find("speed") or headings:lower():find("velocity")
  if routes[1].speed == nil and unused and columns.speed == nil then
    core.warn(('%s: none of %s is taken for the speed; name one with columns = {speed = "..."}, or give speed = 1.5')
      :format(file, headings))
  end
  return routes
end

--- By extension: the reader, and the name of the format.
local READERS = { geojson = { read_geojson, "GeoJSON" }, imc = { read_geojson, "GeoJSON" }, gpx = { charts.gpx, "GPX" },
  kml = { charts.kml, "KML" } }

--- Positions as places. A chart plotter gives every waypoint a height of 0 or so, which yields to the option `depth`.
---@param positions table[]
---@param kind string the format
---@param depth? number
---@param file string
---@return table[]
local function places_of(positions, kind, depth, file)
  local places, afloat = {}, kind ~= "GeoJSON" and depth
  for _, position in ipairs(positions) do afloat = afloat and (tonumber(position[3]) or 0) >= 0 end
  for n, position in ipairs(positions) do
    local lon, lat, height = table.unpack(position, 1, 3)
    local z = position.depth or not afloat and type(height) == "number" and 0 - height or depth
    if z == nil then
      core.fail(("%s: waypoint %d has no depth%s; give one for all, as in {depth = 1}"):format(file, n,
        position.why or ""))
    end
    places[n] = waypoints.read({ lat = lat or false, lon = lon or false, depth = z }, file, "waypoint " .. n)
    if z < 0 then
      core.fail(("%s: waypoint %d is above the surface; %s gives heights, so 2 m deep is -2"):format(file, n, kind))
    end
  end
  return places
end

---@param route Drawn
---@param kind string
---@param options table
---@param who string
---@return Path
local function path_of(route, kind, options, who)
  if route.speed == false and not options.speed then
    core.fail(("%s: the speed changes along the way, and a Path has one; choose it, as in {speed = 1.5}"):format(who))
  end
  local path = paths.new(route.places or places_of(route.positions, kind, options.depth, who),
    vehicles.merged(route, options), who)
  local retimed = options.current ~= nil or options.speed
  if route.minutes and not retimed and math.abs(path.minutes / route.minutes - 1) > 0.01 then
    core.warn(("%s: the file's times come to %s minutes, and the route takes %s in still water; if they were for a "
      .. "current, give it with current ="):format(who, format.number(route.minutes, 3),
      format.number(path.minutes, 3)))
  end
  return path
end

--- The one route that the option `route` picks, by its number or its name.
---@param routes Drawn[]
---@param wanted any
---@param file string
---@return Drawn
local function chosen(routes, wanted, file)
  if wanted == nil and #routes == 1 then return routes[1] end
  for n, route in ipairs(routes) do
    if wanted ~= nil and (wanted == n or wanted == route.name) then return route end
  end
  return core.fail(('%s: it holds %s%s; pick one by its number or name, as in {route = 1}, or take {route = "all"}')
    :format(file, format.count(#routes, "route"), wanted ~= nil and (", and no route %s"):format(wanted) or ""))
end

---@param file string
---@param given? table
---@return Path|Fleet
return function(file, given)
  local options = core.options("Path.read", given, vehicles.options("pitch", "depth", "columns", "units", "decimal",
    "dates", "encoding", "route"))
  if type(file) ~= "string" then core.type_error("Path.read", "the path", "a string", file) end
  local extension = (file:match("%.(%w+)$") or ""):lower()
  if extension == "kmz" then core.fail(file .. ": KMZ is a zip file; unzip it, or save the route as KML") end
  local read, kind = table.unpack(READERS[extension:find("json$") and "geojson" or extension] or { read_csv, "CSV" })
  local routes = read(file, options)
  if #routes == 0 then
    core.fail(("%s: a route is %s, and this has neither"):format(file,
      kind == "GPX" and "a rte or a series of points" or "one LineString or a series of Points"))
  end
  if options.route ~= "all" then return path_of(chosen(routes, options.route, file), kind, options, file) end
  for n, route in ipairs(routes) do routes[n] = path_of(route, kind, options, fleet.who(file, n, #routes)) end
  return fleet.new(routes, file)
end
