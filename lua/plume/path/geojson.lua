-- GeoJSON, for routes and for closed areas alike: its geometries, its coordinate system, and the date line.
local core = require("plume.core")
local waypoints = require("plume.path.waypoints")

local geojson = {}

local MOST_BYTES = 64 << 20

--- Systems in degrees that are within two metres of WGS 84: itself, ETRS89, NAD83, GDA94, GDA2020 and NZGD2000.
local IN_DEGREES = { CRS84 = true, ["4326"] = true, ["4979"] = true, ["4258"] = true, ["4269"] = true, ["4283"] = true,
  ["7844"] = true, ["4167"] = true }

--- The whole of a file of waypoints or polygons.
---@param file string
---@return string
function geojson.contents(file)
  local stream <close>, message = io.open(core.expand_path(file), "rb")
  if not stream then core.fail(message) end
  local text, problem = stream:read(MOST_BYTES + 1)
  if not text then core.fail(("%s: %s"):format(file, problem or "the file is empty")) end
  if #text > MOST_BYTES then core.fail(file .. ": too large for a list of waypoints or polygons") end
  return text
end

---@param value any
---@return table the value, or an empty table for anything else
function geojson.as_table(value)
  return type(value) == "table" and value or {}
end
local as_table = geojson.as_table

--- One point, line or polygon; those of a MultiPolygon, say, come one by one.
---@class Geometry
---@field type string
---@field coordinates table
---@field properties table of its feature
---@field feature integer the number of that in the file

---@param object table
---@param feature { properties: table, number: integer }
---@param found Geometry[]
local function collect(object, feature, found)
  if type(object.type) == "string" and object.coordinates then
    local kind, several = object.type:gsub("^Multi", "")
    for _, coordinates in ipairs(several > 0 and as_table(object.coordinates) or { object.coordinates }) do
      found[#found + 1] = { type = kind, coordinates = as_table(coordinates), properties = feature.properties,
        feature = feature.number }
    end
  end
  for n, part in ipairs(as_table(object.features or object.geometries or { object.geometry })) do
    collect(as_table(part), { number = object.features and n or feature.number,
      properties = object.type == "Feature" and as_table(object.properties) or feature.properties }, found)
  end
end

--- The geometries of a file, and the system that it names for them, unless that is longitude and latitude. QGIS
--- names a layer's own, as the format did before RFC 7946.
---@param file string
---@return Geometry[], string?
function geojson.read(file)
  local text, found = geojson.contents(file), {}
  local decoded, document, _, fault = pcall(require("dkjson").decode, text)
  if not decoded or fault then core.fail(("%s: not JSON: %s"):format(file, fault or "it is nested too deeply")) end
  collect(as_table(document), { properties = {}, number = 1 }, found)
  local crs = as_table(document).crs
  if crs == nil then return found end
  local name = as_table(as_table(crs).properties).name
  local code = type(name) == "string" and name:match("[:/](%w+)$")
  if IN_DEGREES[code] then return found end
  if not (code and name:upper():find("EPSG", 1, true)) then
    core.fail(("%s: its crs has no EPSG code; save it in EPSG:4326"):format(file))
  end
  return found, "EPSG:" .. code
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
