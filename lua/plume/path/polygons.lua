-- The polygons in a file of any format, as geojson.read gives geometries. One that is `open` need not end where it
-- begins, and one in `metres` is in the grid's.
local charts = require("plume.path.charts")
local core = require("plume.core")
local geojson = require("plume.path.geojson")

local polygons = {}

--- A row is a corner. A polygon ends where the name or the part changes, or where it comes back to its first corner.
---@param file string
---@return table[]
local function read_csv(file)
  local rows = core.read_rows(file,
    { columns = { speed = false, depth = false, z = false, pressure = false }, depth = 0, missing = {} }, file)
  local degrees, found, ring, name, part = rows[1] and rows[1].lat ~= nil, {}, nil, nil, nil
  for _, row in ipairs(rows) do
    if not ring or (row.name or name) ~= name or (row.part or part) ~= part then
      ring, name, part = {}, row.name or name, row.part or part
      found[#found + 1] = { type = "Polygon", coordinates = { ring }, feature = #found + 1, open = true,
        metres = not degrees, properties = { name = name } }
    end
    local corner = degrees and { row.lon, row.lat } or { row.x, row.y }
    ring[#ring + 1] = corner
    if #ring > 3 and corner[1] == ring[1][1] and corner[2] == ring[1][2] then ring = nil end
  end
  if #found < #rows or #rows < 3 then return found end
  -- Each row has a name of its own, so those are the corners' names.
  for n = 2, #found do found[1].coordinates[1][n] = found[n].coordinates[1][1] end
  found[1].properties = {}
  return { found[1] }
end

---@param file string
---@return table[]
function polygons.read(file)
  local extension = (file:match("%.(%w+)$") or ""):lower()
  if extension == "kmz" then core.fail(file .. ": KMZ is a zip file; unzip it, or save the polygons as KML") end
  if extension == "kml" then return charts.kml_polygons(file) end
  if extension == "csv" or extension == "tsv" or extension == "txt" then return read_csv(file) end
  return geojson.read(file)
end

return polygons
