-- Paths from CSV and GeoJSON.
local core = require("plume.core")
local paths = require("plume.path")
local waypoints = require("plume.path.waypoints")

local FORMAT = 1
local MOST_BYTES = 64 << 20

--- The reader of tracks knows the dialects and the names of columns, but wants one column as the value: the speed
--- if there is one, or else one that it has a second use for. Times would make it sort the rows.
---@param file string
---@return Track, boolean whether its values are speeds
local function read_as_track(file)
  local ignored, refusal, settled = { time = false, date = false, segment = false, sd = false, flag = false }, nil, nil
  for _, column in ipairs({ "speed", "depth", "z", "x", "lat", "latitude", "1" }) do
    local track, message, kind = core.try(core.Track.read, file, { value = column, columns = ignored, missing = {} })
    if track then return track, column == "speed" end
    if not settled then refusal, settled = message, kind ~= "not found" end
  end
  error(refusal, 0)
end

---@param file string
---@return table[], number?
local function read_csv(file)
  local track, has_speed = read_as_track(file)
  if next(track.dropped) then
    core.fail(("%s: some rows are not waypoints, and a route without them would be another route"):format(file))
  end
  local places, speeds = {}, track.ranges.value
  for n = 1, #track do places[n] = waypoints.read(track[n], file, "waypoint " .. n) end
  if has_speed and speeds[1] ~= speeds[2] then return places, false end
  return places, has_speed and speeds[1] or nil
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

---@param file string
---@param depth? number for waypoints that have none
---@return table[], number?
local function read_geojson(file, depth)
  local found, places = { lines = {}, points = {} }, {}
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
    local lon, lat, height = table.unpack(position[1], 1, 3)
    local z = position[2].depth or type(height) == "number" and 0 - height or depth
    if z == nil then
      core.fail(("%s: waypoint %d has no depth; give one for all, as in {depth = 1}"):format(file, n))
    end
    places[n] = waypoints.read({ lat = lat or false, lon = lon, depth = z }, file, "waypoint " .. n)
    if z < 0 then
      core.fail(("%s: waypoint %d is above the surface; GeoJSON gives heights, so 2 m deep is -2"):format(file, n))
    end
  end
  return places, positions[1][2].speed
end

---@param file string
---@param options? table
---@return Path
return function(file, options)
  options = core.options("Path.read", options, { "speed", "pitch", "grid", "depth" })
  if type(file) ~= "string" then core.type_error("Path.read", "the path", "a string", file) end
  local extension = (file:match("%.(%w+)$") or ""):lower()
  if extension == "gpx" or extension == "kml" then
    core.fail(("%s: Plume reads waypoints from CSV and GeoJSON, and only writes GPX and KML"):format(file))
  end
  local places, speed = (extension:find("json$") and read_geojson or read_csv)(file, options.depth)
  if speed == false and not options.speed then
    core.fail(("%s: the speed changes along the way, and a Path has one; choose it, as in {speed = 1.5}"):format(file))
  end
  return paths.new(places, { speed = options.speed or speed, pitch = options.pitch, grid = options.grid }, file)
end
