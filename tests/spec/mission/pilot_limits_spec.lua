-- Depths, areas to stay in, surfacings, places to pass, regions and separation.
local support = require("support")

local function box(west, south, east, north)
  return { { west, south }, { east, south }, { east, north }, { west, north } }
end

local bay = Grid({ cells = { 14, 10, 5 }, x = { 0, 700 }, y = { 0, 500 }, z = { 0, 5 } })
local prior = Model(bay, "SA", { sd = 1, range = { 200, 150, 3 }, noise = 0.2 }):prior(0, { calibrate = false })

local function plan(options)
  for key, value in pairs({ start = { 100, 100, 0.5 }, minutes = 10, effort = 0.05 }) do
    options[key] = options[key] or value
  end
  return prior:plan(options)
end

describe("a plan for a pilot", function()
  it("starts at the surface from just above it", function()
    assert.equal(0, plan({ start = { 100, 100, -0.2 } }).waypoints[1].z)
    support.fails("the start is outside the grid", plan, { start = { 100, 100, -3 } })
  end)

  it("maps its region better than a plan for all the water does", function()
    local region = box(400, 0, 700, 150)
    local own, general = plan({ region = region }), plan({})
    assert.is_true(prior:assess(own, { region = region }).variance < 0.8 * prior:assess(general,
      { region = region }).variance)
  end)

  it("keeps what a good route gains when it starts from that, and stops at max_seconds", function()
    local good = plan({ effort = 1 })
    assert.is_true(prior:assess(plan({ from = good, effort = 0.001 })).variance < 1.005 * prior:assess(good).variance)
    local start = os.time()
    assert.is_true(plan({ effort = 1000, max_seconds = 0.3 }).minutes > 9)
    assert.is_true(os.time() - start < 10)
  end)

  it("gives each vehicle its own limits", function()
    local own = { { depths = { 0, 1 }, surface_every = 3 }, { within = box(0, 0, 300, 500), via = { { 200, 400 } } } }
    for n, path in ipairs(plan({ vehicles = own })) do assert.same({}, path:check(own[n])) end
  end)

  it("keeps its limits over a whole route that is planned anew", function()
    local limits = { depths = { 0, 3 }, surface_every = 3, via = { { 300, 100 }, { 300, 300, 2 } }, within =
      box(0, 0, 450, 450) }
    local route = { start = { 100, 100, 0.5 }, minutes = 12, replan = 2, effort = 0.03 }
    for key, value in pairs(limits) do route[key] = value end
    assert.same({}, prior:rehearse(route, 1, { seed = 1 }).routes.route.paths[1]:check(limits))
  end)

  it("names the limits that cannot be met, and refuses absurd numbers", function()
    for text, options in pairs({
      ["is at a depth of 0.5 m, and depths are 1 to 3 m"] = { depths = { 1, 3 } },
      ["surface_every takes the route to depth 0, and depths begin at 0.5"] =
        { depths = { 0.5, 3 }, surface_every = 2 },
      ["is 100 m outside the areas of within"] = { within = box(200, 0, 700, 500) },
      ["the way through via takes 6.667 minutes"] = { via = { { 700, 100 } }, minutes = 5 },
      ["to the place 1 of via within the pitch limit, inside the areas of within"] = { via = { { 600, 100 } },
        within = { box(0, 0, 200, 200), box(500, 0, 700, 200) } },
      ["the way up from the start takes"] = { start = { 100, 100, 4.5 }, surface_every = 0.1 },
      ["keep a separation of 200 m"] = { separation = 200, vehicles = { {}, { start = { 150, 100, 0.5 } } } },
      ["cannot be kept on a grid"] = { separation = 5000, vehicles = 2 },
      ["no polygon of region comes near the grid"] = { region = box(2000, 0, 3000, 100) },
      ["depths must be {top, bottom}"] = { depths = { 3, 1 } },
      ["effort must be at most 1000"] = { effort = 1e9 },
    }) do support.fails(text, plan, options) end
    support.fails("must be at least 0.1", prior.rehearse, prior, { minutes = 10, replan = 1e-6 }, 1)
  end)
end)

describe("a check for a pilot", function()
  local east, west = { { 0, 100, 1 }, { 600, 100, 1 } }, { { 600, 100, 1 }, { 0, 100, 1 } }

  it("finds each limit that is broken", function()
    assert.same({
      "leg 1 is at a depth of 1 m at x = 0, y = 100, and depths are 2 to 3 m",
      "leg 1 is 100 m outside the areas of within at x = 600, y = 100",
      "leg 1 ends 6.667 minutes without a surfacing, and surface_every is 5",
      "the route misses place 2 of via by 200 m, after it has passed the one before",
    }, Path(east):check({ depths = { 2, 3 }, within = box(0, 0, 500, 200), surface_every = 5, via =
      { { 300, 100 }, { 100, 100 } } }))
    assert.same({}, Path(east):check({ depths = { 1, 1 }, within = box(0, 100, 600, 200), via = { { 100, 100, 1 } } }))
  end)

  it("finds a head-on collision between waypoints, and none where the times differ", function()
    assert.same({ "vehicles 1 and 2 are 0.0 m apart at x = 300, y = 100, 3.33 minutes after vehicle 1 leaves, and the "
      .. "separation is 20 m" }, Path.together({ Path(east), Path(west) }):check())
    assert.same({}, Path.together({ Path(east, { depart = 0 }), Path(west, { depart = 500 }) }):check())
    local a, b = { lat = 63, lon = 10, depth = 1 }, { lat = 63.01, lon = 10, depth = 1 }
    assert.equal(1, #Path.together({ Path({ a, b }), Path({ b, a }) }):check())
  end)

  it("lets vehicles leave a shared start, but not stay together", function()
    assert.same({}, Path.together({ Path(east), Path({ east[1], { 400, 400, 1 } }) }):check())
    assert.equal(1, #Path.together({ Path(east), Path(east) }):check())
  end)

  it("reads several polygons from CSV", function()
    local file = support.write(support.temporary("areas.csv"),
      "name,x,y\nfarm,100,0\nfarm,200,0\nfarm,100,200\nlane,400,300\nlane,500,300\nlane,400,400\n")
    assert.same({ 'leg 1 is inside the closed area "farm" at x = 100, y = 100' }, Path(east):check({ avoid = file }))
  end)

  it("reads polygons with holes from KML", function()
    local function ring(side, size)
      return ("<%s><LinearRing><coordinates>%g,%g %g,%g %g,%g %g,%g</coordinates></LinearRing></%s>"):format(side,
        10 - size, 63 - size, 10 + size, 63 - size, 10 + size, 63 + size, 10 - size, 63 + size, side)
    end
    local file = support.write(support.temporary("area.kml"), "<kml><Placemark><name>farm</name><Polygon>"
      .. ring("outerBoundaryIs", 0.02) .. ring("innerBoundaryIs", 0.01) .. "</Polygon></Placemark></kml>")
    local function north(from, to) return Path({ { lat = from, lon = 10, depth = 1 },
      { lat = to, lon = 10, depth = 1 } }) end
    assert.same({}, north(63, 63.005):check({ avoid = file }))
    assert.matches('inside the closed area "farm"', north(63, 63.015):check({ avoid = file })[1])
    assert.same({}, north(63.012, 63.018):check({ within = file }))
  end)
end)
