-- Clearance, altitude and closed areas: in plans, and in the findings of path:check.
local oracle = require("route_oracle")
local support = require("support")

local function prior_on(grid)
  return Model(grid, "SA", { sd = 1, range = { 300, 250, 3 }, noise = 0.2 }):prior(0, { calibrate = false })
end

local function box(west, south, east, north)
  return { { west, south }, { east, south }, { east, north }, { west, north } }
end

--- Land north of y = 400, and a bed at 2 m east of x = 500, else at 4 m.
local function wet(x, y, z) return y < 400 and z < (x > 500 and 2 or 4) end
local bay = Grid({ cells = { 14, 10, 5 }, x = { 0, 700 }, y = { 0, 500 }, z = { 0, 5 }, wet = wet })
local prior = prior_on(bay)

describe("a plan", function()
  local function random_mission()
    local function between(low, high) return low + (high - low) * math.random() end
    local phase, isle = between(0, 6), { between(100, 600), between(100, 400), between(30, 80) }
    local grid = Grid({ cells = { 14, 10, 4 }, x = { 0, 700 }, y = { 0, 500 }, z = { 0, 4 }, wet = function(x, y, z)
      return y > 30 * z + 50 * math.sin(x / 90 + phase) and math.sqrt((x - isle[1]) ^ 2 + (y - isle[2]) ^ 2) > isle[3]
    end })
    local function place() return { between(20, 680), between(150, 480), between(0, 1.5) } end
    local mission = { avoid = {}, clearance = math.random(0, 2) * 12, altitude = math.random(0, 2) * 0.6,
      minutes = between(6, 14), speed = between(1, 2), pitch = between(3, 20), depart = 1000, effort = 0.03,
      start = math.random() < 0.8 and place() or nil }
    mission.finish = mission.start and ({ mission.start, place() })[math.random(3)]
    for n = 1, math.random(3) do
      local centre, star, turn = place(), {}, math.random(2) * 2 - 3
      for k = 1, 7 do
        local angle, radius = turn * 2 * math.pi * k / 7, between(10, 90)
        star[k] = { centre[1] + radius * math.cos(angle), centre[2] + radius * math.sin(angle) }
      end
      mission.avoid[n] = star
    end
    local function tide()
      local size, frames = between(-0.8, 0.8) * mission.speed, {}
      for n = 1, 4 do
        local function flow(x, y, z) return size * math.cos(n + x / 300 - y / 200) / (1 + z / 4) end
        frames[n] = Field(grid, flow):values()
      end
      return Field(grid, frames, { times = { 900, 1200, 1500, 3000 } })
    end
    mission.current = ({ { tide(), tide() }, { between(-0.6, 0.6), between(-0.6, 0.6) } })[math.random(3)]
    return grid, mission
  end

  it("breaks no limit and is in time, on random coasts with random polygons and currents", function()
    local planned, cases = 0, tonumber(os.getenv("PLUME_TEST_CASES")) or 40
    for seed = 1, cases do
      math.randomseed(seed)
      local grid, mission = random_mission()
      local belief = prior_on(grid)
      local found, path = pcall(belief.plan, belief, mission)
      if found then
        planned = planned + 1
        assert.same({ seed }, { seed, (oracle.fault(path, grid, mission)) })
        assert.same({}, path:check({ avoid = mission.avoid, clearance = mission.clearance, altitude = mission.altitude,
          pitch = mission.pitch }))
        assert.is_true(path.minutes <= mission.minutes)
      else
        assert.truthy(path:find("the start, {") or path:find("the finish"), path)
      end
    end
    assert.is_true(planned > cases / 2)
  end)

  it("keeps depths, an area, surfacings, places and a separation too, on the same coasts", function()
    local planned, cases = 0, tonumber(os.getenv("PLUME_TEST_CASES")) or 40
    for seed = 1, cases do
      math.randomseed(seed)
      local grid, mission = random_mission()
      local function sometimes(value) return math.random() < 0.6 and value or nil end
      mission.minutes, mission.avoid, mission.vehicles = 2 * mission.minutes, { mission.avoid[1] }, math.random(2)
      mission.depths, mission.surface_every = sometimes({ 0, 1.5 + math.random() }), sometimes(1 + 4 * math.random())
      mission.within = sometimes({ { { 5, 100 }, { 350, 100 + 150 * math.random() }, { 695, 100 }, { 695, 495 },
        { 5, 495 } } })
      mission.via = sometimes({ { math.random(200, 350), math.random(260, 450) }, { math.random(350, 500), 300, 1 } })
      mission.separation, mission.region = math.random(10, 50), sometimes(box(200, 200, 700, 500))
      local belief = prior_on(grid)
      local found, fleet = pcall(belief.plan, belief, mission)
      if found then
        planned = planned + 1
        local trails, limits = {}, {}
        for n, path in ipairs(fleet) do
          local fault, _, trail = oracle.fault(path, grid, mission)
          assert.same({ seed }, { seed, fault })
          trails[n] = trail
        end
        local least = oracle.least_distance(trails[1], trails[2] or { { time = math.huge } },
          { mission.start, mission.finish }, 2 * mission.separation + 0.5)
        assert.is_true(least >= mission.separation - 0.1, ("seed %d: %g m"):format(seed, least))
        for key in ("avoid clearance altitude pitch depths within surface_every via separation"):gmatch("%S+") do
          limits[key] = mission[key]
        end
        assert.same({}, fleet:check(limits))
      else
        assert.truthy(fleet:find("the start, {") or fleet:find("the finish") or fleet:find("via"), fleet)
      end
    end
    assert.is_true(planned > cases / 3, planned)
  end)

  it("is caught by that same check when it is made without the limits", function()
    local path = prior:plan({ start = { 50, 50, 0.5 }, minutes = 20, effort = 0.05 })
    for fault, limits in pairs({ land = { clearance = 200 }, bed = { altitude = 1.6 }, late = { current = { 0.9, 0 } },
      closed = { avoid = { box(100, -10, 110, 500) } }, depths = { depths = { 0, 0.6 } }, via = { via = { { 1, 1 } } },
      within = { within = { box(0, 0, 100, 100) } }, surface = { surface_every = 5 } }) do
      limits.minutes, limits.speed, limits.pitch = 20, 1.5, 90
      assert.equal(fault, oracle.fault(path, bay, limits))
    end
  end)

  it("still counts closed water in its goal", function()
    local west = Path.lawnmower({ x = { 10, 290 }, y = { 25, 375 }, depths = { 0.5, 1.5, 2.5, 3.5 }, spacing = 50 })
    local known = prior:condition(west:fly(prior:mean(), { noise = 0.01, seed = 1 }))
    local path = known:plan({ start = { 20, 200, 0.5 }, minutes = 8, avoid = { box(310, -10, 710, 510) },
      effort = 0.1 })
    local found = known:assess(path)
    assert.is_true(found.map:get({ 375, 200, 1.5 }) > 10 * found.map:get({ 125, 200, 1.5 }))
  end)

  it("gets through a gap that holds no cell's centre, and round a corner in just the time", function()
    local mission = { start = { 100, 100, 0.5 }, finish = { 400, 100, 0.5 }, minutes = 8, speed = 1.5, pitch = 10,
      avoid = { box(200, -10, 300, 292), box(200, 308, 300, 510) }, clearance = 2, effort = 0.02 }
    assert.is_nil(oracle.fault(prior:plan(mission), bay, mission))
    mission.avoid, mission.clearance = { box(200, -10, 300, 200) }, nil
    mission.minutes = 1.005 * (100 + 2 * math.sqrt(2) * 100) / 1.5 / 60
    assert.is_nil(oracle.fault(prior:plan(mission), bay, mission))
  end)

  it("names what makes it impossible", function()
    local function fails(text, options)
      options.start = options.start or { 100, 100, 1 }
      support.fails(text, prior.plan, prior, options)
    end
    local lane = box(200, -10, 300, 510)
    lane.name = "ferry"
    fails('the start, {250, 100, 1}, is inside the closed area "ferry"', { start = { 250, 100, 1 }, avoid = { lane } })
    fails('is 100 m from the closed area "ferry", and the clearance is 120 m', { avoid = { lane }, clearance = 120 })
    fails("the finish, {50, 380, 1}, is 20 m from land", { finish = { 50, 380, 1 }, clearance = 30 })
    fails("is 3 m above the bed, and the altitude must be 3.5 m", { altitude = 3.5 })
    fails("to the finish within the pitch limit, outside the closed areas", { finish = { 400, 100, 1 }, avoid = lane })
    fails("takes 10 minutes at 1.5 m/s in that current", { finish = { 400, 100, 1 }, minutes = 9, current = { -1, 0 } })
    fails("the current at the start, 2 m/s, is as fast as the vehicle", { current = { 1.2, 1.6 } })
    fails("broken polygon: Self-intersection at x 5, y 5",
      { avoid = { { { 0, 0 }, { 10, 10 }, { 10, 0 }, { 0, 10 } } } })
    fails("three corners", { avoid = { { { 0, 0 }, { 10, 10 } } } })
    fails("point 2 is not two finite numbers", { avoid = { { { 0, 0 }, { 0 / 0, 1 }, { 1, 1 } } } })
    fails("clearance must be 0 or a positive number", { clearance = -1 })
    fails("cannot have the key ferry", { avoid = { ferry = lane } })
    support.fails("no cell open", prior.plan, prior, { avoid = { box(-10, -10, 800, 800) } })
    support.fails("where it is weakest, 2 m/s", prior.plan, prior, { current = { 2, 0 } })
  end)
end)

describe("path:check", function()
  it("finds nothing in a sound route, and each fault between waypoints that are sound", function()
    local path = Path({ { 100, 100, 1 }, { 400, 100, 1 }, { 400, 370, 1.8 }, { 600, 300, 1.5 } })
    assert.same({}, path:check({ grid = bay, clearance = 30, altitude = 0.35, avoid = { box(200, 130, 300, 200) } }))
    assert.same({
      "leg 1 is inside closed area 1 at x = 200, y = 100",
      "leg 2 is 30 m from land at x = 400, y = 370, and the clearance is 40 m; the same fault is on leg 3",
      "leg 3 is 0.35 m above the bed at x = 500, y = 335, and the altitude must be 0.5 m",
    }, path:check({ grid = bay, clearance = 40, altitude = 0.5, avoid = { box(200, 50, 300, 200) } }))
  end)

  it("reports land, the bed and the grid's edge, where other calls fail", function()
    local path = Path({ { 100, 300, 3 }, { 100, 450, 3 }, { 400, 300, 3 }, { 600, 300, 3 }, { 800, 300, 1 } })
    assert.matches("^leg 1 goes over land at x = 100, y = 400.*\nleg 3 .* the bed at x = 500.*\nleg 4 goes out",
      tostring(path:check({ grid = bay })))
    support.fails("altitude needs the bed", path.check, path, { altitude = 1 })
  end)

  it("reports a current that is too fast, and the pitch that one astern takes", function()
    local path = Path({ { 0, 0, 0 }, { 100, 0, 15 }, { 0, 0, 15 } })
    assert.matches("^leg 1 meets a current of 2 m/s.*turn back there\nleg 2 .* cannot fly it$",
      tostring(path:check({ current = { 2, 0 } })))
    assert.same({}, path:check({ pitch = 10 }))
    assert.matches("leg 1 needs a pitch of 14.2 degrees", path:check({ pitch = 10, current = { 1, 0 } })[1])
  end)
end)

describe("closed areas in GeoJSON", function()
  local utm = Grid({ cells = { 10, 10, 2 }, x = { 570000, 571000 }, y = { 7036000, 7037000 }, z = { 0, 2 },
    crs = "EPSG:32632" })

  local function file_of(document)
    return support.write(support.temporary("areas.geojson"), require("dkjson").encode(document))
  end

  --- A closed ring around a box of the grid, in degrees or in its metres.
  local function ring(west, south, east, north, metres)
    local points = box(570000 + west, 7036000 + south, 570000 + east, 7036000 + north)
    points[5] = points[1]
    for n, point in ipairs(metres and {} or points) do
      local lat, lon = utm:latlon({ point[1], point[2], 0 })
      points[n] = { lon, lat, 0 }
    end
    return points
  end

  local function findings(file, from, to)
    local path = Path({ { 570000 + from[1], 7036000 + from[2], 1 }, { 570000 + to[1], 7036000 + to[2], 1 },
      grid = utm })
    return tostring(path:check({ avoid = file, clearance = 20 }))
  end

  it("may have holes and several parts, in any winding, in degrees or in a layer's own system", function()
    for _, crs in ipairs({ "urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::32632" }) do
      local metres = crs:find("EPSG")
      local file = file_of({ type = "FeatureCollection", crs = { type = "name", properties = { name = crs } },
        features = {
        { type = "Feature", properties = { name = "unplaced" } },
        { type = "Feature", properties = { name = "farm" }, geometry = { type = "MultiPolygon", coordinates = {
          { ring(500, 100, 100, 500, metres), ring(400, 200, 200, 400, metres) }, { ring(700, 700, 900, 900, metres) },
        } } } } })
      assert.equal("no findings", findings(file, { 230, 230 }, { 370, 370 }))
      assert.matches('is 10 m from the closed area "farm"', findings(file, { 230, 230 }, { 390, 300 }))
      assert.matches('inside the closed area "farm"', findings(file, { 600, 800 }, { 990, 800 }))
    end
  end)

  it("may reach far beyond the grid, with edges that are straight in degrees", function()
    local lat, lon = utm:latlon({ 570500, 7036500, 0 })
    local file = file_of({ type = "Polygon",
      coordinates = { { { -60, lat }, { 100, lat }, { 100, 85 }, { -60, lat } } } })
    local function south(metres)
      local place = { lat = lat - metres / 111470, lon = lon, depth = 1 }
      return Path({ place, { lat = place.lat - 0.002, lon = lon, depth = 1 } })
    end
    for _, grid in ipairs({ utm, false }) do
      assert.same({}, south(21):check({ grid = grid or nil, avoid = file, clearance = 20 }))
      assert.matches("is 1[89][.%d]* m from", south(19):check({ grid = grid or nil, avoid = file, clearance = 20 })[1])
    end
  end)

  it("may lie across the date line", function()
    local function over(lat)
      return Path({ { lat = lat, lon = 179.97, z = 1 }, { lat = lat, lon = -179.97, z = 1 } })
    end
    for _, east in ipairs({ -179.99, 180.01 }) do
      local area = { { lat = 0, lon = 179.99 }, { lat = 0, lon = east }, { lat = 0.01, lon = east } }
      assert.same({ 1, 0 }, { #over(0.007):check({ avoid = { area } }), #over(0.011):check({ avoid = { area } }) })
    end
  end)

  it("are refused, with the cause, where they cannot be placed or have no inside", function()
    local function fails(text, document)
      support.fails(text, findings, file_of(document), { 1, 1 }, { 2, 2 })
    end
    local open = ring(1, 1, 5, 5)
    open[5] = nil
    fails("does not end where it begins", { type = "Polygon", coordinates = { open } })
    fails("Hole lies outside shell", { type = "Polygon", coordinates = { ring(1, 1, 5, 5), ring(7, 7, 9, 9) } })
    fails("names no crs", { type = "Polygon", coordinates = { ring(1, 1, 5, 5, true) } })
    fails("is a LineString, which has no inside", { type = "LineString", coordinates = open })
    fails("holds no polygon", { type = "FeatureCollection", features = {} })
    support.fails("the grid has no latitudes", prior.plan, prior,
      { avoid = file_of({ type = "Polygon", coordinates = { ring(1, 1, 5, 5) } }) })
  end)
end)
