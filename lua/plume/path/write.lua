-- Paths as CSV, GeoJSON, GPX and KML. The last three give heights, so a depth of 2 m is written as -2. A path with a
-- current or a departure gives each waypoint's time. IMC plans and MOOS-IvP behaviours have a module each.
local core = require("plume.core")
local csv = require("plume.csv")
local geojson = require("plume.path.geojson")
local imc = require("plume.path.write_imc")
local json = require("dkjson")
local paths = require("plume.path")
local moos = require("plume.path.write_moos")
local waypoints = require("plume.path.waypoints")

local KEY_ORDER = { "type", "features", "properties", "geometry", "coordinates", "plume_format", "speed", "minutes",
  "vehicle", "noise", "depart", "in_current", "times" }

--- The most that a file name holds, which is a plan's name by default.
local LONGEST_NAME = 255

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

--- A copy of a value whose numbers dkjson writes so that they read back exactly; by itself it keeps 14 digits.
---@param value any
---@return any
local function exact(value)
  if type(value) == "table" then
    local copy = {}
    for key, member in pairs(value) do copy[key] = exact(member) end
    return copy
  end
  if math.type(value) ~= "float" or not waypoints.finite(value) then return value end
  local short = ("%.15g"):format(value + 0.0)
  return setmetatable({}, { __tojson = function() return tonumber(short) == value and short
    or ("%.17g"):format(value) end })
end

---@param list Path[]
---@return string
local function as_geojson(list)
  local features = {}
  for n, path in ipairs(list) do
    local line, times = {}, {}
    for k, point in ipairs(path.waypoints) do line[k], times[k] = position(point), arrival(path, point) end
    local parts = geojson.cut(line)
    features[n] = {
      type = "Feature",
      properties = { plume_format = 2, speed = path.speed, minutes = path.minutes, vehicle = #list > 1 and n or nil,
        noise = path.noise, depart = path.depart and core.format_time(path.depart),
        in_current = path.current and true or nil, times = times[1] and times },
      geometry = { type = #parts > 1 and "MultiLineString" or "LineString", coordinates = #parts > 1 and parts
        or parts[1] },
    }
  end
  return json.encode(exact({ type = "FeatureCollection", features = features }),
    { indent = true, keyorder = KEY_ORDER }) .. "\n"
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

--- The name of a plan, in the printable ASCII that both IMC and a comment of MOOS-IvP can hold.
---@param file string
---@param options table
---@param who string
---@return string
local function plan_name(file, options, who)
  local name = options.name == nil and (file:match("([^/]+)%.[^./]*$") or "plume") or options.name
  if type(name) ~= "string" or name == "" or #name > LONGEST_NAME then
    core.type_error(who, "name", ("text of 1 to %d characters"):format(LONGEST_NAME), name)
  end
  return (name:gsub("[^ -~][\128-\191]*", "_"))
end

--- One plan, or for several vehicles a list of them.
---@param list Path[]
---@param file string
---@param options table
---@param who string
---@return string
local function as_imc(list, file, options, who)
  local name, plans = plan_name(file, options, who), {}
  for n, path in ipairs(list) do
    plans[n] = imc.plan(path, #list > 1 and name .. "-" .. n or name, "Plume route: " .. description(path), who)
  end
  return json.encode(exact(#list > 1 and plans or plans[1]), { indent = true, keyorder = imc.KEY_ORDER }) .. "\n"
end

---@param list Path[]
---@param file string
---@param options table
---@param who string
---@return string
local function as_moos(list, file, options, who)
  if #list > 1 then
    core.fail(('%s: a behaviour file is for one vehicle; write each, as in fleet[1]:write("first.bhv")'):format(who))
  end
  return moos(list[1], plan_name(file, options, who), description(list[1]), options, who)
end

--- Each format with its extensions, and the options that are its own. The first with an extension is its default.
local FORMATS = {
  { name = "csv", extensions = "csv" },
  { name = "geojson", extensions = "geojson json", text = as_geojson },
  { name = "gpx", extensions = "gpx", text = as_gpx },
  { name = "kml", extensions = "kml", text = as_kml },
  { name = "imc", extensions = "json imc", text = as_imc, options = { "name" } },
  { name = "bhv", extensions = "bhv", text = as_moos, options = { "name", "origin", "utm" } },
}

--- The format that the option names, or else the file's extension.
---@param file string
---@param wanted any
---@param who string
---@return table
local function format_of(file, wanted, who)
  local extension = (file:match("%.(%w+)$") or ""):lower()
  for _, format in ipairs(FORMATS) do
    local fits = (" %s "):format(format.extensions):find((" %s "):format(extension), 1, true)
    if fits and (wanted == nil or wanted == format.name) then return format end
    if wanted == format.name then
      core.fail(('%s: %s must end in .%s for the format "%s"'):format(who, file, format.extensions:match("%w+"),
        wanted))
    end
  end
  if wanted ~= nil then core.type_error(who, "format", '"csv", "geojson", "gpx", "kml", "imc" or "bhv"', wanted) end
  return core.fail(('%s: %s must end in .csv, .geojson, .gpx, .kml or .bhv, or in .json with {format = "imc"}')
    :format(who, file))
end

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
  options = core.options(who, options, { "grid", "format", "name", "origin", "utm", "overwrite" })
  local list = {}
  for n, path in ipairs(given) do list[n] = paths.placed(path, options.grid, who) end
  if type(file) ~= "string" then core.type_error(who, "the path", "a string", file) end
  local format = format_of(file, options.format, who)
  for _, option in ipairs({ "name", "origin", "utm" }) do
    if options[option] ~= nil and not table.concat(format.options or {}, " "):find(option) then
      core.fail(('%s: the format "%s" has no use for %s; leave it out'):format(who, format.name, option))
    end
  end
  if format.name == "csv" then return write_csv(list, file) end
  local needs_degrees = format.name ~= "bhv" or options.origin ~= nil or options.utm
  for _, path in ipairs(needs_degrees and list or {}) do
    if not waypoints.all_have(path.waypoints, "lat") then
      core.fail(("%s: %s needs latitudes and longitudes, and the path has only metres; write .csv, or give "
        .. "a grid that has positions, as in {grid = field.grid}"):format(who, file))
    end
  end
  core.write_file(file, format.text(list, file, options, who))
end
