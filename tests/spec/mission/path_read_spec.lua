-- Routes as charts, spreadsheets and GIS programs write them.
local support = require("support")
local track_support = require("track_support")

local KNOT = 1852 / 3600

local function csv(lines, options) return Path.read(track_support.file("route.csv", lines), options) end
local function depths(path) return track_support.column(path.waypoints, "z") end

--- A line whose feature has these properties.
local function line(properties, options)
  return Path.read(track_support.file("route.geojson", { ('{"type": "Feature", "properties": {%s}, "geometry": '
    .. '{"type": "LineString", "coordinates": [[10.4, 63.45], ["10.41", "63.45"]]}}'):format(properties) }), options)
end

describe("a route in CSV", function()
  it("has its speed in the units of the heading", function()
    for heading, size in pairs({ speed = 1, ["speed (kn)"] = KNOT, Speed_knots = KNOT, SpeedKts = KNOT,
      ["speed km/h"] = 1 / 3.6,
      ["Speed [cm/s]"] = 0.01, ["speed (m s-1)"] = 1, speed_mps = 1,
      ["speed (mph)"] = 0.44704 }) do
      support.close(3 * size, csv({ "x,y,depth," .. heading, "0,0,1,3", "500,0,1,3" }).speed, 1e-15)
    end
    support.close(3 * KNOT, csv({ "x,y,depth,speed", "m,m,m,kn", "0,0,1,3", "500,0,1," }).speed, 1e-15)
  end)

  it("asks about units that it does not know", function()
    local lines = { "x,y,depth,speed (rpm)", "0,0,1,900", "500,0,1,900" }
    support.fails('the speed is in "rpm"; give it in m/s', csv, lines)
    assert.equal(2, csv(lines, { speed = 2 }).speed)
  end)

  it("warns of a column that may be the speed", function()
    local path = track_support.file("route.csv", { "x,y,depth,leg speed", "0,0,1,2", "500,0,1,2" })
    assert.matches("columns = {speed =", select(3, track_support.run(("Path.read(%q)"):format(path))), 1, true)
  end)

  it("takes the option depth only where it has none", function()
    assert.same({ 1, 1 }, depths(csv({ "lat,lon", "63.45,10.40", "63.45,10.41" }, { depth = 1 })))
    assert.same({ 3.048, 1 }, depths(csv({ "x,y,depth (ft)", "0,0,10", "500,0," }, { depth = 1 })))
    support.fails("could both be the depth", csv, { "x,y,depth (m),depth (ft)", "0,0,1,3", "5,0,1,3" }, { depth = 1 })
  end)

  it("takes the options that its messages name", function()
    local lines = { "X;Y;D;V", "10,40;63,45;2;3", "10,42;63,45;2;3" }
    local path = csv(lines, { columns = { depth = "D", speed = "V" },
      units = { x = "degrees", y = "degrees", speed = "kn" } })
    support.close({ 997.825, 3 * KNOT, 10.42 }, { path.length, path.speed, path.waypoints[2].lon }, 1e-5)
    support.fails('no column "W" for the speed', csv, lines, { depth = 1, columns = { speed = "W" } })
  end)

  it("keeps its rows in their order, whatever their times and flags", function()
    assert.same({ 1, 2 }, depths(csv({ "year,month,day,x,y,z,flag", "2022,5,12,0,0,1,4", "2022,5,11,90,0,2,1" })))
  end)
end)

describe("a route in GeoJSON", function()
  it("has properties in any case, with units, and as text", function()
    for _, properties in ipairs({ '"Speed": 0.5, "DEPTH": 3.048', '"speed": "0,5", "depth": " 3.048"',
      '"speed (km/h)": 1.8, "Depth_ft": 10, "depth_max": 90, "speed_limit": 9',
        '"speed": "50 cm/s", "depth": "10 ft"' }) do
      local path = line(properties)
      support.close({ 0.5, 3.048, 10.41 }, { path.speed, path.waypoints[1].z, path.waypoints[2].lon }, 1e-15)
    end
  end)

  it("says which property it cannot take", function()
    support.fails('the property "Speed" is fast', line, '"Speed": "fast", "depth": 1')
    support.fails('the property "depth (cubits)"', line, '"depth (cubits)": 1')
    support.fails("two properties give the depth", line, '"depth": 1, "Depth": 40')
    assert.equal(2, line('"Speed": "fast", "depth": ""', { speed = 2, depth = 1 }).speed)
  end)

  it("does not take the first of several speeds for all", function()
    local point = '{"type": "Feature", "properties": {"speed": %d}, '
      .. '"geometry": {"type": "Point", "coordinates": [%d, 6, -1]}}'
    support.fails("the speed changes", Path.read, track_support.file("route.json",
      { '{"type": "FeatureCollection", "features": [', point:format(1, 1), ",", point:format(2, 2), "]}" }))
  end)
end)
