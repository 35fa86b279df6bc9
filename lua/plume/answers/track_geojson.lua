-- A track as GeoJSON: a point for each sample, in WGS 84, whose height is minus its depth.
local class = require("plume.class")
local core = require("plume.core")
local json = require("dkjson")
local waypoints = require("plume.path.waypoints")

local WHO = "Track:write"

---@param track Track
---@param path string
---@param name string of the values' property
---@param grid? Grid that places the samples which have only metres
return function(track, path, name, grid)
  if grid ~= nil then class.check(grid, "Grid", WHO, "grid") end
  local order = { "type", "geometry", "coordinates", "properties", name, "units", "depth", "time", "sd", "segment" }
  local features = {}
  for n = 1, #track do
    local row = track[n]
    if not row.lat and grid and grid.has_positions then row.lat, row.lon = grid:latlon({ row.x, row.y, row.z }) end
    if not waypoints.finite(row.lat) then
      core.fail(("%s: %s needs latitudes and longitudes, and row %d has only metres; write .csv, or give a grid that "
        .. "has positions, as in {grid = field.grid}"):format(WHO, path, n))
    end
    local properties = { units = track.units ~= "" and track.units or nil, depth = row.z, sd = row.sd,
      time = row.time and core.format_time(row.time), segment = row.segment }
    properties[name] = row.value
    features[n] = json.encode({ type = "Feature", properties = properties,
      geometry = { type = "Point", coordinates = { waypoints.wrapped(row.lon), row.lat, 0 - row.z } } },
      { keyorder = order })
  end
  core.write_file(path, '{"type":"FeatureCollection","features":[\n' .. table.concat(features, ",\n") .. "\n]}\n")
end
