-- What GeoJSON, GPX and KML say of their own numbers: the crs, the altitude's mode and the planned speed.
local support = require("support")

local function saved(name, text) return support.write(support.temporary(name), text) end
local function read(name, text, options) return Path.read(saved(name, text), options) end

local function geometry(kind, crs, coordinates)
  return ('{"type": "%s", "crs": {"type": "name", "properties": {"name": "%s"}}, "coordinates": %s}')
    :format(kind, crs, coordinates)
end

describe("GeoJSON", function()
  local function start(crs, coordinates)
    return read("a.geojson", geometry("LineString", crs, coordinates)).waypoints[1]
  end

  it("moves degrees on another datum to WGS 84", function()
    -- Airy's meridian at Greenwich lies 0.0016 degrees west of WGS 84's.
    for _, crs in ipairs({ "EPSG:4277", "urn:ogc:def:crs:EPSG::4277", "http://www.opengis.net/def/crs/EPSG/0/4277" }) do
      local point = start(crs, "[[0, 51.4773, -2], [0, 51.48, -2]]")
      assert.near(-0.0016, point.lon, 5e-5)
      assert.near(51.4778, point.lat, 5e-5)
    end
  end)

  it("moves an area so too", function()
    local file = saved("a.geojson", geometry("Polygon", "EPSG:4277", "[[[0, 51.47], [1, 51.47], [0, 52], [0, 51.47]]]"))
    assert.near(-0.0016, require("plume.path.areas").read(file, true, "test")[1][1][1], 5e-5)
  end)

  it("takes the unit and the direction of a compound system's third axis", function()
    for crs, third in pairs({ ["urn:ogc:def:crs,crs:EPSG::32631,crs:EPSG::5714"] = -3.048, ["EPSG:32631+5715"] = 3.048,
      ["EPSG:32631+8050"] = -10 }) do
      local point = start(crs, ("[[500000, 0, %g], [500000, 100, 0]]"):format(third))
      support.close({ 3, 3.048 }, { point.lon, point.z }, 1e-9)
    end
  end)

  it("takes the crs of a geometry within a feature", function()
    local line = geometry("LineString", "EPSG:32631", "[[500000, 0, -1], [500000, 100, -1]]")
    assert.near(3, read("a.geojson", ('{"type": "Feature", "geometry": %s}'):format(line)).waypoints[1].lon, 1e-9)
  end)

  it("refuses a crs that it cannot place", function()
    support.fails("is not known", start, "EPSG:1", "[[0, 0, 0], [1, 1, 0]]")
    support.fails("no way from", start, "+proj=longlat +ellps=bessel", "[[0, 0, 0], [1, 1, 0]]")
  end)

  it("gives back every bit of a number", function()
    local file, place = support.temporary("b.geojson"), { lat = 60 + 1 / 3, lon = 1e-5 / 7, depth = 0.1 + 0.2 }
    Path({ place, { lat = 60.3, lon = 0, depth = 1 }, speed = 4 / 3 }):write(file)
    local back = Path.read(file)
    local point = back.waypoints[1]
    assert.same({ place.lat, place.lon, place.depth, 4 / 3 }, { point.lat, point.lon, point.z, back.speed })
  end)

  it("is read in the encoding that is given", function()
    local text = '{"type": "Feature", "properties": {"name": "\xc6"}, "geometry": '
      .. '{"type": "LineString", "coordinates": [[3, 60, -1], [3, 61, -1]]}}'
    assert.equal(2, #read("a.geojson", text, { encoding = "KOI8-R", route = "ф" }).waypoints)
  end)
end)

describe("KML", function()
  local function depth(inside, options, coordinates)
    return read("a.kml", ('<kml xmlns:gx="urn:gx"><Placemark><LineString>%s<coordinates>%s</coordinates></LineString>'
      .. "</Placemark></kml>"):format(inside, coordinates or "3,60,-40 3,60.01,-50"), options).waypoints[1].z
  end
  local absolute = "<altitudeMode> absolute </altitudeMode>"

  it("has no depths where it is clamped or measured from the sea floor", function()
    for _, mode in ipairs({ "", "<altitudeMode>clampToGround</altitudeMode>",
      absolute .. "<gx:altitudeMode>relativeToSeaFloor</gx:altitudeMode>" }) do
      assert.equal(1, depth(mode, { depth = 1 }))
      support.fails("as its altitudeMode is", depth, mode)
    end
  end)

  it("has depths where its altitudes are heights", function()
    assert.equal(40, depth("<altitudeMode>relativeToGround</altitudeMode>"))
    assert.equal(38, depth(absolute .. "<gx:altitudeOffset>2</gx:altitudeOffset>"))
  end)

  it("refuses an unknown mode, and positions that run together", function()
    support.fails("no altitudeMode", depth, "<altitudeMode>deep</altitudeMode>")
    support.fails("is not a longitude", depth, absolute, nil, "3,60,-1,3,61,-1 3,62,-1")
  end)

  it("reads a run of a million spaces", function()
    assert.equal(4, depth(absolute, nil, "3,60,-4" .. (" "):rep(1e6) .. "3,61,-4"))
  end)
end)

describe("GPX from OpenCPN", function()
  local function speed(description, legs, given)
    local point = '<rtept lat="6%d" lon="3"><extensions><o:rte_properties planned_speed="%g"/></extensions></rtept>'
    return read("a.gpx", ('<gpx xmlns:o="http://www.opencpn.org"><rte><desc>%s</desc><extensions><o:planned_speed>3.60'
      .. "</o:planned_speed></extensions>%s</rte></gpx>"):format(description,
      point:rep(3):format(0, 0, 1, legs[1], 2, legs[2])), { depth = 1, speed = given }).speed
  end

  it("has the knots of its route, or of its legs", function()
    support.close({ 1.852, 0.926 }, { speed("", { 0, 0 }), speed("", { 1.8, 1.8 }) }, 1e-12)
  end)

  it("needs the option where it gives two speeds", function()
    support.fails("the speed changes", speed, "", { 0, 2 })
    support.fails("planned_speed 3.6 knots", speed, "1 m/s, 5 minutes", { 0, 0 })
    assert.equal(2, speed("1 m/s, 5 minutes", { 0, 2 }, 2))
  end)
end)
