-- The routes in GeoJSON.
local core = require("plume.core")
local geojson = require("plume.path.geojson")
local read_imc = require("plume.path.read_imc")
local waypoints = require("plume.path.waypoints")

--- The versions of our own GeoJSON.
local FORMATS = { [1] = true, [2] = true }

---@param text string
---@return string without spaces at its ends
local function trimmed(text)
  return text:match("^.*%S", text:find("%S") or #text + 1) or ""
end

--- A number, or text that spells one and perhaps its units, as GIS programs keep them: "0,8", "3 kn".
---@param value any
---@return any, string? the number and its units, or else the value as it is
local function as_number(value)
  if type(value) ~= "string" then return value end
  local digits, units = trimmed(value):match("^([-+]?[%d.,]+)%s*(.*)")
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
    local rest = type(key) == "string" and trimmed(key):lower():match("^" .. name .. "[%s_,]*(.*)")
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

--- A third coordinate as metres of height.
---@param given any
---@param system? System
---@param file string
---@return number?
local function in_metres(given, system, file)
  if not given or given == "" then return nil end
  local height, units = as_number(given)
  if units or not waypoints.finite(height) then core.fail(file .. ": a position's height is not a plain number") end
  return height * (system and system.upward or 1)
end

--- Adds a geometry's positions to a route, with what its feature says of them.
---@param route Drawn
---@param geometry Geometry
---@param options table
---@param file string
local function add_geometry(route, geometry, options, file)
  local properties, system = geometry.properties, geometry.system
  if properties.plume_format ~= nil and not FORMATS[properties.plume_format] then
    core.fail(("%s: its format is not one that Plume %s knows; a newer Plume may read it"):format(file, core.version))
  end
  local depth, flat, first = property(properties, "depth", "length", file), {}, #route.positions
  for n, given in ipairs(geometry.type == "Point" and { geometry.coordinates } or geometry.coordinates) do
    local x, y, height = table.unpack(geojson.as_table(given), 1, 3)
    x, y, height = as_number(x), as_number(y), in_metres(height, system, file)
    route.positions[first + n] = { x, y, height, depth = depth }
    if system and not (waypoints.finite(x) and waypoints.finite(y)) then
      core.fail(("%s: waypoint %d is not two finite numbers"):format(file, first + n))
    end
    flat[2 * n - 1], flat[2 * n] = x, y
  end
  local degrees = system and core.to_degrees(file, system.crs, flat) or {}
  for n = 1, #degrees // 2 do table.move(degrees, 2 * n - 1, 2 * n, 1, route.positions[first + n]) end
  local speed = not options.speed and property(properties, "speed", "speed", file)
  if speed then route.speed = (route.speed == nil or route.speed == speed) and speed end
  if properties.plume_format == 2 then
    route.depart, route.noise = properties.depart, properties.noise
    route.minutes = properties.in_current and tonumber(properties.minutes)
  end
end

--- Its lines, or else its points as one route. JSON may hold IMC plans instead.
---@param file string
---@param options table
---@return Drawn[]
return function(file, options)
  local plans = read_imc(file, options)
  if plans then return plans end
  local geometries = geojson.read(file, options.encoding)
  local lines, points = {}, { positions = {} }
  for n, geometry in ipairs(geometries) do
    local last = n > 1 and geometries[n - 1].feature == geometry.feature and lines[#lines]
    if geometry.type == "LineString" and not (last and geojson.join(last.coordinates, geometry.coordinates)) then
      lines[#lines + 1] = geometry
    end
  end
  for n, line in ipairs(lines) do
    lines[n] = { positions = {}, name = type(line.properties.name) == "string" and line.properties.name or nil }
    add_geometry(lines[n], line, options, file)
  end
  if geometries.unplaced and geometries[1] and not lines[1] then
    core.fail(("%s: feature %d has no position, and a route without it would be another route")
      :format(file, geometries.unplaced))
  end
  for _, geometry in ipairs(lines[1] and {} or geometries) do
    if geometry.type == "Point" then add_geometry(points, geometry, options, file) end
  end
  return lines[1] and lines or { points.positions[1] and points }
end
