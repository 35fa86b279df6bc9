-- The routes in GPX and KML, as chart plotters and Google Earth save them.
local core = require("plume.core")

local charts = {}

local MOST_BYTES = 64 << 20

local KNOT = 1852 / 3600

--- OpenCPN rounds a route's speed to this many knots.
local SPEED_STEP = 0.01

--- Whether an altitude of KML is a height above the water, by its mode. At sea, the ground is the surface.
local IS_HEIGHT = { absolute = true, relativeToGround = true, clampToGround = false, clampToSeaFloor = false,
  relativeToSeaFloor = false }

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

--- XML names its own encoding, so the parser gets the bytes.
---@param file string
---@param format string
---@param encoding? string
---@return table
local function root_of(file, format, encoding)
  core.protect_input(file)
  local stream <close>, message = io.open(core.expand_path(file), "rb")
  if not stream then core.fail(message) end
  local bytes, problem = stream:read(MOST_BYTES + 1)
  if not bytes then core.fail(("%s: %s"):format(file, problem or "the file is empty")) end
  if #bytes > MOST_BYTES then core.fail(file .. ": too large for a list of waypoints") end
  local root = core.parse_xml(file, encoding and core.read_text(file, encoding) or bytes, encoding and "UTF-8")
  if root.name ~= format then core.fail(("%s: not %s, but <%s>"):format(file, format:upper(), root.name)) end
  return root
end

--- Takes the knots that OpenCPN plans for a route. A leg has its own at its last point, where 0 stands for none.
---@param route Drawn
---@param element table
---@param file string
local function take_planned_speed(route, element, file)
  local function knots(text)
    local value = number(text) or 0
    if type(value) == "string" or value < 0 then
      core.fail(file .. ": its planned_speed is not a speed; give one in m/s, as in {speed = 1.5}")
    end
    return value > 0 and value or nil
  end
  local whole, planned = knots((all(element, "planned_speed")[1] or {}).text), nil
  for n, point in ipairs(all(element, "rtept")) do
    local own = all(point, "rte_properties")[1]
    local leg = n > 1 and (own and knots(own.attributes.planned_speed) or whole)
    if leg then planned = (planned == nil or planned == leg) and leg end
  end
  if planned and route.speed and math.abs(route.speed / KNOT - planned) > SPEED_STEP then
    core.fail(("%s: its description says %g m/s, and its planned_speed %g knots; choose, as in {speed = %g}")
      :format(file, route.speed, planned, route.speed))
  end
  if planned ~= nil then route.speed = planned and (route.speed or planned * KNOT) end
end

--- Its routes, or else its tracks, or else its waypoints as one route.
---@param file string
---@param options table
---@return Drawn[]
function charts.gpx(file, options)
  local root, routes = root_of(file, "gpx", options.encoding), {}
  for _, kind in ipairs({ { all(root, "rte"), "rtept" }, { all(root, "trk"), "trkpt" }, { { root }, "wpt" } }) do
    for _, element in ipairs(routes[1] and {} or kind[1]) do
      local positions = {}
      for n, point in ipairs(all(element, kind[2])) do
        positions[n] = { number(point.attributes.lon), number(point.attributes.lat), number(text_of(point, "ele")) }
      end
      routes[#routes + 1] = positions[1] and drawn(positions, text_of(element, "name"), text_of(element, "desc"))
      if positions[1] and not options.speed then take_planned_speed(routes[#routes], element, file) end
    end
  end
  return routes
end

--- The mode that a geometry names. One for the sea floor, as gx:altitudeMode is, outranks a plain one beside it.
---@param geometry table
---@return string?
local function mode_of(geometry)
  local mode
  for _, child in ipairs(geometry) do
    local word = (child.name == "altitudeMode" or child.name == "seaFloorAltitudeMode") and child.text:match("%S+")
    if word and (not mode or word:find("SeaFloor", 1, true)) then mode = word end
  end
  return mode
end

--- Adds the positions of a LineString, a Point or a gx:Track. One whose altitude is no height says `why`.
---@param geometry table
---@param positions table[]
---@param file string
---@param inherited? string the mode of a gx:MultiTrack
---@return table[]
local function add_positions(geometry, positions, file, inherited)
  local mode, tuples = mode_of(geometry) or inherited or "clampToGround", {}
  if IS_HEIGHT[mode] == nil then core.fail(('%s: KML has no altitudeMode "%.40s"'):format(file, mode)) end
  local why = (", as its altitudeMode is %s and not absolute"):format(mode)
  local offset = tonumber(text_of(geometry, "altitudeOffset") or "") or 0
  for tuple in (text_of(geometry, "coordinates") or ""):gsub("%s+", " "):gsub(" ?, ?", ","):gmatch("%S+") do
    tuples[#tuples + 1] = tuple
  end
  for _, element in ipairs(all(geometry, "coord")) do tuples[#tuples + 1] = element.text:gsub("%s+", ",") end
  for _, tuple in ipairs(tuples) do
    local lon, lat, altitude, more = tuple:match("^,?([^,]*),?([^,]*),?([^,]*),?(.*)")
    if more ~= "" or altitude ~= "" and not tonumber(altitude) then
      core.fail(('%s: "%.60s" is not a longitude, a latitude and an altitude'):format(file, tuple))
    end
    local height = IS_HEIGHT[mode] and tonumber(altitude) and tonumber(altitude) + offset or nil
    positions[#positions + 1] = { number(lon), number(lat), height, why = not IS_HEIGHT[mode] and why or nil }
  end
  return positions
end

--- Its lines and tracks, or else its points as one route.
---@param file string
---@param options table
---@return Drawn[]
function charts.kml(file, options)
  local root, routes, points = root_of(file, "kml", options.encoding), {}, {}
  for _, placemark in ipairs(all(root, "Placemark")) do
    local inherited = mode_of(all(placemark, "MultiTrack")[1] or {})
    local name, description = text_of(placemark, "name"), text_of(placemark, "description")
    for _, line in ipairs(all(placemark, "Track", all(placemark, "LineString"))) do
      routes[#routes + 1] = drawn(add_positions(line, {}, file, inherited), name, description)
    end
    for _, point in ipairs(all(placemark, "Point")) do add_positions(point, points, file) end
  end
  return routes[1] and routes or { points[1] and drawn(points) }
end

--- Its polygons with their holes, as geojson.read gives geometries. Points beside them are labels. A line that ends
--- where it begins is an outline; any other is left for the caller to refuse.
---@param file string
---@return table[]
function charts.kml_polygons(file)
  local found = {}
  for feature, placemark in ipairs(all(root_of(file, "kml"), "Placemark")) do
    local function add(kind, rings)
      found[#found + 1] = { type = kind, coordinates = rings, feature = feature, open = true,
        properties = { name = text_of(placemark, "name") } }
    end
    local shapes = all(placemark, "Polygon")
    for _, polygon in ipairs(shapes) do
      local rings = {}
      for _, side in ipairs(all(polygon, "innerBoundaryIs", all(polygon, "outerBoundaryIs"))) do
        for _, ring in ipairs(all(side, "LinearRing")) do rings[#rings + 1] = add_positions(ring, {}, file) end
      end
      add("Polygon", rings)
    end
    for _, line in ipairs(all(placemark, "LineString", shapes[1] and {} or all(placemark, "LinearRing"))) do
      local ring = add_positions(line, {}, file)
      local closed = ring[1] and ring[1][1] == ring[#ring][1] and ring[1][2] == ring[#ring][2]
      add(closed and "Polygon" or "LineString", { ring })
    end
  end
  return found
end

return charts
