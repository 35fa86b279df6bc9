-- Every closed area, waypoint, route and vehicle is honoured, or the call fails.
local support = require("support")

local grid = Grid({ cells = { 10, 10, 2 }, x = { 570000, 571000 }, y = { 7036000, 7037000 }, z = { 0, 2 },
  crs = "EPSG:32632" })
local prior = Model(grid, "SA", { sd = 1, range = { 300, 300, 2 }, noise = 0.2 }):prior(0, { calibrate = false })
local from, to = { 570050, 7036500, 1 }, { 570950, 7036500, 1 }
local path = Path({ from, to, grid = grid })

--- The corners of a triangle, each made by `corner(x, y, lat, lon)`.
local function triangle(south, corner)
  local points = {}
  for n, offset in ipairs({ { 0, 0 }, { 200, 0 }, { 0, 200 }, { 0, 0 } }) do
    local x, y = 570400 + offset[1], 7036000 + south + offset[2]
    points[n] = corner(x, y, grid:latlon({ x, y, 0 }))
  end
  return points
end

local function metres(x, y) return { x, y } end
local function lon_lat(_, _, lat, lon) return { lon, lat } end
local function lat_lon(_, _, lat, lon) return { lat, lon } end
local function northing_first(x, y) return { y, x } end
local function rings(south, corner) return require("dkjson").encode({ triangle(south, corner) }) end
local function polygon(south, corner) return '{"type": "Polygon", "coordinates": ' .. rings(south, corner) .. "}" end

--- A file in which ASIDE is a polygon beside the path, and ACROSS one that it crosses.
local function file_of(text)
  return support.write(support.temporary("areas.geojson"),
    (text:gsub("%u+", { ASIDE = polygon(50, lon_lat), ACROSS = polygon(400, lon_lat) })))
end

local function findings(avoid) return tostring(path:check({ avoid = avoid })) end

describe("a closed area", function()
  local aside, across = triangle(50, metres), triangle(400, metres)

  it("counts wherever it stands in a file", function()
    for _, text in ipairs({ "ASIDE\nACROSS\n", "\30ASIDE\n\30ACROSS\n", "ASIDE null ACROSS", "[ASIDE, ACROSS]",
      '{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": ASIDE}, null, ACROSS]}',
      '{"type": "GeometryCollection", "geometries": [ASIDE, null, ACROSS]}' }) do
      assert.matches("is inside", findings(file_of(text)))
    end
  end)

  it("is not lost in a broken file", function()
    for text, message in pairs({
      ["ASIDE ] ACROSS"] = "not JSON",
      ['{"type": "Feature", "geometry": ACROSS, "geometry": ASIDE}'] = "two members of one name",
      ['[ASIDE, {"type": "Polygon", "coordinates": null}]'] = "feature 2 is not valid",
      ['[ASIDE, {"type": "Feature", "geometry": {"rings": []}}]'] = "feature 2 is not valid",
      [('{"type": "MultiPolygon", "coordinates": [%s, null]}'):format(rings(50, lon_lat))] = "feature 1 is not valid",
    }) do
      support.fails(message, findings, file_of(text))
    end
  end)

  it("is not lost after a nil", function()
    support.fails("closed area 2 of 3 is nil", findings, { aside, nil, across })
    support.fails("point 4 of 5 is nil", findings, { { aside[1], aside[2], aside[3], nil, across[3] } })
  end)

  it("is refused with its coordinates exchanged or in the wrong units, even among sound ones", function()
    support.fails("latitude and longitude exchanged", findings, file_of("ASIDE" .. polygon(400, lat_lon)))
    support.fails("exchanged", findings, file_of(polygon(400, northing_first)
      :gsub("^{", '{"crs": {"properties": {"name": "EPSG:32632"}}, ')))
    support.fails("x and y exchanged", findings, { aside, triangle(400, northing_first) })
    support.fails("seems to be in degrees", findings, { aside, triangle(400, lon_lat) })
    assert.equal("no findings", findings(file_of("ASIDE" .. polygon(50000, lon_lat))))
  end)

  it("of the fleet holds for a vehicle that has its own", function()
    support.fails("closed area", prior.plan, prior,
      { start = { 570450, 7036450, 1 }, avoid = { across }, vehicles = { { avoid = { aside } } }, effort = 0.01 })
  end)
end)

describe("a gap in a list", function()
  it("of waypoints, routes or vehicles is an error", function()
    support.fails("waypoint 3 of 4 is nil", Path, { from, to, [4] = from })
    support.fails("place 3 of 4 is nil", Path.yoyo, { along = { from, to, [4] = from }, depths = { 0, 1 } })
    support.fails("path 2 of 3 is nil", prior.assess, prior, { path, nil, path })
    support.fails("vehicle 2 of 3 is nil", prior.plan, prior, { vehicles = { {}, [3] = {} } })
    support.fails("waypoint 3", Path.read,
      file_of('{"type": "LineString", "coordinates": [[3, 60, -1], [3, 60.1, -1], null, [3, 60.2, -1]]}'))
  end)
end)
