-- Positions are on WGS 84, whatever datum and prime meridian the file has. The answers are gdaltransform's.
local support = require("support")
local forecast = require("forecast_support")

local cdl = forecast.cdl

-- Each is a place in its grid's metres, in the degrees of its own datum, and in those of WGS 84.
local BRITISH = { 651409.903, 313177.270, own = { 52.6575703, 1.7179216 }, gps = { 52.6579786, 1.7160520 } }
local OSLO = { -15000, 605000, own = { 63.4299625, -0.3004776 }, gps = { 63.4303915, 10.4171414 } }
local PARIS = { 600000, 2200000, gps = { 46.7999488, 2.3365336 } }

local function british(extra)
  local mapping = { grid_mapping_name = "transverse_mercator", semi_major_axis = 6377563.396,
    inverse_flattening = 299.3249646, longitude_of_central_meridian = -2.0, latitude_of_projection_origin = 49.0,
    false_easting = 4e5, false_northing = -1e5, scale_factor_at_central_meridian = 0.9996012717 }
  for key, value in pairs(extra) do mapping[key] = value end
  return mapping
end

local function oslo(shift)
  return { grid_mapping_name = "transverse_mercator", semi_major_axis = 6377492.018, inverse_flattening = 299.1528128,
    longitude_of_prime_meridian = 10.72291666666667, longitude_of_central_meridian = 0.0,
    latitude_of_projection_origin = 58.0, scale_factor_at_central_meridian = 1.0, towgs84 = shift }
end

--- Two by two cells of about 100 m, the first at the place. With `degrees` there are arrays of them too.
local function mapped(mapping, place, degrees)
  mapping[1] = "int crs"
  local content = { mapping, { "v(y, x)", { 1, 2, 3, 4 }, grid_mapping = "crs" },
    { "x", { place[1], place[1] + 100 }, units = "m" }, { "y", { place[2], place[2] + 100 }, units = "m" } }
  if degrees then
    local east = 100 / 111500 / math.cos(math.rad(degrees[1]))
    table.insert(content, { "lat(y, x)", function(at) return degrees[1] + (at.y - 1) * 100 / 111300 end })
    table.insert(content, { "lon(y, x)", function(at) return degrees[2] + (at.x - 1) * east end })
  end
  return forecast.file(content)
end

--- To about 2 m, which is what the published shifts of these datums are good to.
local function assert_first_at(expected, path, options)
  local found = { Field.read(path, "v", options).grid:latlon({ i = 1, j = 1, k = 1 }) }
  support.close({ 0, 0 }, { found[1] - expected[1], found[2] - expected[2] }, 2e-5, 1)
end

describe("a projected grid on another datum", function()
  local helmert = "446.448, -125.157, 542.06, 0.15, 0.247, 0.842, -20.489"

  it("is placed on WGS 84, however the file names the datum", function()
    for _, mapping in ipairs({ { epsg_code = "EPSG:27700" }, { epsg_code = "EPSG:7405" }, -- the same, with heights
      british({ towgs84 = cdl(helmert) }), british({ geographic_crs_name = "OSGB36" }),
      british({ horizontal_datum_name = "Ordnance_Survey_of_Great_Britain_1936" }),
      british({ horizontal_datum_name = "OSGB_1936" }), british({ epsg_code = "EPSG:4277" }),
      { proj4 = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy +towgs84="
        .. helmert:gsub(" ", "") } }) do
      assert_first_at(BRITISH.gps, mapped(mapping, BRITISH))
    end
  end)

  it("counts from Greenwich, in degrees", function()
    assert_first_at(OSLO.gps, mapped({ epsg_code = "EPSG:27393" }, OSLO))
    assert_first_at(OSLO.gps, mapped(oslo(cdl("278.3, 93., 474.5, 7.889, 0.05, -6.61, 6.21")), OSLO))
    assert_first_at(PARIS.gps, mapped({ epsg_code = "EPSG:27572" }, PARIS)) -- its own angles are grads
  end)

  it("warns where the datum is not given, and still counts from Greenwich", function()
    local path = mapped(oslo(), OSLO)
    assert.matches("no known datum, so positions may be some hundred metres", forecast.warnings(path, "v"))
    assert_first_at({ OSLO.own[1], OSLO.own[2] + 10.7229167 }, path)
  end)

  it("may have arrays of degrees on either datum", function()
    for code, place in pairs({ ["EPSG:27700"] = BRITISH, ["EPSG:27393"] = OSLO }) do
      assert_first_at(place.gps, mapped({ epsg_code = code }, place, place.own))
      assert_first_at(place.gps, mapped({ epsg_code = code }, place, place.gps))
    end
    assert_first_at(BRITISH.gps, mapped(british({ towgs84 = cdl(helmert) }), BRITISH, BRITISH.own))
  end)

  it("gives waypoints on WGS 84", function()
    local grid = Field.read(mapped({ epsg_code = "EPSG:27393" }, OSLO), "v").grid
    local gpx = support.temporary("oslo.gpx")
    Path({ { OSLO[1], OSLO[2], 0.5 }, { OSLO[1] + 100, OSLO[2], 0.5 }, speed = 1, grid = grid }):write(gpx)
    local lat, lon = support.read(gpx):match('lat="(.-)" lon="(.-)"')
    support.close(OSLO.gps, { tonumber(lat), tonumber(lon) }, 1e-6)
  end)
end)

describe("longitudes and latitudes as axes", function()
  local function geographic(mapping)
    mapping[1], mapping.grid_mapping_name = "int crs", "latitude_longitude"
    return forecast.file({ mapping, { "v(lat, lon)", function(at) return at.lon end, grid_mapping = "crs" },
      { "lon", { 3, 3.001, 3.002 }, units = "degrees_east" }, { "lat", { 56, 56.001 }, units = "degrees_north" } })
  end

  it("are moved from their datum, and ranges mean those of WGS 84", function()
    local path = geographic({ epsg_code = "EPSG:4230" })
    assert_first_at({ 55.9993198, 2.9985365 }, path)
    assert.same({ 2, 2 }, Field.read(path, "v", { lon = { 2.999, 3 } }):values())
  end)

  it("stand as they are on a sphere, but for the prime meridian", function()
    assert_first_at({ 56, 3 }, geographic({ earth_radius = 6371e3, towgs84 = cdl("0., 0., 0.") }))
    assert_first_at({ 56, 13 }, geographic({ earth_radius = 6371e3, longitude_of_prime_meridian = 10.0 }))
    assert.equal("", forecast.warnings(geographic({ earth_radius = 6371e3 }), "v"))
  end)
end)
