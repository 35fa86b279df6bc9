-- A route as legs, lawnmowers in degrees and at a slant, and the files that vehicles load.
local json = require("dkjson")
local support = require("support")

local function column(list, key)
  local values = {}
  for n, item in ipairs(list) do values[n] = item[key] end
  return values
end

local function same_route(expected, actual)
  assert.equal(#expected.waypoints, #actual.waypoints)
  for n, point in ipairs(actual.waypoints) do
    for key, tolerance in pairs({ lat = 1e-8, lon = 1e-8, z = 1e-9 }) do
      assert.near(expected.waypoints[n][key], point[key], tolerance)
    end
  end
  assert.same(column(expected.legs, "turns"), column(actual.legs, "turns"))
  assert.same({ expected.speed, expected.depart, expected.noise }, { actual.speed, actual.depart, actual.noise })
end

local function written(route, name, options)
  local file = support.temporary(name)
  route:write(file, options)
  return file, support.read(file)
end

local function at(lat, lon, depth) return { lat = lat, lon = lon, depth = depth } end

local mission = Path({
  { from = at(60, 3, 0), to = at(60, 3.01, 3), depths = { 1, 5 } },
  { to = at(60.004, 3.01, 3) },
  { to = at(60.004, 3, 0), depths = { 2, 8 }, pitch = 15 },
  speed = 1.25, depart = "2022-05-11T12:00Z", noise = 0.1,
})

describe("a path's legs", function()
  it("give its waypoints, and come back from them", function()
    local path = Path({ { from = { 0, 0, 1 }, to = { 12, 0, 5 }, depths = { 1, 5 }, pitch = 45 },
      { to = { 12, 9, 2 } } })
    support.close({ 0, 4, 8, 12, 12 }, column(path.waypoints, "x"), 1e-12)
    assert.same({ 1, 5, 1, 5, 2 }, column(path.waypoints, "z"))
    assert.same({ from = { x = 0, y = 0, z = 1 }, to = { x = 12, y = 0, z = 5 }, depths = { 1, 5 }, pitch = 45,
      turns = 2 }, path.legs[1])
    assert.same({ 2, { 2, 5 }, 0 }, { #path.legs, path.legs[2].depths, path.legs[2].turns })
    assert.same(path.waypoints, Path(path.legs).waypoints)
    same_route(mission, Path(mission.legs, { speed = 1.25, depart = mission.depart, noise = 0.1 }))
  end)

  it("are one yo-yo for Path.yoyo, also when it is cut short", function()
    local yoyo = Path.yoyo({ from = { 0, 0 }, to = { 3000, 1000 }, depths = { 1, 5 } })
    for _, path in ipairs({ yoyo, yoyo:truncate(7) }) do
      assert.same({ 1, { 1, 5 }, 10 }, { #path.legs, path.legs[1].depths, path.legs[1].pitch })
    end
  end)

  it("do not join swings that differ", function()
    assert.equal(2, #Path({ { 0, 0, 1 }, { 50, 0, 5 }, { 100, 1, 1 } }).legs)
    assert.equal(2, #Path({ { 0, 0, 1 }, { 50, 0, 5 }, { 101, 0, 1 } }).legs)
  end)

  it("outlast every file", function()
    for _, name in ipairs({ "a.csv", "a.geojson", "a.gpx", "a.kml" }) do
      assert.same(column(mission.legs, "turns"), column(Path.read((written(mission, name))).legs, "turns"))
    end
  end)

  it("must join up, and have a band", function()
    local first = { from = { 0, 0, 1 }, to = { 50, 0, 1 } }
    support.fails("leg 2 begins 10 m from the end of leg 1", Path, { first, { from = { 60, 0, 1 }, to = { 0, 0, 1 } } })
    support.fails("leg 2: depths must be {top, bottom}", Path, { first, { to = { 0, 0, 1 }, depths = 3 } })
    support.fails("over 200000 waypoints", Path, { first, { to = { 0, 0, 1 }, depths = { 1, 1 + 1e-9 } } })
  end)
end)

describe("a lawnmower", function()
  it("takes degrees, across the date line too", function()
    local lawn = Path.lawnmower({ lat = { 60, 60.002 }, lon = { 179.995, -179.995 }, depths = { 1, 3 }, spacing = 100 })
    local points = lawn.waypoints
    support.close({ 60, 179.995, 180.005 }, { points[1].lat, points[1].lon, points[2].lon }, 1e-12)
    assert.near(100 / 111412, points[3].lat - 60, 1e-8) -- the metres in a degree of latitude there
    assert.near(10, lawn.pitch, 0.01)
  end)

  it("lays its lines at an azimuth, within the rectangle", function()
    for _, azimuth in ipairs({ 0, 30, 90, 135, 180, 250, -90 }) do
      local points = Path.lawnmower({ x = { 0, 400 }, y = { 300, 0 }, depths = 1, spacing = 40, azimuth = azimuth })
        .waypoints
      local east, north = math.sin(math.rad(azimuth)), math.cos(math.rad(azimuth))
      assert.is_true(#points >= 16)
      for n = 2, #points do
        local dx, dy = points[n].x - points[n - 1].x, points[n].y - points[n - 1].y
        assert.near(n % 2 * 40, math.abs(dx * north - dy * east), 1e-9)
        if n % 2 == 0 then assert.equal(n % 4 == 2, dx * east + dy * north > 0) end
        assert.is_true(math.abs(points[n].x - 200) <= 200 and math.abs(points[n].y - 150) <= 150)
      end
    end
    support.fails("not both", Path.lawnmower, { x = { 0, 1 }, lat = { 0, 1 }, depths = 1, spacing = 1 })
  end)
end)

describe("an IMC plan", function()
  local IMC = { format = "imc" }
  local function data(text) return column(json.decode(text).maneuvers, "data") end

  it("has a manoeuvre a leg, in radians and depths", function()
    local text = select(2, written(mission, "fjord.json", IMC))
    local plan, steps = json.decode(text), data(text)
    assert.same({ "Goto", "YoYo", "Goto", "YoYo", "PopUp" }, column(steps, "abbrev"))
    assert.same({ "PlanSpecification", "fjord", "Goto1" }, { plan.abbrev, plan.plan_id, plan.start_man_id })
    assert.same({ abbrev = "PlanTransition", source_man = "YoYo4", dest_man = "PopUp5", conditions = "ManeuverIsDone",
      actions = {} }, plan.transitions[4])
    local yoyo = steps[2]
    support.close({ math.pi / 3, 3.01 * math.pi / 180 }, { yoyo.lat, yoyo.lon }, 1e-14)
    assert.same({ 3, 2, 1, 1.25, 0 }, { yoyo.z, yoyo.amplitude, yoyo.z_units, yoyo.speed, yoyo.speed_units })
    assert.near(math.atan((5 + 23 * 4 + 2 - 4) / 558), yoyo.pitch, 1e-5)
  end)

  it("reads back as the same route, for a fleet too", function()
    same_route(mission, Path.read((written(mission, "plan.json", IMC))))
    local lawn = Path.lawnmower({ lat = { 63, 63.004 }, lon = { 10, 10.01 }, depths = 1, spacing = 90, azimuth = 20 })
    local swung = Path.yoyo({ along = lawn, depths = { 0, 6 }, minutes = 60 })
    local fleet = Path.read((written(Path.together({ mission, swung }), "two.json", IMC)), { route = "all" })
    same_route(mission, fleet[1])
    assert.equal(#swung.waypoints, #fleet[2].waypoints)
    assert.near(swung.length, fleet[2].length, 0.01)
  end)

  it("reads back onto a grid to a millimetre, whatever the legs", function()
    math.randomseed(1)
    local random = math.random
    local grid = Grid({ cells = { 4, 4, 2 }, x = { 5.6e5, 5.63e5 }, y = { 7.03e6, 7.033e6 }, z = { 0, 20 },
      crs = "EPSG:32632" })
    for _ = 1, 100 do
      local given, x, y = { grid = grid }, 561500, 7031500
      for n = 1, 6 do
        local reach, from = random(2) == 1 and 80 or 450, n == 1 and { x, y, 0 } or nil
        x, y = x + reach * (random() - 0.5), y + reach * (random() - 0.5)
        given[n] = { from = from, to = { x, y, ({ 0, 0.1, 5.3, 10 * random() })[random(4)] },
          depths = { ({ 0, 0.1, 2 })[random(3)], ({ 5.3, 9 })[random(2)] } }
      end
      local path = Path(given)
      local back = Path.read((written(path, "random.json", IMC)), { grid = grid })
      assert.equal(6, #path.legs)
      assert.same(column(path.legs, "turns"), column(back.legs, "turns"))
      for _, key in ipairs({ "x", "y", "z" }) do
        local expected = column(path.waypoints, key)
        for n, value in ipairs(column(back.waypoints, key)) do assert.near(expected[n], value, 1e-3) end
      end
    end
  end)

  it("has no YoYo whose band meets the bed", function()
    local function count(wet)
      local grid = Grid({ cells = { 20, 2, 6 }, x = { 5e5, 500200 }, y = { 7e6, 7000020 }, z = { 0, 6 },
        crs = "EPSG:32632", wet = wet })
      local path = Path({ { 500005, 7000005, 1 }, { 500055, 7000005, 5 }, { 500105, 7000005, 1 },
        { 500155, 7000005, 5 }, grid = grid })
      return #data(select(2, written(path, "shoal.json", IMC)))
    end
    assert.equal(2, count(nil))
    assert.equal(4, count(function(x, _, z) return z < 3 or math.abs(x - 500105) > 6 end))
  end)

  local function edited(change, options)
    local plan = json.decode((select(2, written(mission, "plan.json", IMC))))
    change(plan, column(plan.maneuvers, "data"))
    return Path.read(support.write(support.temporary("edited.json"), json.encode(plan)), options)
  end

  it("of another program is flown at its pitch, in the order of its transitions", function()
    local leg = edited(function(plan, steps)
      steps[2].custom, steps[2].pitch = "", "0.2"
      plan.maneuvers[1], plan.maneuvers[2] = plan.maneuvers[2], plan.maneuvers[1]
    end).legs[1]
    support.close({ 1, 5, math.deg(0.2) }, { leg.depths[1], leg.depths[2], leg.pitch }, 1e-6)
  end)

  it("is refused where it is no route", function()
    support.fails("is a Loiter", edited, function(_, steps) steps[3].abbrev = "Loiter" end)
    support.fails("not a depth", edited, function(_, steps) steps[3].z_units = 2 end)
    support.fails("rpm", edited, function(_, steps) steps[3].speed_units = 1 end)
    support.fails("radians", edited, function(_, steps) steps[3].lat = 60 end)
    support.fails("loops back", edited, function(plan) plan.transitions[4].dest_man = "Goto1" end)
    support.fails("no transition leads", edited, function(plan) plan.transitions[4] = nil end)
    support.fails("must end in .json", written, mission, "plan.csv", IMC)
  end)
end)

describe("a behaviour file", function()
  local path = Path({ at(60, 5.5, 0), at(60, 5.51, 2.5), at(60.001, 5.51, 1), speed = 2 })
  local function points(options)
    local values = {}
    for value in select(2, written(path, "a.bhv", options)):match("points +=([^}]*)"):gmatch("[-%d.]+") do
      values[#values + 1] = tonumber(value)
    end
    return values
  end

  it("has metres east and north of its origin, and a depth for each waypoint", function()
    support.close({ 0, 0, 558, 0, 558, 111.41 }, points({ utm = false }), 0.02 / 558, 558)
    assert.near(-111.41, points({ origin = { lat = 60.001, lon = 5.5 }, utm = false })[2], 0.01)
    local text, depths = select(2, written(path, "a.bhv")), {}
    for index, depth in text:gmatch("condition = PLUME_INDEX = (%d+).-depth += (%S+)") do
      depths[tonumber(index) + 1] = tonumber(depth)
    end
    assert.same({ 0, 2.5, 1 }, depths)
    assert.matches("LatOrigin = 60.00000000 and LongOrigin = 5.50000000", text, 1, true)
  end)

  it("follows UTM by default, whose north is turned by the longitude from its meridian times sin(lat)", function()
    local utm = points() -- off Bergen, in the widened zone 32
    assert.near((5.505 - 9) * math.sin(math.rad(60)), math.deg(math.atan(utm[4], utm[3])), 0.005)
  end)

  it("keeps a name as text, as an IMC plan does", function()
    local name = 'a"b\n}\ninitialize DEPLOY = true \\'
    assert.matches('^// Plume route "a"b_}_initialize DEPLOY = true \\": [^\n]*%.\n',
      (select(2, written(path, "a.bhv", { name = name }))))
    assert.equal((name:gsub("\n", "_")),
      json.decode((select(2, written(path, "a.json", { format = "imc", name = name })))).plan_id)
    support.fails("one vehicle", written, Path.together({ path, path }), "a.bhv")
  end)
end)
