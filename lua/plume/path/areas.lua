-- The options `avoid`, `within` and `region`: polygons, from files or from lists of points.
local class = require("plume.class")
local core = require("plume.core")
local geojson = require("plume.path.geojson")
local polygons = require("plume.path.polygons")
local vehicles = require("plume.path.vehicle")
local waypoints = require("plume.path.waypoints")

local areas = {}

--- A polygon: its outline and then its holes, each as x and y in turn, and ending as it begins.
---@class Area
---@field [integer] number[]
---@field name string as messages call it
---@field degrees boolean whether x and y are longitude and latitude
---@field system? System that of its file
---@field exchanged? Area for one from another system, where it would lie with x and y exchanged

--- An edge that is straight on a projected map is cut into pieces of this many units, which stay straight to a
--- centimetre in degrees, but into no more pieces than that.
local PIECE, MOST_PIECES = 500, 200

--- A polygon in metres that is narrower than this is more likely one in degrees.
local LEAST_METRES = 2

--- Exchanged metres are told from an area beside the grid only if they move it by so many of the grid's widths.
local FAR = 10

local FORMS = "a GeoJSON, KML or CSV file, or a list of polygons, each a list of {x, y} or {lat =, lon =}"

--- What messages call a polygon of each option.
local KINDS = { avoid = "closed area", within = "area of within", region = "region", coast = "land polygon" }

---@param who string
---@param name string
---@param fault string
local function broken(who, name, fault)
  core.fail(("%s: %s is a broken polygon: %s"):format(who, name, fault))
end

--- A ring from a list of {x, y}. It is closed here, unless it `must_close` by itself.
---@param points any
---@param must_close boolean
---@param name string
---@param who string
---@return number[]
local function ring_of(points, must_close, name, who)
  local ring = {}
  for n, point in ipairs(geojson.as_table(points)) do
    local x, y = table.unpack(geojson.as_table(point), 1, 2)
    if not (waypoints.finite(x) and waypoints.finite(y)) then
      broken(who, name, ("point %d is not two finite numbers"):format(n))
    end
    ring[2 * n - 1], ring[2 * n] = x, y
  end
  local closed = ring[1] == ring[#ring - 1] and ring[2] == ring[#ring]
  if #ring < (closed and 8 or 6) then broken(who, name, "a ring needs three corners or more") end
  if must_close and not closed then broken(who, name, "a ring does not end where it begins") end
  return closed and ring or table.move(ring, 1, 2, #ring + 1)
end

--- Whether all of an area could be longitudes and latitudes.
---@param area Area
---@return boolean
local function fits_degrees(area)
  for _, ring in ipairs(area) do
    for n = 1, #ring, 2 do
      if math.abs(ring[n]) > 360 or math.abs(ring[n + 1]) > 90 then return false end
    end
  end
  return true
end

--- Marks an area as in degrees, and takes each edge the short way round, so that it may cross the date line. A ring
--- that then does not close, as one round the globe, stays as it is written.
---@param area Area
local function set_in_degrees(area)
  area.degrees = true
  for r, ring in ipairs(area) do
    local short, last = table.move(ring, 1, #ring, 1, {}), area[1][1]
    for n = 1, #ring, 2 do
      local whole_turn = n > 1 and math.abs(ring[n] - ring[n - 2]) == 360
      last = whole_turn and last + ring[n] - ring[n - 2] or ring[n] + 360 * math.floor((last - ring[n]) / 360 + 0.5)
      short[n] = last
    end
    if short[1] == short[#short - 1] then area[r] = short end
  end
end

--- A ring in another system as longitudes and latitudes on WGS 84.
---@param ring number[]
---@param system System
---@param file string
---@return number[]
local function transformed(ring, system, file)
  local fine = { ring[1], ring[2] }
  for n = 3, #ring, 2 do
    local dx, dy = ring[n] - ring[n - 2], ring[n + 1] - ring[n - 1]
    local pieces = math.min(math.sqrt(dx ^ 2 + dy ^ 2) // PIECE + 1, MOST_PIECES)
    for left = pieces - 1, 0, -1 do
      table.move({ ring[n] - dx * left / pieces, ring[n + 1] - dy * left / pieces }, 1, 2, #fine + 1, fine)
    end
  end
  return core.to_degrees(file, system.crs, fine)
end

--- A copy of an area with x and y exchanged, or else as it is.
---@param area Area
---@param exchange boolean
---@return Area
local function copy_of(area, exchange)
  local copy = { name = area.name, degrees = area.degrees }
  for r, ring in ipairs(area) do
    copy[r] = table.move(ring, 1, #ring, 1, {})
    for n = 1, exchange and #ring or 0, 2 do copy[r][n], copy[r][n + 1] = ring[n + 1], ring[n] end
  end
  return copy
end

--- Turns an area of a file into degrees, from its system if it has one.
---@param area Area
---@param system? System
---@param file string
---@return Area
local function in_degrees(area, system, file)
  for r, ring in ipairs(system and area or {}) do area[r] = transformed(ring, system, file) end
  set_in_degrees(area)
  return area
end

---@param properties table
---@param otherwise string
---@param kind string
---@return string
local function name_of(properties, otherwise, kind)
  local name = properties.name or properties.Name or properties.NAME
  return type(name) == "string" and name ~= "" and ('the %s "%s"'):format(kind, name) or otherwise
end

--- Adds the polygons of a file. A grid without positions takes those on a projected map to be in its own metres.
---@param file string
---@param positions boolean
---@param found Area[]
---@param option string a key of KINDS
local function read_file(file, positions, found, option)
  local kind, coast = KINDS[option], option == "coast"
  local geometries, first, metres, unnamed = polygons.read(file), #found + 1, false, false
  for _, geometry in ipairs(geometries) do
    local system = geometry.system
    local area = { name = name_of(geometry.properties, ("%s %d"):format(kind, geometry.feature), kind), system =
      system }
    if coast and geometry.type == "LineString" then
      core.fail(("%s: feature %d is a line, which does not say on which side the land is; give the land as polygons, "
        .. "as by closing the lines around it and using Polygonize in QGIS"):format(file, geometry.feature))
    elseif geometry.type ~= "Polygon" then
      core.fail(("%s: feature %d is a %s, which has no inside; buffer it into a polygon")
        :format(file, geometry.feature, geometry.type))
    end
    for n, points in ipairs(geometry.coordinates) do area[n] = ring_of(points, not geometry.open, area.name, file) end
    local projected = system and system.projected or geometry.metres
    found[#found + 1], unnamed = area[1] and area, unnamed or not (projected or fits_degrees(area))
    metres = metres or projected or unnamed
  end
  if not found[first] then core.fail(file .. ": it holds no polygon") end
  if geometries.unplaced then
    core.warn(("%s: feature %d has no geometry, and closes nothing"):format(file, geometries.unplaced))
  end
  if unnamed and positions then
    core.fail(file .. ": its positions are not longitudes and latitudes, and it names no crs that is a projection; "
      .. "save it in EPSG:4326")
  end
  for n = first, (positions or not metres) and not geometries[1].metres and #found or 0 do
    local system = found[n].system
    found[n].exchanged = system and core.try(in_degrees, copy_of(found[n], true), system, file) or nil
    in_degrees(found[n], system, file)
  end
end

---@param polygon any
---@param number integer
---@param option string
---@param who string
---@return Area
local function read_list(polygon, number, option, who)
  local name = ("%s %d"):format(KINDS[option], number)
  if type(polygon) ~= "table" or class.name(polygon) then core.type_error(who, option, FORMS, polygon) end
  local points, degrees = {}, geojson.as_table(polygon[1]).lat ~= nil
  for key, value in pairs(polygon) do
    if type(key) ~= "number" and type(value) == "table" then
      broken(who, name, ("it has a table under the key %s; list each polygon by itself"):format(key))
    end
  end
  for n = 1, waypoints.count(polygon, ("%s: %s"):format(who, name), "point") do
    local point = geojson.as_table(polygon[n])
    points[n] = degrees and { point.lon, point.lat } or { point[1] or point.x, point[2] or point.y }
  end
  local area = { name = name_of(polygon, name, KINDS[option]), degrees = false }
  area[1] = ring_of(points, false, area.name, who)
  if degrees and not fits_degrees(area) then broken(who, area.name, "a latitude or a longitude is out of range") end
  if degrees then set_in_degrees(area) end
  return area
end

--- The areas of an option, for a grid or a path that has degrees (`positions`) or has none.
---@param given any
---@param positions boolean
---@param who string
---@param option? string "avoid" unless it is "within" or "region"
---@return Area[]
function areas.read(given, positions, who, option)
  option = option or "avoid"
  local found, first = {}, geojson.as_table(geojson.as_table(given)[1])
  if not given then return found end
  if type(given) == "string" or type(first[1]) == "number" or first.x or first.lat then given = { given } end
  if type(given) ~= "table" or class.name(given) then core.type_error(who, option, FORMS, given) end
  waypoints.count(given, who, KINDS[option])
  for key in pairs(given) do
    if type(key) ~= "number" then
      core.fail(("%s: %s is a list, and cannot have the key %s; a polygon may have a name ="):format(who, option, key))
    end
  end
  for n, item in ipairs(given) do
    if type(item) == "string" then
      read_file(item, positions, found, option)
    else
      found[#found + 1] = read_list(item, n, option, who)
    end
  end
  for _, area in ipairs(positions and {} or found) do
    if area.degrees then
      core.fail(("%s: %s is in degrees, and the grid has no latitudes and longitudes; give it as a list of {x, y}")
        :format(who, area.name))
    end
  end
  return found
end

--- The longer side of the box around a ring.
---@param ring number[]
---@return number
local function width_of(ring)
  local low, high = { ring[1], ring[2] }, { ring[1], ring[2] }
  for n, value in ipairs(ring) do
    local axis = 2 - n % 2
    low[axis], high[axis] = math.min(low[axis], value), math.max(high[axis], value)
  end
  return math.max(high[1] - low[1], high[2] - low[2])
end

--- Raises an error if an area comes near the grid only when it is read another way: with its coordinates exchanged,
--- or as degrees where it is given as metres.
---@param closed Area[]
---@param outlines table[] of each on the grid
---@param grid Grid
---@param clearance number
---@param who string
local function refuse_slips(closed, outlines, grid, clearance, who)
  local readings, edges = {}, grid.edges
  local width = width_of({ edges.x[1], edges.y[1], edges.x[#edges.x], edges.y[#edges.y] })
  local function add(area, degrees, slip)
    area.degrees, area.slip = degrees, slip
    readings[#readings + 1] = (not degrees or fits_degrees(area)) and area or nil
  end
  for n, area in ipairs(closed) do
    local misses = #outlines[n] == 0
    if not area.degrees and grid.has_positions and width_of(area[1]) < LEAST_METRES then
      for _, exchange in ipairs({ false, true }) do
        add(copy_of(area, exchange), true, "seems to be in degrees, and {x, y} is in metres; write {lat =, lon =}")
      end
    end
    if misses and area.degrees then
      add(area.exchanged or copy_of(area, true), true, "misses the grid, and meets it with latitude and longitude "
        .. "exchanged; exchange them (GeoJSON has the longitude or the easting first), or leave the area out")
    elseif misses and math.abs(area[1][1] - area[1][2]) > FAR * width then
      add(copy_of(area, true), false, "misses the grid, and meets it with x and y exchanged; exchange them")
    end
  end
  for n, rings in ipairs(readings[1] and core.outlines(core.obstacles(who, grid, readings, clearance)) or {}) do
    if #rings > 0 then core.fail(("%s: %s %s"):format(who, readings[n].name, readings[n].slip)) end
  end
end

--- What plume.core makes of some areas and the option `clearance` on a grid; nil if there is nothing to keep from.
--- Unless the grid is a `stand_in`, areas that all miss it are a likely slip.
---@param closed Area[]
---@param grid Grid
---@param options table
---@param who string
---@param stand_in? boolean
---@return userdata?
function areas.obstacles(closed, grid, options, who, stand_in)
  local clearance = vehicles.not_negative(options, "clearance", who) or 0
  if #closed == 0 and clearance == 0 then return nil end
  local obstacles, near = core.obstacles(who, grid, closed, clearance), stand_in or #closed == 0
  local outlines = core.outlines(obstacles)
  refuse_slips(closed, outlines, grid, clearance, who)
  for _, rings in ipairs(outlines) do near = near or #rings > 0 end
  if not near then
    core.warn(who .. ": none of the closed areas comes near the grid; GeoJSON has the longitude first, and {x, y} is "
      .. "in the grid's metres")
  end
  return obstacles
end

--- What plume.core makes of all that lies outside the areas of an option. Unless the grid is a `stand_in`, one of them
--- must come near it.
---@param inside Area[]
---@param grid Grid
---@param option string
---@param who string
---@param stand_in? boolean
---@return userdata
function areas.around(inside, grid, option, who, stand_in)
  if #inside == 0 then core.fail(("%s: %s has no polygon; give one, or leave it out"):format(who, option)) end
  local around, near = core.obstacles(who, grid, inside), stand_in
  local outlines = core.outlines(around)
  refuse_slips(inside, outlines, grid, 0, who)
  for _, rings in ipairs(outlines) do near = near or #rings > 0 end
  if near then return around end
  core.fail(("%s: no polygon of %s comes near the grid; GeoJSON has the longitude first, and {x, y} is in the grid's "
    .. "metres"):format(who, option))
end

--- What plume.core makes of the land in a GeoJSON file, on a grid.
---@param file string
---@param grid Grid
---@param who string
---@return userdata
function areas.coastline(file, grid, who)
  local land = {}
  read_file(file, grid.has_positions, land, "coast")
  if land[1].degrees and not grid.has_positions then
    core.fail(("%s: %s is in degrees, and the grid has no latitudes and longitudes; give it a crs"):format(who, file))
  end
  local obstacles = core.obstacles(who, grid, land, 0)
  local outlines = core.outlines(obstacles)
  for _, rings in ipairs(outlines) do if #rings > 0 then return obstacles end end
  refuse_slips(land, outlines, grid, 0, who)
  core.warn(("%s: none of the land in %s comes near the grid"):format(who, file))
  return obstacles
end

return areas
