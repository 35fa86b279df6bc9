-- Paths from CSV and GeoJSON.
local core = require("plume.core")
local paths = require("plume.path")
local waypoints = require("plume.path.waypoints")

local FORMAT = 1
local MOST_BYTES = 64 << 20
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

--- The reader of tracks knows the dialects and the names of columns. Times would make it sort the rows.
---@param file string
---@param options table
---@return table[], number|false|nil
local function read_csv(file, options)
  local columns, places, speed = by_role(options, "columns"), {}, nil
  local named = columns.value
  for _, role in ipairs({ "time", "date", "year", "segment", "sd", "flag" }) do columns[role] = false end
  if named == nil then columns.value = not options.speed and "speed" end
  local track = core.read_waypoints(file, { columns = columns, units = by_role(options, "units"), missing = {},
    decimal = options.decimal, depth = options.depth })
  if next(track.dropped) then
    core.fail(("%s: some rows are not waypoints, and a route without them would be another route"):format(file))
  end
  for n, row in ipairs(track) do
    places[n] = waypoints.read(row, file, "waypoint " .. n)
    speed = same_speed(speed, waypoints.finite(row.value) and row.value or nil)
  end
  if named and speed == nil then core.fail(('%s: no speeds in a column "%s"'):format(file, named)) end
  return places, speed and speed * speed_unit(track.units, file)
end

---@param file string
---@return any
local function decode(file)
  local stream <close>, message = io.open(file, "rb")
  if not stream then core.fail(message) end
  local text, problem = stream:read(MOST_BYTES + 1)
  if not text then core.fail(("%s: %s"):format(file, problem or "the file is empty")) end
  if #text > MOST_BYTES then core.fail(file .. ": too large for a list of waypoints") end
  local decoded, document, _, fault = pcall(require("dkjson").decode, text)
  if not decoded or fault then core.fail(("%s: not JSON: %s"):format(file, fault or "it is nested too deeply")) end
  return document
end

---@param value any
---@return table the value, or an empty table for anything else
local function as_table(value)
  return type(value) == "table" and value or {}
end

--- The lines and the points of a document, as positions with the properties of their feature.
---@param object table
---@param properties table
---@param found { lines: table[], points: table[] }
local function collect(object, properties, found)
  local coordinates = as_table(object.coordinates)
  if object.type == "LineString" or object.type == "MultiLineString" then
    for _, line in ipairs(object.type == "LineString" and { coordinates } or coordinates) do
      local positions = {}
      for n, position in ipairs(as_table(line)) do positions[n] = { as_table(position), properties } end
      table.insert(found.lines, positions)
    end
  elseif object.type == "Point" or object.type == "MultiPoint" then
    for _, position in ipairs(object.type == "Point" and { coordinates } or coordinates) do
      table.insert(found.points, { as_table(position), properties })
    end
  end
  for _, part in ipairs(as_table(object.features or object.geometries or { object.geometry })) do
    collect(as_table(part), object.type == "Feature" and as_table(object.properties) or properties, found)
  end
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

---@param file string
---@param options table
---@return table[], number|false|nil
local function read_geojson(file, options)
  local found, places, speed = { lines = {}, points = {} }, {}, nil
  collect(as_table(decode(file)), {}, found)
  local positions = found.lines[1] or found.points
  if #found.lines > 1 or #positions == 0 then
    core.fail(("%s: a route is one LineString or a series of Points; this has %d lines"):format(file, #found.lines))
  end
  local version = positions[1][2].plume_format
  if version ~= nil and version ~= FORMAT then
    core.fail(("%s: its format is not one that Plume %s knows; a newer Plume may read it"):format(file, core.version))
  end
  for n, position in ipairs(positions) do
    local lon, lat, height = as_number(position[1][1]), as_number(position[1][2]), as_number(position[1][3])
    local z = property(position[2], "depth", "length", file) or type(height) == "number" and 0 - height or options.depth
    if not options.speed then speed = same_speed(speed, property(position[2], "speed", "speed", file)) end
    if z == nil then
      core.fail(("%s: waypoint %d has no depth; give one for all, as in {depth = 1}"):format(file, n))
    end
    places[n] = waypoints.read({ lat = lat or false, lon = lon, depth = z }, file, "waypoint " .. n)
    if z < 0 then
      core.fail(("%s: waypoint %d is above the surface; GeoJSON gives heights, so 2 m deep is -2"):format(file, n))
    end
  end
  return places, speed
end

---@param file string
---@param options? table
---@return Path
return function(file, options)
  options = core.options("Path.read", options, { "speed", "pitch", "grid", "depth", "columns", "units", "decimal" })
  if type(file) ~= "string" then core.type_error("Path.read", "the path", "a string", file) end
  local extension = (file:match("%.(%w+)$") or ""):lower()
  if extension == "gpx" or extension == "kml" then
    core.fail(("%s: Plume reads waypoints from CSV and GeoJSON, and only writes GPX and KML"):format(file))
  end
  local places, speed = (extension:find("json$") and read_geojson or read_csv)(file, options)
  if speed == false and not options.speed then
    core.fail(("%s: the speed changes along the way, and a Path has one; choose it, as in {speed = 1.5}"):format(file))
  end
  return paths.new(places, { speed = options.speed or speed, pitch = options.pitch, grid = options.grid }, file)
end
