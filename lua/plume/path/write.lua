-- Paths as CSV, GeoJSON, GPX and KML. The last three give heights, so a depth of 2 m is written as -2. A path with a
-- current or a departure gives each waypoint's time.
local core = require("plume.core")
local csv = require("plume.csv")
local geojson = require("plume.path.geojson")
local paths = require("plume.path")
local waypoints = require("plume.path.waypoints")

local GEOJSON = '{\n  "type": "FeatureCollection",\n  "features": [%s]\n}\n'

local FEATURE = [=[
{
    "type": "Feature",
    "properties": { %s },
    "geometry": {
      "type": "%s",
      "coordinates": [%s]
    }
  }]=]

local GPX = [[
<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="Plume" xmlns="http://www.topografix.com/GPX/1/1">
%s
</gpx>
]]

local GPX_ROUTE = [[
  <rte>
    <name>%s</name>
    <desc>%s</desc>
%s
  </rte>]]

local KML = [[
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2">
%s
</kml>
]]

local KML_ROUTE = [[
  <Placemark>
    <name>%s</name>
    <description>%s</description>
    <LineString>
      <altitudeMode>absolute</altitudeMode>
      <coordinates>
%s
      </coordinates>
    </LineString>
  </Placemark>]]

local KML_POINT = "    <Placemark><name>%d</name><description>%s</description>%s"
  .. "<Point><altitudeMode>absolute</altitudeMode><coordinates>%s</coordinates></Point></Placemark>"

--- `make(item, n)` for each item of a list, joined.
---@param list any[]
---@param separator string
---@param make fun(item: any, n: integer): string
---@return string
local function each(list, separator, make)
  local parts = {}
  for n, item in ipairs(list) do parts[n] = make(item, n) end
  return table.concat(parts, separator)
end

--- Plain decimals, as XML wants them, with no zeros at the end.
---@param value number
---@return string
local function decimal(value)
  return (("%.13f"):format(value + 0.0):gsub("%.?0+$", ""):gsub("^%-0$", "0"))
end

--- A waypoint's time, to the millisecond: in ISO 8601 if the path has a departure, else in seconds from the start.
---@param path Path
---@param point table
---@return string|number|nil
local function arrival(path, point)
  return point.time and (path.depart and core.format_time(point.time) or tonumber(("%.3f"):format(point.time)))
end

---@param path Path
---@param point table
---@return string
local function elapsed(path, point)
  return ("after %.2f minutes"):format((point.time - (path.depart or 0)) / 60)
end

--- What path/read.lua reads back from GPX and KML.
---@param path Path
---@return string
local function description(path)
  return ("%.15g m/s, %.6g minutes%s%s"):format(path.speed, path.minutes, path.current and " in a current" or "",
    path.depart and ", leaving " .. core.format_time(path.depart) or "")
end

---@param n integer
---@param list Path[]
---@return string
local function route_name(n, list)
  return #list > 1 and "Plume route " .. n or "Plume route"
end

---@param point table
---@return number[] lon, lat and height
local function position(point)
  return { waypoints.wrapped(point.lon), point.lat, -point.z }
end

--- The properties of a path's feature.
---@param path Path
---@param vehicle? integer
---@return string
local function properties(path, vehicle)
  local list, points = {}, path.waypoints
  local function add(key, value) list[#list + 1] = value and ('"%s": %s'):format(key, value) or nil end
  add("vehicle", vehicle)
  add("noise", path.noise and ("%.15g"):format(path.noise))
  add("depart", path.depart and ('"%s"'):format(core.format_time(path.depart)))
  add("in_current", path.current and "true")
  add("times", points[1].time and ("[%s]"):format(each(points, ", ", function(point)
    return (path.depart and '"%s"' or "%.15g"):format(arrival(path, point))
  end)))
  table.insert(list, 1, ('"plume_format": 2, "speed": %.15g, "minutes": %.6g'):format(path.speed, path.minutes))
  return table.concat(list, ", ")
end

---@param list Path[]
---@return string
local function as_geojson(list)
  return GEOJSON:format(each(list, ", ", function(path, n)
    local line = path.waypoints
    for k, point in ipairs(line) do line[k] = position(point) end
    local parts = geojson.cut(line)
    local text = each(parts, "], [", function(part)
      return ("\n%s\n      "):format(each(part, ",\n", function(numbers)
        return ("        [%s]"):format(each(numbers, ", ", decimal))
      end))
    end)
    return FEATURE:format(properties(path, #list > 1 and n or nil),
      #parts > 1 and "MultiLineString" or "LineString", #parts > 1 and "[" .. text .. "]" or text)
  end))
end

---@param path Path
---@param point table
---@param number integer
---@return string
local function gpx_point(path, point, number)
  local lon = decimal(waypoints.wrapped(point.lon))
  return ('    <rtept lat="%s" lon="%s"><ele>%s</ele>%s<name>%d</name>%s</rtept>'):format(decimal(point.lat),
    lon == "180" and "-180" or lon, -- GPX has longitudes up to 180, but not that itself
    decimal(-point.z), path.depart and ("<time>%s</time>"):format(arrival(path, point)) or "", number,
    point.time and ("<desc>%s</desc>"):format(elapsed(path, point)) or "")
end

---@param list Path[]
---@return string
local function as_gpx(list)
  return GPX:format(each(list, "\n", function(path, n)
    return GPX_ROUTE:format(route_name(n, list), description(path),
      each(path.waypoints, "\n", function(point, number) return gpx_point(path, point, number) end))
  end))
end

--- A LineString has no times, so a folder of points beside it gives them.
---@param list Path[]
---@return string
local function as_kml(list)
  local parts = {}
  local function coordinates(point) return each(position(point), ",", decimal) end
  for n, path in ipairs(list) do
    local points, name = path.waypoints, route_name(n, list)
    parts[#parts + 1] = KML_ROUTE:format(name, description(path),
      each(points, "\n", function(point) return "        " .. coordinates(point) end))
    parts[#parts + 1] = points[1].time and ("  <Folder>\n    <name>%s: arrivals</name>\n%s\n  </Folder>")
      :format(name, each(points, "\n", function(point, number)
        local stamp = path.depart and ("<TimeStamp><when>%s</when></TimeStamp>"):format(arrival(path, point))
        return KML_POINT:format(number, elapsed(path, point), stamp or "", coordinates(point))
      end))
  end
  return KML:format(#parts == 1 and parts[1] or ("<Document>\n%s\n</Document>"):format(table.concat(parts, "\n")))
end

local FORMATS = { geojson = as_geojson, json = as_geojson, gpx = as_gpx, kml = as_kml }

---@param list Path[]
---@param file string
local function write_csv(list, file)
  local points, has, header = {}, { vehicle = #list > 1, x = true, y = true, depth = true, speed = true }, {}
  for n, path in ipairs(list) do
    for _, point in ipairs(path.waypoints) do
      point.vehicle, point.depth, point.speed, point.time = n, point.z, path.speed, arrival(path, point)
      has.lat, has.lon, has.time = has.lat or point.lat, has.lon or point.lon, has.time or point.time
      points[#points + 1] = point
    end
  end
  for _, key in ipairs({ "vehicle", "x", "y", "lat", "lon", "depth", "speed", "time" }) do
    header[#header + 1] = has[key] and key or nil
  end
  csv.write(file, header, function(n)
    local row = points[n] and {}
    for column, key in ipairs(row and header or {}) do row[column] = points[n][key] end
    return row
  end)
end

---@param given Path[]
---@param file string
---@param options? table
---@param who string
return function(given, file, options, who)
  local list, grid = {}, core.options(who, options, { "grid", "overwrite" }).grid
  for n, path in ipairs(given) do list[n] = paths.placed(path, grid, who) end
  if type(file) ~= "string" then core.type_error(who, "the path", "a string", file) end
  local extension = (file:match("%.(%w+)$") or ""):lower()
  if extension == "csv" then return write_csv(list, file) end
  if not FORMATS[extension] then core.fail(("%s: %s must end in .csv, .geojson, .gpx or .kml"):format(who, file)) end
  for _, path in ipairs(list) do
    if not waypoints.all_have(path.waypoints, "lat") then
      core.fail(("%s: %s needs latitudes and longitudes, and the path has only metres; write .csv, or give "
        .. "a grid that has positions, as in {grid = field.grid}"):format(who, file))
    end
  end
  core.write_file(file, FORMATS[extension](list))
end
