local mission = require("mission_support")
local support = require("support")

local function column(path, key)
  local values = {}
  for n, point in ipairs(path.waypoints) do values[n] = point[key] end
  return values
end

local placed = Grid({ cells = { 10, 10, 4 }, x = { 0, 1000 }, y = { 0, 1000 }, z = { 0, 4 },
  positions = function(x, y) return 60 + (0.6 * x + 0.8 * y) / 111412, 179.995 + (0.8 * x - 0.6 * y) / 55800 end })

describe("a path", function()
  it("measures degrees along the geodesic of WGS 84", function()
    -- The meridian from the equator to the pole is 10 001 965.729 m.
    support.close(10001965.729, Path({ { lat = 0, lon = 5, z = 1 }, { lat = 90, lon = 5, z = 1 } }).length, 1e-9)
  end)

  it("knows its length and time, and cannot be changed", function()
    local path = Path({ { 0, 0, 1 }, { x = 30, y = 40, z = 1 }, { 30, 52, 6 }, speed = 0.5 })
    support.close({ 63, 2.1, math.deg(math.atan(5 / 12)) }, { path.length, path.minutes, path.pitch }, 1e-12)
    path.waypoints[1].x = 9
    assert.same({ x = 0, y = 0, z = 1 }, path.waypoints[1])
    support.fails("does not change", function() path.speed = 2 end)
    assert.matches("^Path of 3 waypoints: 63 m, 2.1 minutes at 0.5 m/s", tostring(path))
    support.close({ 0, 18 }, column(path:truncate(1), "x"), 1e-12)
    support.close(63, path:truncate(10).length, 1e-12)
  end)

  it("measures degrees on the ellipsoid, across the date line too", function()
    -- At 60 degrees north a degree of latitude is 111412 m, and one of longitude 55800 m.
    local path = Path({ { lat = 59.995, lon = 179.995, depth = 1 }, { lat = 60.005, lon = 179.995, depth = 1 } })
    support.close(1114.12, path.length, 1e-5)
    path = Path({ { lat = 60, lon = 179.995, depth = 1 }, { lat = 60, lon = -179.995, depth = 1 } })
    support.close({ 558, 180 }, { path.length, path:truncate(path.minutes / 2).waypoints[2].lon }, 1e-5)
  end)

  it("is the same route in metres, degrees and indices", function()
    local field = Field(placed, function(x, y, z) return x + 10 * y + z end)
    local function degrees(x, y, z)
      local lat, lon = placed:latlon({ x, y, z })
      return { lat = lat, lon = lon, depth = z }
    end
    local function measured(path)
      local track, values = path:fly(field), {}
      for n = 1, #track do values[n] = track[n].value end
      return values
    end
    local expected = measured(Path({ { 150, 250, 0.5 }, { 850, 650, 2.5 } }))
    assert.same(expected, measured(Path({ degrees(150, 250, 0.5), degrees(850, 650, 2.5) })))
    assert.same(expected, measured(Path({ { i = 2, j = 3, k = 1 }, degrees(850, 650, 2.5) })))
    support.fails("need a grid", function() return Path({ { i = 2, j = 3, k = 1 }, { 1, 1, 1 } }).length end)
  end)

  it("visits the cells that fine steps along it find, once for each stay", function()
    math.randomseed(1)
    local grid = Grid({ edges = mission.coast().edges })
    local numbers = Field(grid, function(x, y, z) return x + 100 * y + 10000 * z end)
    for _ = 1, 10 do
      local places, expected, found = {}, {}, {}
      for n = 1, 4 do places[n] = { 80 * math.random(), 60 * math.random(), 4 * math.random() } end
      for step = 0, 3 * 3000 - 1 do
        local from, to, share, point = places[step // 3000 + 1], places[step // 3000 + 2], step % 3000 / 2999, {}
        for axis = 1, 3 do point[axis] = from[axis] + share * (to[axis] - from[axis]) end
        if numbers:get(point) ~= expected[#expected] then expected[#expected + 1] = numbers:get(point) end
      end
      local track = Path(places):fly(numbers)
      for n = 1, #track do
        assert.equal(numbers:get(track[n]), track[n].value)
        -- The steps can jump over a corner that is cut for less than one of them.
        if track[n].value == expected[#found + 1] then found[#found + 1] = track[n].value end
      end
      assert.same(expected, found)
      assert.is_true(#track <= #expected + 1 and #track:bin(grid) == #track)
    end
    assert.equal(2, #Path({ { 5, 5, 1.5 }, { 15, 15, 1.5 }, { 15, 15, 1.5 } }):fly(numbers))
  end)

  it("adds the noise that it is told to, by the seed", function()
    local path = Path.yoyo({ from = { 0, 0 }, to = { 1000, 900 }, depths = { 0, 4 }, minutes = 300 })
    local zero = Field(placed, 0)
    local track, squares = path:fly(zero, { noise = 0.5, seed = 3 }), 0
    for n = 1, #track do squares = squares + track[n].value ^ 2 end
    support.close(0.5, math.sqrt(squares / #track), 4 / math.sqrt(2 * #track))
    assert.same({ 0.5, track[9] }, { track.noise, path:fly(zero, { noise = 0.5, seed = 3 })[9] })
    support.close(300 * 60, track[#track].time, 1e-3)
  end)

  it("names the leg that cannot be flown", function()
    local grid = mission.coast()
    local function fails(text, place, pitch)
      support.fails(text, Path, { { 70, 50, 1 }, { 70, 5, 1 }, place, grid = grid, pitch = pitch })
    end
    fails("leg 2, from {70, 5, 1} to {2, 5, 0.5}, goes over land at x = 20, y = 5", { 2, 5, 0.5 })
    fails("leg 2, from {70, 5, 1} to {25, 5, 3}, goes through the bed at x = 35, y = 5, where the water is 2 m",
      { 25, 5, 3 })
    fails("leg 2, from {70, 5, 1} to {90, 5, 1}, goes outside the grid", { 90, 5, 1 })
    fails("leg 2 has a pitch of 45 degrees, and the limit is 20", { 72, 5, 3 }, 20)
    fails("the grid has no latitudes", { lat = 60, lon = 3, depth = 1 })
    fails("the depth of waypoint 3", { 1, 2 })
    support.fails("two waypoints or more", Path, { { 1, 2, 3 } })
    support.fails("speed must be a positive number", Path, { { 1, 2, 3 }, { 2, 2, 3 }, speed = 0 })
    local ashore = Path({ { 70, 5, 0.5 }, { 2, 5, 0.5 } })
    support.fails("Path:fly: leg 1", ashore.fly, ashore, Field(grid, 1))
  end)
end)

describe("a pattern", function()
  it("mows a lawn, and changes depth within the pitch", function()
    local lawn = Path.lawnmower({ x = { 0, 100 }, y = { 50, 0 }, depths = { 1 }, spacing = 25 })
    assert.same({ { 0, 100, 100, 0, 0, 100 }, { 50, 50, 25, 25, 0, 0 } }, { column(lawn, "x"), column(lawn, "y") })
    for _, width in ipairs({ 100, 8, 3 }) do
      local deep = Path.lawnmower({ x = { 0, 20 }, y = { 0, width }, along = "y", depths = { 1, 4, 2 }, spacing = 10 })
      assert.is_true(deep.pitch <= 10 + 1e-9 and deep.pitch > 3)
      assert.same({ x = 20, y = width, z = 2 }, deep.waypoints[#deep.waypoints])
    end
  end)

  it("swings between two depths at the pitch, there and back for a time", function()
    local options = { from = { 0, 0 }, to = { 10, 0, 9 }, depths = { 1, 5 }, pitch = 45, speed = math.sqrt(2) / 60 }
    support.close({ 0, 4, 8, 10 }, column(Path.yoyo(options), "x"), 1e-12)
    support.close({ 1, 5, 1, 3 }, column(Path.yoyo(options), "z"), 1e-12)
    options.minutes = 23
    support.close({ 0, 4, 8, 10, 8, 4, 0, 3 }, column(Path.yoyo(options), "x"), 1e-12)
    local degrees = Path.yoyo({ from = { lat = 60, lon = 3 }, to = { lat = 60, lon = 3.01 }, depths = { 1, 5 } })
    support.close({ 558 / math.cos(math.rad(10)), 10 }, { degrees.length, degrees.pitch }, 1e-5)
  end)

  it("keeps swinging round the corners of another route", function()
    local line = Path({ { 0, 0, 7 }, { 6, 0, 7 }, { 6, 0, 8 }, { 6, 6, 7 }, speed = 2 })
    local yoyo = Path.yoyo({ along = line, depths = { 1, 5 }, pitch = 45 })
    support.close({ 0, 4, 6, 6, 6 }, column(yoyo, "x"), 1e-12)
    support.close({ 0, 0, 0, 2, 6 }, column(yoyo, "y"), 1e-12)
    support.close({ 1, 5, 3, 1, 5 }, column(yoyo, "z"), 1e-12)
    assert.equal(2, yoyo.speed)
    assert.same(yoyo.waypoints, Path.yoyo({ along = { { 0, 0 }, { 6, 0 }, { 6, 6 } }, depths = { 1, 5 }, pitch = 45 })
      .waypoints)
    support.fails("not both", Path.yoyo, { along = line, to = { 1, 1 }, depths = { 1, 5 } })
  end)

  it("refuses what makes no pattern", function()
    support.fails("spacing", Path.lawnmower, { x = { 0, 1 }, y = { 0, 1 }, depths = 1 })
    support.fails("over 200000 waypoints", Path.lawnmower, { x = { 0, 1 }, y = { 0, 1 }, depths = 1, spacing = 1e-9 })
    support.fails("same place", Path.yoyo, { from = { 1, 1 }, to = { 1, 1 }, depths = { 0, 1 } })
  end)
end)

describe("a path's file", function()
  local path = Path({ { 150, 250, 0.5 }, { 850, 150, 2.5 }, { 0, 1000, 0 }, speed = 2, grid = placed })

  it("reads back from CSV and GeoJSON", function()
    for _, name in ipairs({ "route.csv", "route.geojson" }) do
      path:truncate(15):write(support.temporary(name))
      local back = Path.read(support.temporary(name), { grid = placed })
      for _, key in ipairs({ "x", "y", "z" }) do
        support.close(column(path:truncate(15), key), column(back, key), 1e-7)
      end
      assert.equal(2, back.speed)
    end
  end)

  it("gives GPX and KML their own orders of latitude and longitude, and heights", function()
    local short = Path({ { lat = 60, lon = 183, depth = 0 }, { lat = 60.5, lon = -177.25, depth = 2.5 } })
    short:write(support.temporary("route.gpx"))
    short:write(support.temporary("route.kml"))
    local gpx, kml = support.read(support.temporary("route.gpx")), support.read(support.temporary("route.kml"))
    assert.matches('<rtept lat="60.5" lon="-177.25"><ele>-2.5</ele>', gpx, 1, true)
    assert.matches("<coordinates>%s+%-177,60,0%s+%-177.25,60.5,%-2.5%s+</", kml)
  end)

  it("is read in each version, and as other programs write it", function()
    local points = support.write(support.temporary("points.json"), [[{"type": "FeatureCollection", "features": [
      {"type": "Feature", "properties": null, "geometry": {"type": "Point", "coordinates": [3, 60]}},
      {"type": "Feature", "properties": {"depth": 2.5}, "geometry": {"type": "Point", "coordinates": [3.01, 60]}}]}]])
    local sheet = support.write(support.temporary("sheet.csv"),
      "name;Latitude;Longitude;Depth (m);time\nA;60;3;0,5;20\nB;60;3,01;2,5;10\n")
    for _, file in ipairs({ "tests/formats/path-1.csv", "tests/formats/path-1.geojson", points, sheet }) do
      local read = Path.read(file, { depth = 0.5 })
      assert.same({ { 3, 3.01 }, { 0.5, 2.5 } }, { column(read, "lon"), column(read, "z") })
    end
    support.fails("waypoint 1 has no depth", Path.read, points)
  end)

  it("says what is wrong", function()
    local function fails(text, name, content)
      support.fails(text, Path.read, support.write(support.temporary(name), content))
    end
    fails("not JSON", "bad.geojson", '{"type": ')
    fails("not valid GeoJSON", "bad.geojson", "[1, 2]")
    fails("one LineString", "bad.geojson", '{"type": "FeatureCollection", "features": []}')
    fails("above the surface", "bad.geojson", '{"type": "LineString", "coordinates": [[3, 60, 2], [3, 61, 2]]}')
    fails("newer Plume", "bad.geojson", (support.read("tests/formats/path-1.geojson"):gsub('": 1', '": 3')))
    fails("another route", "bad.csv", "x,y,depth\n1,2,3\n4,,3\n5,6,3\n")
    fails("speed changes", "bad.csv", "x,y,depth,speed\n1,2,3,1\n5,6,3,2\n")
    fails("depth", "bad.csv", "x,y\n1,2\n5,6\n")
    local metres = Path({ { 1, 1, 1 }, { 2, 2, 1 } })
    support.fails("needs latitudes and longitudes", metres.write, metres, support.temporary("x.kml"))
    support.fails("must end in", metres.write, metres, support.temporary("x.shp"))
    metres:write(support.temporary("x.geojson"), { grid = placed })
    support.close(metres.length, Path.read(support.temporary("x.geojson")).length, 1e-3)
  end)
end)
