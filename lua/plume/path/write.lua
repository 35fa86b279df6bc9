-- Paths as CSV, GeoJSON, GPX and KML. The last three give heights, so a depth of 2 m is written as -2.
local core = require("plume.core")
local csv = require("plume.csv")
local waypoints = require("plume.path.waypoints")

local GEOJSON = [=[
{
  "type": "FeatureCollection",
  "features": [{
    "type": "Feature",
    "properties": { "plume_format": 1, "speed": %.15g, "minutes": %.6g },
    "geometry": {
      "type": "LineString",
      "coordinates": [
%s
      ]
    }
  }]
}
]=]

local GPX = [[
<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="Plume" xmlns="http://www.topografix.com/GPX/1/1">
  <rte>
    <name>Plume route</name>
    <desc>%.15g m/s, %.6g minutes</desc>
%s
  </rte>
</gpx>
]]

local KML = [[
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2">
  <Placemark>
    <name>Plume route</name>
    <description>%.15g m/s, %.6g minutes</description>
    <LineString>
      <altitudeMode>absolute</altitudeMode>
      <coordinates>
%s
      </coordinates>
    </LineString>
  </Placemark>
</kml>
]]

--- By extension: the document, a waypoint's line in it, and what goes between those.
local FORMATS = {
  geojson = { GEOJSON, "        [$lon, $lat, $height]", ",\n" },
  gpx = { GPX, '    <rtept lat="$lat" lon="$lon"><ele>$height</ele><name>$number</name></rtept>', "\n" },
  kml = { KML, "        $lon,$lat,$height", "\n" },
}
FORMATS.json = FORMATS.geojson

---@param path Path
---@param file string
local function write_csv(path, file)
  local list, rows = path.waypoints, {}
  local keys, header = { "x", "y", "z", "speed" }, { "x", "y", "depth", "speed" }
  if list[1].lat then
    keys, header = { "x", "y", "lat", "lon", "z", "speed" }, { "x", "y", "lat", "lon", "depth", "speed" }
  end
  for n, point in ipairs(list) do
    point.speed, rows[n] = path.speed, {}
    for column, key in ipairs(keys) do rows[n][column] = point[key] end
  end
  csv.write(file, header, rows)
end

--- Plain decimals, as XML wants them, with no zeros at the end.
---@param value number
---@return string
local function decimal(value)
  return (("%.13f"):format(value + 0.0):gsub("%.?0+$", ""):gsub("^%-0$", "0"))
end

---@param path Path
---@param file string
return function(path, file)
  if type(file) ~= "string" then core.type_error("Path:write", "the path", "a string", file) end
  local extension = (file:match("%.(%w+)$") or ""):lower()
  if extension == "csv" then return write_csv(path, file) end
  if not FORMATS[extension] then
    core.fail(("Path:write: %s must end in .csv, .geojson, .gpx or .kml"):format(file))
  end
  local document, line, separator = table.unpack(FORMATS[extension])
  local lines = {}
  for n, point in ipairs(path.waypoints) do
    if not point.lat then
      core.fail(("Path:write: %s needs latitudes and longitudes, and the path has only metres; write .csv, or give "
        .. "a grid that has positions, as in {grid = field.grid}"):format(file))
    end
    lines[n] = line:gsub("%$(%a+)",
      { lat = decimal(point.lat), lon = decimal(waypoints.wrapped(point.lon)), height = decimal(-point.z), number = n })
  end
  core.write_file(file, document:format(path.speed, path.minutes, table.concat(lines, separator)))
end
