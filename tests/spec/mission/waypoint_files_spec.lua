-- Routes through files: their times, several at once, GPX and KML as others write them, and the date line.
local support = require("support")

local FORMATS = { "csv", "geojson", "gpx", "kml" }

local function coordinates(path)
  local values = {}
  for _, point in ipairs(path.waypoints) do
    table.move({ point.lat, (point.lon + 180) % 360, point.z + 1 }, 1, 3, #values + 1, values)
  end
  return values
end

local function written(route, extension)
  local file = support.temporary("route." .. extension)
  route:write(file)
  return file, support.read(file)
end

local function read(name, text, options)
  return Path.read(support.write(support.temporary(name), text), options)
end

local places = { { lat = 60, lon = 3, depth = 0.5 }, { lat = 60, lon = 3.01, depth = 2.5 } }

describe("a waypoint file", function()
  local timed = Path(places, { speed = 2, current = { 0.5, 0 }, depart = "2022-05-11T12:00Z" })

  it("of a plain path has format 2", function()
    local path, decode = Path(places, { speed = 2 }), require("dkjson").decode
    local expected, text = decode((support.read("tests/formats/path-1.geojson"))), select(2, written(path, "geojson"))
    expected.features[1].properties = { plume_format = 2, speed = 2, minutes = path.minutes }
    assert.same(expected, (decode(text)))
    assert.matches('"type".*"features".*"type".*"plume_format".*"speed".*"minutes".*"type".*"coordinates"', text)
  end)

  it("gives each arrival, and comes back with its speed and its departure", function()
    for _, extension in ipairs(FORMATS) do
      local file, text = written(timed, extension)
      assert.matches("2022-05-11T12:03:43.20", text, 1, true) -- 558.0 m at 2.5 m/s
      local back = Path.read(file, { current = { 0.5, 0 } })
      support.close(coordinates(timed), coordinates(back), 1e-12)
      support.close({ 2, timed.depart, timed.minutes }, { back.speed, back.depart, back.minutes }, 1e-12)
      assert.matches("come to 3.72 minutes, and the route takes 4.65 in still water",
        select(3, support.plume("-e", ("Path.read(%q)"):format(file))))
    end
    assert.matches(",2,223.20%d\n", select(2, written(Path(places, { speed = 2, current = { 0.5, 0 } }), "csv")))
  end)

  it("holds several vehicles, of which one or all come back", function()
    local fleet = Path.together({ timed, Path({ places[2], places[1], places[2], speed = 1 }) })
    for _, extension in ipairs(FORMATS) do
      local file = written(fleet, extension)
      local all = Path.read(file, { route = "all", current = false })
      assert.same({ 2, 1, timed.depart }, { all[1].speed, all[2].speed, all[1].depart })
      support.close(coordinates(fleet[2]), coordinates(Path.read(file, { route = 2 })), 1e-12)
      support.fails("it holds 2 routes; pick one", Path.read, file)
    end
  end)

  it("opens in the second version of GeoJSON and of CSV", function()
    for _, file in ipairs({ "tests/formats/path-2.geojson", "tests/formats/path-2.csv" }) do
      local fleet = Path.read(file, { route = "all", current = { 0.5, 0 } })
      support.close(coordinates(timed), coordinates(fleet[1]), 1e-12)
      assert.same({ timed.depart, 2, 1 }, { fleet[1].depart, #fleet[2].waypoints, fleet[2].speed })
    end
    assert.equal(0.1, Path.read("tests/formats/path-2.geojson", { route = 2, current = false }).noise)
  end)
end)

describe("the date line", function()
  local function along(...)
    local list = {}
    for n, lon in ipairs({ ... }) do list[n] = { lat = n * n / 100, lon = lon, depth = n } end
    return Path(list)
  end

  it("cuts a line in GeoJSON, which comes back whole", function()
    for _, path in ipairs({ along(179.99, -179.97, 179.98), along(179.99, 180, 180.01), along(180, -179.99),
      along(179.99, -180, 179.98) }) do
      local file, text = written(path, "geojson")
      local geometry = require("dkjson").decode(text).features[1].geometry
      for _, part in ipairs(geometry.type == "LineString" and { geometry.coordinates } or geometry.coordinates) do
        assert.is_true(#part > 1)
        for n = 2, #part do
          assert.is_true(math.abs(part[n][1] - part[n - 1][1]) < 1 and math.abs(part[n][1]) <= 180)
        end
      end
      support.close(coordinates(path), coordinates(Path.read(file)), 1e-9)
    end
    assert.matches("%[180,0.017[45]%d*,%-1.2[45]%d*%]%],%[%[%-180,0.017",
      select(2, written(along(179.99, -179.97), "geojson")))
  end)

  it("is longitude -180 in GPX", function()
    assert.matches('lon="-180"', select(2, written(along(179.99, 180), "gpx")), 1, true)
  end)
end)

describe("a route from a chart", function()
  local expected = coordinates(Path(places))
  local function gpx(body)
    return '<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:o="urn:o">' .. body .. "</gpx>"
  end
  local function points(tag, first, second)
    return ("<%s lon='3' lat='60'>%s</%s><!-- <rtept lat='0' lon='0'/> --><%s\nlat='60.0' lon='3.01'>%s</%s>")
      :format(tag, first, tag, tag, second, tag)
  end
  local function kml(body)
    return '<k:kml xmlns:k="http://www.opengis.net/kml/2.2" xmlns:gx="urn:gx"><Folder>' .. body .. "</Folder></k:kml>"
  end

  it("is a GPX route, or else a track, or else the waypoints", function()
    local heights = { "<ele> -0.5 </ele><extensions><o:ele>9</o:ele></extensions>", "<ele>-2.5</ele>" }
    for _, body in ipairs({ "<wpt lat='1' lon='1'/><rte>" .. points("rtept", table.unpack(heights)) .. "</rte>",
      "<trk><trkseg>" .. points("trkpt", table.unpack(heights)) .. "</trkseg></trk>",
      points("wpt", table.unpack(heights)) }) do
      support.close(expected, coordinates(read("a.GPX", gpx(body))), 1e-12)
    end
  end)

  it("is a KML line, track or series of points", function()
    local mode = "<altitudeMode>absolute</altitudeMode>"
    for _, body in ipairs({
      "<Placemark><MultiGeometry><LineString>" .. mode .. "<coordinates>\n3,60,-0.5\t3.01, 60, -2.5 </coordinates>"
        .. "</LineString></MultiGeometry></Placemark>",
      "<Placemark><gx:Track>" .. mode .. "<gx:coord>3 60 -0.5</gx:coord><gx:coord>3.01 60 -2.5</gx:coord></gx:Track>"
        .. "</Placemark>",
      ("<Placemark><Point>" .. mode .. "<coordinates>%s</coordinates></Point></Placemark>"):rep(2)
        :format("3,60,-.5", "3.01,60,-2.5"),
    }) do
      support.close(expected, coordinates(read("a.kml", kml(body))), 1e-12)
    end
  end)

  it("is GeoJSON in a layer's own system", function()
    local path = read("a.geojson", [=[{"type": "LineString", "coordinates": [[500000, 0, -1], [500000, 999.6, -1]],
      "crs": {"type": "name", "properties": {"name": "EPSG:32631"}}}]=])
    support.close({ 3, 1000 }, { path.waypoints[2].lon, path.length }, 1e-8)
  end)

  it("takes the option depth where it was drawn on the surface", function()
    local drawn = kml("<Placemark><LineString><coordinates>3,60,0 3.01,60,0</coordinates></LineString></Placemark>")
    support.fails("waypoint 1 has no depth", read, "a.kml", drawn)
    assert.equal(2, read("a.kml", drawn, { depth = 2 }).waypoints[2].z)
    assert.equal(2, read("a.gpx", gpx(points("wpt", "<ele>0</ele>", "<ele>1.2</ele>")), { depth = 2 }).waypoints[2].z)
  end)

  it("says what is wrong", function()
    support.fails("not XML", read, "a.gpx", "<gpx><rte>")
    support.fails("not KML, but <gpx>", read, "a.kml", gpx(""))
    support.fails("has neither", read, "a.gpx", gpx("<rte/>"))
    support.fails("lat of waypoint 1", read, "a.gpx", gpx("<wpt lat='60,5' lon='3'/>"), { depth = 1 })
    support.fails("unzip", read, "a.kmz", "PK")
  end)
end)
