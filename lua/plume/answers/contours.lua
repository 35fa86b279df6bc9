-- The lines along which a field has one value, at one depth.
local class = require("plume.class")
local common = require("plume.answers.common")
local contour = require("plume.chart.contour")
local core = require("plume.core")
local csv = require("plume.csv")
local extension = require("plume.extension")
local format = require("plume.format")

--- Each column's value at a depth: linear between the centres of two layers, and else that of the depth's own layer.
---@param field Field
---@param z number
---@return number[]
local function values_at(field, z)
  local depths, edges, own = common.centres(field.grid, "z"), field.grid.edges.z, 1
  while own < #depths and z >= edges[own + 1] do own = own + 1 end
  local other = own + (z < depths[own] and -1 or 1)
  local weight = depths[other] and (z - depths[own]) / (depths[other] - depths[own])
  local values, layer = field:values(), {}
  for first = 0, #values - 1, #depths do
    local value = values[first + own]
    local step = weight and weight * (values[first + other] - value) or 0
    layer[#layer + 1] = step == step and value + step or value
  end
  return layer
end

---@param lines table
---@param path string
local function write_geojson(lines, path)
  if not lines.grid.has_positions then
    core.fail(path .. ": GeoJSON needs latitudes and longitudes, and the grid has none; give it a crs, or write CSV")
  end
  local features = {}
  for n, line in ipairs(lines) do
    local positions = {}
    for m, point in ipairs(line) do positions[m] = { (point.lon + 180) % 360 - 180, point.lat, 0 - point.z } end
    local parts = require("plume.path.geojson").cut(positions)
    features[n] = { type = "Feature",
      properties = { name = lines.name, units = lines.units, level = lines.level, depth = lines.z },
      geometry = { type = parts[2] and "MultiLineString" or "LineString", coordinates = parts[2] and parts
        or parts[1] } }
  end
  local order = { "type", "features", "properties", "geometry", "coordinates", "name", "units", "level", "depth" }
  local text = require("dkjson").encode({ type = "FeatureCollection", features = features }, { keyorder = order })
  core.write_file(path, text .. "\n")
end

---@param lines table
---@param path string
local function write(lines, path)
  local promised = extension.format(path)
  if promised == "GeoJSON" or promised == "JSON" then return write_geojson(lines, path) end
  extension.check(path, { "CSV", "plain text" }, "contours are written as .geojson or .csv")
  local header, rows = { "line", "x", "y", "z", "level" }, {}
  if lines.grid.has_positions then header[6], header[7] = "lat", "lon" end
  for n, line in ipairs(lines) do
    for _, point in ipairs(line) do rows[#rows + 1] = { n, point.x, point.y, point.z, lines.level, point.lat,
      point.lon } end
  end
  csv.write(path, header, rows)
end

local Contour = class.extend("Contour", {
  methods = { write = write },
  summary = function(lines)
    return ("Contour%s at %s%s and a depth of %s m: %s, %s m in all"):format(common.of(lines.name),
      format.number(lines.level, 6), format.units(lines.units), format.number(lines.z), format.count(#lines, "line"),
      format.number(lines.length))
  end,
})

---@param source Field
---@param level number
---@param given? table
---@return table
local function trace(source, level, given)
  local options = common.open("Field:contour", given, { "z", "frame", "time" })
  local field, grid, edges = common.frame(source, options), source.grid, source.grid.edges.z
  local z = options:number("z", math.min(edges[1], 0), edges[#edges]) or (edges[1] + edges[2]) / 2
  local lines = contour.lines(contour.segments(common.centres(grid, "x"), common.centres(grid, "y"),
    values_at(field, z), common.finite(level, options.who, "the level")))
  local length = 0
  for _, line in ipairs(lines) do
    for n, point in ipairs(line) do
      point.x, point.y, point.z, point[3] = point[1], point[2], z, z
      point.lat, point.lon = common.degrees(grid, point.x, point.y)
      if n > 1 then length = length + math.sqrt((point.x - line[n - 1].x) ^ 2 + (point.y - line[n - 1].y) ^ 2) end
    end
  end
  lines.level, lines.z, lines.length, lines.name, lines.units, lines.grid = level, z, length, field.name, field.units,
    grid
  return setmetatable(lines, Contour)
end

class.extend("Field", { methods = { contour = trace } })
