local support = require("support")
local forecast = require("forecast_support")

local close, fails, file, steps = support.close, support.fails, forecast.file, forecast.steps

-- The lengths of a degree on WGS 84, from the standard tables.
local EAST_AT_0, NORTH_AT_0, EAST_AT_60, NORTH_AT_60 = 111319.5, 110574.3, 55800.0, 111412.3

local function width(field, axis, n)
  local edges = field.grid.edges[axis]
  return edges[(n or 1) + 1] - edges[n or 1]
end

local function position(field, i, j) return { field.grid:latlon({ i = i, j = j, k = 1 }) } end

--- A file whose values are its longitudes.
local function in_degrees(lons, lats)
  return file({ { "lon", lons, units = "degrees_east" }, { "lat", lats, units = "degrees_north" },
    { "v(lon, lat)", function(at) return lons[at.lon] end } })
end

local function first_row(field) return table.move(field:values(), 1, field.grid.cells[1], 1, {}) end

describe("longitude and latitude as axes", function()
  it("become metres on the ellipsoid, northward whichever way the file runs", function()
    local path = in_degrees({ 5, 5.1, 5.2 }, { 60.1, 60, 59.9 })
    local field = Field.read(path, "v")
    close({ EAST_AT_60 / 10, NORTH_AT_60 / 10 }, { width(field, "x"), width(field, "y") }, 1e-5)
    close({ 59.9, 5.2 }, position(field, 3, 1), 1e-9)
    assert.same({ 2, 3, 1 }, { field.grid:locate({ lat = 60.09, lon = 5.13, depth = 0.5 }) })
    assert.equal("", forecast.warnings(path, "v"))
  end)

  it("cross the date line and the prime meridian, however they are sorted", function()
    for _, lons in ipairs({ { 179, 180, -179, -178 }, { -179, -178, 179, 180 }, { 182, 181, 180, 179 } }) do
      local field = Field.read(in_degrees(lons, { -0.1, 0.1 }), "v")
      close(4 * EAST_AT_0, field.grid.edges.x[5], 1e-5)
      assert.equal(181, field:get({ lat = 0, lon = -179, depth = 0 }) % 360)
      assert.equal(3, (field.grid:locate({ lat = 0, lon = 181, depth = 0 })))
    end
    assert.same({ 358, 359, 0, 1 }, first_row(Field.read(in_degrees({ 0, 1, 358, 359 }, { 0, 1 }), "v")))
  end)

  it("give a box over the seam of a global file, with its repeated column once", function()
    local path = in_degrees(steps(0, 10, 37), { -1, 1 })
    assert.same({ 340, 350, 0, 10 }, first_row(Field.read(path, "v", { lon = { -20, 15 } })))
    assert.same({ 170, 180, 190 }, first_row(Field.read(path, "v", { lon = { 170, -170 } })))
    assert.equal(36, Field.read(path, "v").grid.cells[1])
  end)

  it("are measured within the region, and warn of a large one", function()
    local path = in_degrees(steps(0, 1, 4), steps(40, 1, 31))
    assert.matches("distorts distances by up to %d+%%; read a smaller region", forecast.warnings(path, "v"))
    assert.equal("", forecast.warnings(path, "v", "{ lat = { 59, 61 } }"))
    close(EAST_AT_60, width(Field.read(path, "v", { lat = { 59, 61 } }), "x"), 2e-4)
    local one = Field.read(path, "v", { lat = { 60, 60 }, lon = { 2, 2 } })
    close({ EAST_AT_60, NORTH_AT_60 }, { width(one, "x"), width(one, "y") }, 2e-4)
    fails("the centres run from 40 to 70", Field.read, path, "v", { lat = { 0, 10 } })
  end)

  it("keep their bounds, a valid range notwithstanding, and may count westward", function()
    local field = Field.read(file({ lengths = { nv = 2 }, { "v(lat, lon)", 1 },
      { "lon", { 10, 11 }, units = "degrees_west", valid_min = 100.0 },
      { "lat", { 0, 0.1 }, units = "degrees_north", bounds = "b" }, { "b(lat, nv)", { -0.02, 0.02, 0.02, 0.2 } } }),
      "v")
    close({ 0.04 * NORTH_AT_0, 0.18 * NORTH_AT_0 }, { width(field, "y", 1), width(field, "y", 2) }, 1e-5)
    close(-11, position(field, 1, 1)[2], 1e-9)
  end)

  it("may run beside axes in metres", function()
    local field = Field.read(forecast.plain({ { "v(y, x)", 1 },
      { "lon(x)", steps(0, 10 / EAST_AT_0, 3), units = "degrees_east" },
      { "lat(y)", steps(0, 100 / NORTH_AT_0, 2), units = "degrees_north" } }), "v")
    close({ 25, 150, 0 }, { field.grid:metres({ lat = 50 / NORTH_AT_0, lon = 15 / EAST_AT_0, depth = 0 }) }, 1e-6)
  end)
end)

describe("a curvilinear grid", function()
  --- Cells of 100 m by 200 m at the date line, turned by an angle. With `mirror` its rows run backwards.
  local function turned(degrees, mirror)
    local c, s = math.cos(math.rad(degrees)), math.sin(math.rad(degrees))
    return function(i, j)
      local x, y = 100 * (i - 3), 200 * (mirror and 3 - j or j - 3)
      return 60 + (s * x + c * y) / NORTH_AT_60, (c * x - s * y) / EAST_AT_60 % 360 - 180
    end
  end

  local function curvilinear(place, hole)
    local function part(n)
      return function(at) return hole and hole(at.col, at.row) or (select(n, place(at.col, at.row))) end
    end
    return file({ lengths = { col = 6, row = 5 }, { "nav_lat(row, col)", part(1) }, { "nav_lon(row, col)", part(2) },
      { "v(row, col)", function(at) return 10 * at.col + at.row end } })
  end

  local function at_column(field, place, i, j)
    local lat, lon = place(i, j)
    return field:get({ lat = lat, lon = lon, depth = 0.5 })
  end

  it("has its cell sizes, and finds places, at any angle", function()
    for _, degrees in ipairs({ 30, 120, 250 }) do
      local place = turned(degrees)
      local field = Field.read(curvilinear(place), "v")
      close({ 100, 200 }, { width(field, "x"), width(field, "y") }, 1e-4)
      assert.same({ 14, 61 }, { at_column(field, place, 1.3, 4.4), at_column(field, place, 6, 1) })
      assert.equal(11, field:values()[1])
    end
  end)

  it("is not left as a mirror image", function()
    local place = turned(10, true)
    local field = Field.read(curvilinear(place), "v")
    assert.same({ 15, 24 }, { field:values()[1], at_column(field, place, 2, 4) })
  end)

  it("reads the box that Field:crop gives", function()
    local path, ranges = curvilinear(turned(30)), { lat = { 59.999, 60.002 }, lon = { 179.999, -179.997 } }
    local part = Field.read(path, "v", ranges)
    assert.same(Field.read(path, "v"):crop(ranges):values(), part:values())
    assert.is_true(#part:values() < 30)
    assert.same({ 23, 33 }, Field.read(path, "v", { x = { 100, 300 }, y = { 400, 600 } }):values())
    fails("the centres lie within lat 59.99", Field.read, path, "v", { lat = { 0, 1 } })
  end)

  it("gets positions where NEMO left holes", function()
    local place = turned(30)
    local field = Field.read(curvilinear(place, function(i, j) return i <= 2 and j <= 2 and -1 end), "v")
    close({ place(1, 1) }, position(field, 1, 1), 1e-8)
    close(100, width(field, "x"), 1e-4)
  end)

  it("gives a box over the seam of a global grid with two repeated columns", function()
    local path = file({ lengths = { x = 38, y = 3 }, { "nav_lat(y, x)", function(at) return at.y + 10 end },
      { "nav_lon(y, x)", function(at) return (60 + 10 * at.x) % 360 end },
      { "v(y, x)", function(at) return at.x end } })
    assert.same({ 35, 36, 1, 2, 3 }, first_row(Field.read(path, "v", { lon = { 50, 90 } })))
  end)

  it("takes metres from its positions where the axes only claim to be in metres", function()
    local place = turned(0)
    local path = file({ { "X", steps(0, 1, 6), units = "meter" }, { "Y", steps(0, 1, 5), units = "meter" },
      { "lat(Y, X)", function(at) return (place(at.X, at.Y)) end },
      { "lon(Y, X)", function(at) return select(2, place(at.X, at.Y)) end }, { "v(Y, X)", 1 } })
    close(100, width(Field.read(path, "v"), "x"), 1e-4)
  end)
end)

describe("a grid mapping", function()
  local function mapped(mapping, xs, ys, units)
    mapping[1] = "int crs"
    return file({ mapping, { "xc", xs, units = units or "m" }, { "yc", ys, units = units or "m" },
      { "v(yc, xc)", 1, grid_mapping = "crs" } })
  end

  it("gives the polar stereographic positions of SINMOD's files, in km too", function()
    local radius, x, y = 6370, -2200, -1900
    local field = Field.read(mapped({ grid_mapping_name = "polar_stereographic", standard_parallel = 60.0,
      straight_vertical_longitude_from_pole = 58.0, latitude_of_projection_origin = 90.0, earth_radius = 6370e3,
      false_easting = 2500.0, false_northing = 2000.0 }, { 300, 301 }, { 100, 101 }, "km"), "v")
    local lat = 90 - 2 * math.deg(math.atan(math.sqrt(x * x + y * y) / radius / (1 + math.sin(math.rad(60)))))
    close({ lat, 58 + math.deg(math.atan(x, -y)) }, position(field, 1, 1), 1e-9)
    assert.same({ 299500, 300500, 301500 }, field.grid.edges.x)
  end)

  it("may be CF's parameters, a PROJ string, a code or WKT", function()
    local wkt = 'PROJCS["UTM 32N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
      .. 'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],'
      .. 'PARAMETER["central_meridian",9],PARAMETER["scale_factor",0.9996],PARAMETER["false_easting",500000],'
      .. 'UNIT["metre",1]]'
    local northing = 0.9996 * 6654072.82 -- the meridian's length from the equator to 60 N
    for _, mapping in ipairs({ { crs_wkt = wkt }, { epsg_code = "EPSG:32632" },
      { proj4 = "+proj=utm +zone=32 +ellps=WGS84 +towgs84=0,0,0 +units=km" },
      { grid_mapping_name = "transverse_mercator", longitude_of_central_meridian = 9.0, false_easting = 5e5,
        scale_factor_at_central_meridian = 0.9996 } }) do
      close({ 60, 9 }, position(Field.read(mapped(mapping, { 5e5, 5.1e5 }, { northing, 7e6 }), "v"), 1, 1), 1e-8)
    end
  end)

  it("may have its x and y as arrays, turned or not", function()
    local function read(angle)
      local cos, sin = math.cos(angle), math.sin(angle)
      return Field.read(forecast.file({ lengths = { M = 4, N = 3 }, { "v(N, M)", 1, grid_mapping = "crs" },
        { "crs", 0, epsg_code = "EPSG:32632" },
        { "E(N, M)", function(at) return 5e5 + 100 * (at.M - 2) * cos - 50 * (at.N - 1) * sin end,
          standard_name = "projection_x_coordinate", units = "m" },
        { "F(N, M)", function(at) return 100 * (at.M - 2) * sin + 50 * (at.N - 1) * cos end,
          standard_name = "projection_y_coordinate", units = "m" } }), "v").grid
    end
    support.close({ 499850, 499950, 500050, 500150, 500250 }, read(0).edges.x, 1e-12)
    local turned = read(0.5)
    support.close({ 400, 150 }, { 0.9996 * turned.edges.x[5], 0.9996 * turned.edges.y[4] }, 1e-6)
    support.close({ 0, 9 }, { turned:latlon({ i = 2, j = 1, k = 1 }) }, 1e-9, 1) -- the origin of UTM zone 32
  end)

  it("may be a rotated pole", function()
    local field = Field.read(mapped({ grid_mapping_name = "rotated_latitude_longitude",
      grid_north_pole_latitude = 30.0, grid_north_pole_longitude = -170.0 }, { 0, 0.1 }, { 0, 0.1 }, "degrees"), "v")
    close({ 60, 10 }, position(field, 1, 1), 1e-9)
    close({ 60.1, 10 }, position(field, 1, 2), 1e-9)
    close({ EAST_AT_60 / 5, NORTH_AT_60 / 10 }, { width(field, "x"), width(field, "y") }, 1e-4)
  end)

  it("finds a small box in a large projected grid", function()
    local path = file({ { "int crs", epsg_code = "EPSG:32632" }, { "x", steps(4e5, 100, 2001), units = "m" },
      { "y", steps(6551400, 100, 2001), units = "m" }, { "byte v(y, x)", grid_mapping = "crs" } })
    local edges = Field.read(path, "v", { lat = { 59.999, 60.001 }, lon = { 8.998, 9.002 } }).grid.edges
    assert.same({ { 499850, 499950, 500050, 500150 }, 6651250, 6651550 }, { edges.x, edges.y[1], edges.y[#edges.y] })
  end)

  it("warns where it distorts, is unknown, or would open a file", function()
    assert.matches("projection distorts distances by up to 50%%",
      forecast.warnings(mapped({ epsg_code = "EPSG:3857" }, { 0, 100 }, { 8399738, 8399838 }), "v"))
    for _, mapping in ipairs({ { grid_mapping_name = "flat" }, { proj4 = "+proj=utm +zone=32 +nadgrids=some.gsb" } }) do
      assert.matches("so the grid has no latitudes", forecast.warnings(mapped(mapping, { 0, 1 }, { 0, 1 }), "v"))
    end
  end)
end)
