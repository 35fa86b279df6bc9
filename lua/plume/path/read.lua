-- Paths from CSV, GeoJSON, GPX and KML.
local charts = require("plume.path.charts")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local geojson = require("plume.path.geojson")
local paths = require("plume.path")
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

--- The versions of our own GeoJSON.
local FORMATS = { [1] = true, [2] = true }

local COLUMNS = { "x", "y", "lat", "lon", "depth", "z", "pressure", "speed", "lat_minutes", "lon_minutes", "lat_side",
  "lon_side" }

--- The m/s in the units of a speed, which are m/s where there are none.
---@param units string?
---@param file string
---@return number
local function speed_unit(units, file)
  if not units or units == "" then return 1 end
  return core.unit(units, "speed")
    or core.fail(('%s: the speed is in "%s"; give it in m/s, as in {speed = 1.5}'):format(file, units))
end

--- The one speed among those of the waypoints: nil if there is none, and false if it changes.
---@param speed number|false|nil so far
---@param next_one number?
---@return number|false|nil
local function same_speed(speed, next_one)
  if speed == nil then return next_one end
  return (next_one == nil or next_one == speed) and speed
end

--- An option by column, as the reader of tracks takes it: there the speed is the value.
---@param options table
---@param name string
---@return table
local function by_role(options, name)
  local roles = {}
  for key, given in pairs(core.options("Path.read: " .. name, options[name], COLUMNS)) do
    roles[key == "speed" and "value" or key] = given
  end
  return roles
end

--- The vehicle and the time of each row of a CSV file that Plume wrote, which are its first and its last cell.
---@param file string
---@return { vehicle: string?, time: string? }[]
local function own_cells(file)
  local header, rest = geojson.contents(file):match("^([^\r\n]*)(.*)")
  local several, timed, rows = header:find("^vehicle,x,y,"), header:find("x,y,.*depth,speed,time$"), {}
  for line in ((several or timed) and rest or ""):gmatch("%S[^\r\n]*") do
    rows[#rows + 1] = { vehicle = several and line:match("^[^,]*"), time = timed and line:match(",([^,]+)$") }
  end
  return rows
end

--- Notes when a route leaves and how long it takes, from the times of its ends: seconds from the start, or ISO 8601.
---@param route Drawn
---@param first? string
---@param last? string
local function set_times(route, first, last)
  local function seconds(text) return text and (tonumber(text) or core.try(core.parse_time, text, "", "")) end
  route.minutes = seconds(first) and seconds(last) and (seconds(last) - seconds(first)) / 60
  route.depart = seconds(first) and not tonumber(first) and first or nil
end

--- The reader of tracks knows the dialects and the names of columns. Times would make it sort the rows.
---@param file string
---@param options table
---@return Drawn[]
local function read_csv(file, options)
  local columns, routes = by_role(options, "columns"), {}
  local named = columns.value
  for _, role in ipairs({ "time", "date", "year", "segment", "sd", "flag" }) do columns[role] = false end
  if named == nil then columns.value = not options.speed and "speed" end
  local track = core.read_waypoints(file, { columns = columns, units = by_role(options, "units"), missing = {},
    decimal = options.decimal, depth = options.depth })
  if next(track.dropped) then
    core.fail(("%s: some rows are not waypoints, and a route without them would be another route"):format(file))
  end
  local cells, first = own_cells(file), {}
  for n, row in ipairs(track) do
    local own = #cells == #track and cells[n] or {}
    if n == 1 or own.vehicle ~= first.vehicle then first, routes[#routes + 1] = own, { places = {} } end
    local route = routes[#routes]
    table.insert(route.places, waypoints.read(row, file, "waypoint " .. n))
    if waypoints.finite(row.value) then
      route.speed = same_speed(route.speed, row.value * speed_unit(track.units, file))
    end
    set_times(route, first.time, own.time)
  end
  if named and routes[1].speed == nil then core.fail(('%s: no speeds in a column "%s"'):format(file, named)) end
  return routes
end

--- A number, or text that spells one and perhaps its units, as GIS programs keep them: "0,8", "3 kn".
---@param value any
---@return any, string? the number and its units, or else the value as it is
local function as_number(value)
  if type(value) ~= "string" then return value end
  local digits, units = value:match("^%s*([-+]?[%d.,]+)%s*(.-)%s*$")
  if tonumber(value) or not digits or digits:find("[1-9],%d%d%d$") then return tonumber(value) or value end
  return tonumber((digits:gsub(",", "."))) or value, units ~= "" and units or nil
end

--- The depth or the speed among a feature's properties, in metres or m/s. As in a heading, case does not matter, and
--- units may follow the name: "Depth (ft)", "speed_kn".
---@param properties table
---@param name string
---@param measure string
---@param file string
---@return number?
local function property(properties, name, measure, file)
  local found
  for key, value in pairs(properties) do
    local rest = type(key) == "string" and key:lower():match("^%s*" .. name .. "[%s_,]*(.-)%s*$")
    local is_units = rest and (rest:find("^[(%[]") or rest:find("^%a+[/_]?[sh]?$") and core.unit(rest, measure))
    if (rest == "" or is_units) and value ~= "" then
      local number, units = as_number(value)
      units = units or rest
      local size = units == "" and 1 or core.unit(units, measure)
      if not (size and waypoints.finite(number)) then
        core.fail(('%s: the property "%s" is %s, which is not a %s in known units')
          :format(file, key:gsub("%c", "?"), tostring(value):gsub("%c", "?"), name))
      end
      if found and math.abs(found - number * size) > 0.01 * math.abs(found) then
        core.fail(("%s: two properties give the %s, and they disagree; remove one"):format(file, name))
      end
      found = (not found or size == 1) and number * size or found
    end
  end
  return found
end

--- Adds a geometry's positions to a route, with what its feature says of them.
---@param route Drawn
---@param geometry Geometry
---@param crs? string
---@param options table
---@param file string
local function add_geometry(route, geometry, crs, options, file)
  local properties = geometry.properties
  if properties.plume_format ~= nil and not FORMATS[properties.plume_format] then
    core.fail(("%s: its format is not one that Plume %s knows; a newer Plume may read it"):format(file, core.version))
  end
  local depth, flat, first = property(properties, "depth", "length", file), {}, #route.positions
  for n, given in ipairs(geometry.type == "Point" and { geometry.coordinates } or geometry.coordinates) do
    local x, y, height = table.unpack(geojson.as_table(given), 1, 3)
    route.positions[first + n] = { (as_number(x)), (as_number(y)), (as_number(height)), depth = depth }
    flat[2 * n - 1], flat[2 * n] = tonumber(x) or 0 / 0, tonumber(y) or 0 / 0
  end
  local degrees = crs and core.to_degrees(file, crs, flat) or {}
  for n = 1, #degrees // 2 do table.move(degrees, 2 * n - 1, 2 * n, 1, route.positions[first + n]) end
  if not options.speed then route.speed = same_speed(route.speed, property(properties, "speed", "speed", file)) end
  if properties.plume_format == 2 then
    route.depart, route.noise = properties.depart, properties.noise
    route.minutes = properties.in_current and tonumber(properties.minutes)
  end
end

--- Its lines, or else its points as one route.
---@param file string
---@param options table
---@return Drawn[]
local function read_geojson(file, options)
  local geometries, crs = geojson.read(file)
  local lines, points = {}, { positions = {} }
  for n, geometry in ipairs(geometries) do
    local last = n > 1 and geometries[n - 1].feature == geometry.feature and lines[#lines]
    if geometry.type == "LineString" and not (last and geojson.join(last.coordinates, geometry.coordinates)) then
      lines[#lines + 1] = geometry
    end
  end
  for n, line in ipairs(lines) do
    lines[n] = { positions = {}, name = type(line.properties.name) == "string" and line.properties.name or nil }
    add_geometry(lines[n], line, crs, options, file)
  end
  if geometries.unplaced and geometries[1] and not lines[1] then
    core.fail(("%s: feature %d has no position, and a route without it would be another route")
      :format(file, geometries.unplaced))
  end
  for _, geometry in ipairs(lines[1] and {} or geometries) do
    if geometry.type == "Point" then add_geometry(points, geometry, crs, options, file) end
  end
  return lines[1] and lines or { points.positions[1] and points }
end

--- By extension: the reader, and the name of the format.
local READERS = { geojson = { read_geojson, "GeoJSON" }, gpx = { charts.gpx, "GPX" }, kml = { charts.kml, "KML" } }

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
      core.fail(("%s: waypoint %d has no depth; give one for all, as in {depth = 1}"):format(file, n))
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
    "route"))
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
