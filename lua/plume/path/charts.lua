-- The routes in GPX and KML, as chart plotters and Google Earth save them.
local core = require("plume.core")
local geojson = require("plume.path.geojson")

local charts = {}

--- The elements of one name within an element, at any depth.
---@param element table
---@param name string
---@param found? table[]
---@return table[]
local function all(element, name, found)
  found = found or {}
  for _, child in ipairs(element) do
    if child.name == name then found[#found + 1] = child else all(child, name, found) end
  end
  return found
end

--- The text of an element's first child of one name.
---@param element table
---@param name string
---@return string?
local function text_of(element, name)
  for _, child in ipairs(element) do
    if child.name == name then return child.text end
  end
end

--- A number; text that is none stays, for the message about it.
---@param text? string
---@return number|string|nil
local function number(text)
  return text and text:find("%S") and (tonumber(text) or text) or nil
end

--- A route with what Plume's own description of it says.
---@param positions table[]
---@param name? string
---@param description? string
---@return Drawn
local function drawn(positions, name, description)
  local speed, minutes, more = (description or ""):match("^%s*([%d.e+-]+) m/s, ([%d.e+-]+) minutes(.*)")
  return { positions = positions, name = name, speed = tonumber(speed), depart = more and more:match("leaving (%S+Z)"),
    minutes = more and more:find("in a current", 1, true) and tonumber(minutes) }
end

---@param file string
---@param format string
---@return table
local function root_of(file, format)
  local root = core.parse_xml(file, geojson.contents(file))
  if root.name ~= format then core.fail(("%s: not %s, but <%s>"):format(file, format:upper(), root.name)) end
  return root
end

--- Its routes, or else its tracks, or else its waypoints as one route.
---@param file string
---@return Drawn[]
function charts.gpx(file)
  local root, routes = root_of(file, "gpx"), {}
  for _, kind in ipairs({ { all(root, "rte"), "rtept" }, { all(root, "trk"), "trkpt" }, { { root }, "wpt" } }) do
    for _, element in ipairs(routes[1] and {} or kind[1]) do
      local positions = {}
      for n, point in ipairs(all(element, kind[2])) do
        positions[n] = { number(point.attributes.lon), number(point.attributes.lat), number(text_of(point, "ele")) }
      end
      routes[#routes + 1] = positions[1] and drawn(positions, text_of(element, "name"), text_of(element, "desc"))
    end
  end
  return routes
end

--- The positions of a LineString, a Point or a gx:Track. Heights above the sea floor are no depths, and nor are the
--- zeros of a line that is laid on the ground.
---@param geometry table
---@param positions table[]
---@return table[]
local function add_positions(geometry, positions)
  local mode, tuples, first = text_of(geometry, "altitudeMode") or "clampToGround", {}, #positions + 1
  for tuple in (text_of(geometry, "coordinates") or ""):gsub("%s*,%s*", ","):gmatch("%S+") do
    tuples[#tuples + 1] = tuple
  end
  for _, element in ipairs(all(geometry, "coord")) do tuples[#tuples + 1] = element.text end
  local flat = mode:find("clamp", 1, true)
  for _, tuple in ipairs(tuples) do
    local lon, lat, height = tuple:match("^%s*([^,%s]*)[,%s]*([^,%s]*)[,%s]*([^,%s]*)")
    positions[#positions + 1] = { number(lon), number(lat), number(height) }
    flat = flat and (number(height) or 0) == 0
  end
  for n = first, (flat or mode:find("SeaFloor", 1, true)) and #positions or 0 do positions[n][3] = nil end
  return positions
end

--- Its lines and tracks, or else its points as one route.
---@param file string
---@return Drawn[]
function charts.kml(file)
  local root, routes, points = root_of(file, "kml"), {}, {}
  for _, placemark in ipairs(all(root, "Placemark")) do
    for _, line in ipairs(all(placemark, "Track", all(placemark, "LineString"))) do
      routes[#routes + 1] = drawn(add_positions(line, {}), text_of(placemark, "name"),
        text_of(placemark, "description"))
    end
    for _, point in ipairs(all(placemark, "Point")) do add_positions(point, points) end
  end
  return routes[1] and routes or { points[1] and drawn(points) }
end

return charts
