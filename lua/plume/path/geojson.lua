-- GeoJSON, for routes and for closed areas alike: its geometries, its coordinate system, and the date line.
local core = require("plume.core")
local waypoints = require("plume.path.waypoints")

local geojson = {}

---@param value any
---@return table the value, or an empty table for anything else
function geojson.as_table(value)
  return type(value) == "table" and value or {}
end
local as_table = geojson.as_table

--- A coordinate system that a file names.
---@class System
---@field crs userdata for core.to_degrees
---@field projected boolean
---@field upward number the metres of height in a unit of the third coordinate

--- One point, line or polygon; those of a MultiPolygon, say, come one by one.
---@class Geometry
---@field type string
---@field coordinates table
---@field properties table of its feature
---@field feature integer the number of that in the file
---@field system? System unless it is WGS 84

--- What has been found in a file so far.
---@class Collected
---@field [integer] Geometry
---@field file string
---@field features integer
---@field systems table<string, System> by name
---@field unplaced? integer the first feature that has no geometry

--- The system of a member "crs", which GeoJSON had before RFC 7946, and which QGIS and PostGIS still write.
---@param member any
---@param found Collected
---@return System?
local function system_of(member, found)
  local given = as_table(as_table(member).properties)
  local name = given.name or given.code and ("EPSG:%s"):format(given.code) or member
  if type(name) ~= "string" then core.fail(found.file .. ": its crs has no name; save it in EPSG:4326") end
  if name:find("CRS:?84$") or name:upper():find("^[%a:-]*EPSG:+4326$") then return nil end
  if not found.systems[name] then
    local crs, projected, upward = core.crs(found.file, name)
    found.systems[name] = { crs = crs, projected = projected, upward = upward }
  end
  return found.systems[name]
end

--- Adds the geometries of a JSON value. Whatever could hold one and is not understood is an error.
---@param object any
---@param properties? table of the feature that it is part of
---@param system? System of what it is part of
---@param found Collected
local function collect(object, properties, system, found)
  local members = as_table(object)
  if members.crs then system = system_of(members.crs, found) end
  local parts = members.features or members.geometries or members[1] ~= nil and members
  if not properties and (not parts or members.type == "Feature") then
    found.features, properties = found.features + 1, as_table(members.properties)
  end
  local function malformed()
    core.fail(("%s: feature %d is not valid GeoJSON; mend it, or save the layer anew"):format(found.file,
      math.max(found.features, 1)))
  end
  local function list(value)
    if type(value) ~= "table" then malformed() end
    for key in pairs(value) do if type(key) ~= "number" then malformed() end end
    return value
  end
  for _, part in ipairs(parts and list(parts) or {}) do collect(part, properties, system, found) end
  if members.geometry then collect(members.geometry, properties or {}, system, found) end
  if members.coordinates and type(members.type) == "string" then
    local kind, several = members.type:gsub("^Multi", "")
    for _, coordinates in ipairs(several > 0 and list(members.coordinates) or { members.coordinates }) do
      found[#found + 1] = { type = kind, coordinates = list(coordinates), properties = properties or {},
        feature = found.features, system = system }
    end
  elseif not (parts or members.geometry) then
    if object and members.type ~= "Feature" then malformed() end
    found.unplaced = found.unplaced or found.features
  end
end

--- Makes each null false in a list, where nil would end it, and nil elsewhere. Counts the members "coordinates".
---@param value table
---@param null any what stands for one
---@return integer
local function settle_nulls(value, null)
  local count = value.coordinates ~= nil and 1 or 0
  for key, member in pairs(value) do
    if member == null then
      if type(key) == "number" then value[key] = false else value[key] = nil end
    elseif type(member) == "table" then
      count = count + settle_nulls(member, null)
    end
  end
  return count
end

--- All the JSON values of a file: one, or several in a row as in GeoJSONSeq and in files that were joined.
---@param file string
---@param encoding? string
---@return any[]
local function values_of(file, encoding)
  local json = require("dkjson")
  local text, values, position = core.read_text(file, encoding):gsub("\30", " "), {}, 1
  repeat
    local decoded, value, after, fault = pcall(json.decode, text, position, json.null)
    if not decoded or fault then core.fail(("%s: not JSON: %s"):format(file, fault or "it is nested too deeply")) end
    values[#values + 1], position = value, text:find("%S", after)
  until not position
  if settle_nulls(values, json.null) < select(2, text:gsub('"coordinates"%s*:', "")) then
    core.fail(file .. ": an object has two members of one name, and one would be lost; give each its own feature")
  end
  return values
end

--- The geometries of a file.
---@param file string
---@param encoding? string
---@return Collected
function geojson.read(file, encoding)
  local found = { file = file, features = 0, systems = {} }
  for _, document in ipairs(values_of(file, encoding)) do collect(document, nil, nil, found) end
  return found
end

--- A line of {lon, lat, height} as parts that do not cross the date line, which is how RFC 7946 wants it.
---@param line number[][] with longitudes from -180 to 180
---@return number[][][]
function geojson.cut(line)
  local parts = { { line[1] } }
  for n = 2, #line do
    local part, to = parts[#parts], line[n]
    local from = part[#part]
    if math.abs(to[1] - from[1]) <= 180 then
      part[#part + 1] = to
    elseif math.abs(to[1]) == 180 then
      part[#part + 1] = { -to[1], to[2], to[3] }
    else
      local edge = from[1] > 0 and 180 or -180
      local share = (edge - from[1]) / waypoints.wrapped(to[1] - from[1])
      local lat, height = from[2] + share * (to[2] - from[2]), from[3] + share * (to[3] - from[3])
      if share > 0 then part[#part + 1] = { edge, lat, height } end
      parts[#parts + (#part > 1 and 1 or 0)] = { { -edge, lat, height }, to }
    end
  end
  return parts
end

--- Whether a position on the date line lies on the straight way between two others.
---@param from table
---@param cut table
---@param to table
---@return boolean
local function lies_between(from, cut, to)
  if not (waypoints.finite(from[1]) and waypoints.finite(to[1])) then return false end
  local share = waypoints.wrapped(cut[1] - from[1]) / waypoints.wrapped(to[1] - from[1])
  for axis, tolerance in pairs({ [2] = 1e-7, [3] = 1e-3 }) do
    local low, middle, high = tonumber(from[axis]) or 0, tonumber(cut[axis]) or 0, tonumber(to[axis]) or 0
    if math.abs(low + share * (high - low) - middle) > tolerance then return false end
  end
  return share > 0 and share < 1
end

--- Appends a line to one that it continues across the date line, and gives true. The point of the cut is dropped,
--- unless the route turns there.
---@param line table
---@param more table
---@return boolean
function geojson.join(line, more)
  local last, first = as_table(line[#line]), as_table(more[1])
  if not (last[1] == 180 or last[1] == -180) or first[1] ~= -last[1] or first[2] ~= last[2] then return false end
  local straight = lies_between(as_table(line[#line - 1]), last, as_table(more[2]))
  table.move(more, 2, #more, straight and #line or #line + 1, line)
  return true
end

return geojson
