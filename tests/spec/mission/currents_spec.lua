-- Currents, departures and several vehicles.
local oracle = require("route_oracle")
local support = require("support")

local NOON = 1652270400

local grid = Grid({ cells = { 12, 6, 3 }, x = { 0, 1200 }, y = { 0, 600 }, z = { 0, 3 } })
local model = Model(grid, "SA", { sd = 1, range = { 400, 300, 3 }, noise = 0.2 })
local prior = model:prior(0, { calibrate = false })
local from, to = { 100, 250, 0.5 }, { 1000, 250, 0.5 }

--- A field that goes through some values, each the same everywhere, so many seconds apart from noon on.
local function series(step, ...)
  local frames, times = {}, {}
  for n, value in ipairs({ ... }) do frames[n], times[n] = Field(grid, value):values(), NOON + step * (n - 1) end
  return Field(grid, frames, { times = times })
end

local function column(rows, key)
  local values = {}
  for n, row in ipairs(rows) do values[n] = row[key] end
  return values
end

--- What a script prints on standard error.
local function warnings(code)
  local status, _, errors = support.plume("-e",
    "grid = Grid{cells = {4, 4, 2}, x = {0, 400}, y = {0, 400}, z = {0, 2}} "
    .. "a, b = {10, 10, 1}, {390, 10, 1} " .. code)
  assert(status == 0, errors)
  return errors
end

describe("a current", function()
  it("makes 900 m at 1.5 m/s take 7.5 minutes astern, 12.5 abeam and 15 ahead", function()
    for minutes, flow in pairs({ [7.5] = { 0.5, 0 }, [12.5] = { 0, 0.9 }, [15] = { -0.5, 0 } }) do
      for _, current in ipairs({ flow, { Field(grid, flow[1]), flow[2] } }) do
        local path = Path({ from, to, current = current })
        support.close({ minutes, 900, 60 * minutes }, { path.minutes, path.length, path.waypoints[2].time }, 1e-12)
      end
    end
  end)

  it("changes from cell to cell, for the observations and for truncate too", function()
    local path = Path({ from, to, current = { Field(grid, function(x) return x < 400 and -0.5 or 0.5 end), 0 } })
    support.close({ 50, 150, 250, 325, 375, 425, 475, 525, 575 }, column(path:fly(Field(grid, 1)), "time"), 1e-12)
    support.close({ 6, 520 }, { path:truncate(6).minutes, path:truncate(6).waypoints[2].x }, 1e-12)
  end)

  it("changes in time, from when the vehicle leaves", function()
    -- With u = t/1000, a vehicle that leaves at t₀ has made (1.5 + t₀/1000) s + s²/2000 metres after s seconds.
    for _, delay in ipairs({ 0, 300 }) do
      local path, speed = Path({ from, to, current = { series(500, 0, 0.5, 1), 0 }, depart = NOON + delay }),
        1.5 + delay / 1000
      support.close(1000 * (math.sqrt(speed ^ 2 + 1.8) - speed), path.waypoints[2].time - NOON - delay, 1e-5)
    end
  end)

  it("lets a pattern take just its minutes", function()
    for _, current in ipairs({ { 0.7, 0.2 }, { series(3600, 0.9, -0.4), 0.1 } }) do
      local lawn = Path.lawnmower({ x = { 50, 1150 }, y = { 50, 250 }, depths = 0.5, spacing = 200, minutes = 50,
        current = current, depart = NOON })
      local yoyo = Path.yoyo({ along = lawn, depths = { 0.5, 2.5 }, minutes = 7 })
      local _, minutes = oracle.fault(lawn, grid,
        { current = current, depart = NOON, speed = 1.5, pitch = 1, minutes = 51 }, 0.1)
      support.close({ 50, 50, 7 }, { minutes, lawn.minutes, yoyo.minutes }, 1e-4)
      assert.is_true(yoyo.length > 7 * 60 * 2)
    end
  end)

  it("is ridden by a plan, which goes round a jet that it cannot stem", function()
    local jet = Field(grid, function(x, y) return math.abs(x - 550) < 100 and y < 400 and -2 or 0.4 end)
    local mission = { start = from, finish = to, minutes = 9.9, speed = 1.5, pitch = 10, current = { jet, 0 },
      effort = 0.05 }
    assert.is_nil(oracle.fault(prior:plan(mission), grid, mission))
  end)

  it("is refused, with the cause, where it is too fast or is not one", function()
    local function fails(text, options) support.fails(text, Path, { from, to }, options) end
    fails("leg 1 cannot be flown: a current of 1.6 m/s", { current = { 0, 1.6 } })
    fails("leg 1 cannot be flown", { current = { -1.5, 0 } })
    fails("current must be {u, v}", { current = 0.5 })
    fails('not "cm/s"', { current = { Field(grid, 1, { units = "cm/s" }), 0 } })
    fails("different times", { current = { series(60, 0, 1), series(70, 0, 1) } })
    fails("is outside the current's times", { current = { series(60, 0, 1), 0 }, depart = "2021-01-01" })
    fails("different grids", { current = { Field(grid, 0):coarsen({ 2, 2, 1 }), Field(grid, 0) } })
  end)

  it("says why a plan ends early in a tide that rises beyond the vehicle's speed", function()
    local code = [[tide = Field(grid, {Field(grid, 0):values(), Field(grid, %g):values()}, {times = {0, 600}})
      Model(grid, "SI", {sd = 1, range = 100, noise = 1}):prior(0)
        :plan{start = a, finish = a, minutes = 10, current = {tide, 0}, depart = 0, effort = 0.05}]]
    assert.matches("takes only [%d.]+ of its 10 minutes.* reaches 4 m/s", warnings(code:format(4)))
    assert.equal("", warnings(code:format(0.4)))
  end)

  it("says so where a path in degrees meets a grid whose axes are not east and north", function()
    local code = [[water = Field.read(plume.example("forecast.nc"), "salinity")
      Path{ {lat = 60.005, lon = 3.005, depth = 1}, {lat = 60.007, lon = 3.01, depth = 1}, %s }:fly(water)]]
    assert.matches("turned by 20 degrees", warnings(code:format("current = {0.5, 0}")))
    assert.equal("", warnings(code:format("current = {0.5, 0}, grid = water.grid") .. code:format("")))
  end)

  it("says what it has to assume", function()
    local tide = "u = Field(grid, {Field(grid, 0):values(), Field(grid, 0):values()}, {times = {0, 60}}) "
    assert.matches("leave at its first frame.*3.22 minutes after the current's last frame",
      warnings(tide .. "Path{a, b, current = {u, 0}}"))
    assert.matches("no value on part of leg 1",
      warnings("Path{a, b, current = {Field(grid, function(x) return x < 200 and 0 or 0/0 end), 0}}"))
  end)
end)

describe("a departure", function()
  local moving = model:prior(0, { memory = 900, calibrate = false })
  local path = Path.yoyo({ from = from, to = to, depths = { 0.5, 2.5 } })

  it("lets fly meet the frames as they pass, and with false the times count from 0", function()
    local water, plain = series(1000, 0, 1000), path:fly(series(1000, 7, 8), { depart = false })
    local track = path:fly(water, { depart = "2022-05-11T12:01Z" })
    for n, row in ipairs(track) do
      support.close({ plain[n].time + 60, plain[n].time + 60, 7 }, { row.time - NOON, row.value, plain[n].value }, 1e-7)
    end
    assert.equal(1000, path:fly(water, { depart = NOON, frame = 2 })[1].value)
    support.fails("outside the field's times", path.fly, path, water, { depart = 0 })
  end)

  it("is by default the field's first time for fly and rehearse, and the water moves", function()
    local water = series(1000, 0, 1000)
    for _, row in ipairs(path:fly(water)) do support.close(row.time - NOON, row.value, 1e-6) end
    support.close(1000, path:fly(water, { frame = 2 })[1].time - path:fly(water)[1].time, 1e-9)
    local found = moving:rehearse(path, water, { seed = 1 })
    support.close({ 1, 60 * path.minutes }, { found.frames, found.before.rmse }, 1e-6)
    assert.is_true(moving:rehearse(path, 1).moving)
  end)

  it("is by default the belief's time for plan and assess", function()
    local later, current = moving:at(NOON + 3600), { series(3600, 1, -1, -1), 0 }
    local route = later:plan({ start = from, minutes = 10, current = current, effort = 0.02 })
    assert.equal(NOON + 3600, route.depart)
    support.close(10, route.minutes, 0.01)
    support.close(900 / 0.5, later:assess(Path({ from, to, current = current })).time - later.time, 1e-6)
  end)

  it("gives assess the map at the route's end", function()
    local found = moving:assess(path, { depart = NOON })
    local after = moving:condition(path:fly(prior:mean(), { depart = NOON, noise = 0.2, seed = 1 }))
    support.close(after:at(NOON + 60 * path.minutes):variance():values(), found.variance_map:values(), 1e-8)
    assert.is_true(found.variance_map:get(from) > 3 * found.variance_map:get({ 950, 250, 0.5 }))
    support.close(prior:assess(path).variance, prior:assess(path, { depart = NOON }).variance, 1e-12)
  end)

  it("makes a plan keep the water that matters most for last", function()
    local mean, goal = function(x) return 6 * (x - 1000) / 1200 end, { below = 0, depart = NOON }
    local falls, mission = {}, { start = to, minutes = 25, below = 0, depart = NOON, effort = 0.15 }
    local forgetful = model:prior(mean, { memory = 900, calibrate = false })
    for n, belief in ipairs({ model:prior(mean, { calibrate = false }), forgetful }) do
      for seed = 1, 6 do -- without a memory, the order of a route is left to chance
        mission.seed = seed
        local found = forgetful:assess(belief:plan(mission), goal)
        falls[n] = (falls[n] or 0) + found.eibv_before - found.eibv
      end
    end
    assert.is_true(falls[2] > 1.15 * falls[1])
  end)

  it("lets rehearse find in moving samples the errors that assess foretells", function()
    local route = moving:rehearse(path, 150, { depart = NOON, seed = 1 }).routes.route
    support.close(moving:assess(path, { depart = NOON }).variance, route.rmse ^ 2 + route.rmse_sd ^ 2, 0.07)
    support.close(0.95, route.coverage, 0.015)
  end)

  it("lets rehearse fly through a forecast once, and score the map at the end", function()
    local adaptive = { start = from, minutes = 6, replan = 3, effort = 0.02, current = { series(3600, 0.5, -0.5), 0 } }
    local found = moving:rehearse({ line = path, adaptive = adaptive }, series(1000, 0, 1), { depart = NOON, seed = 1 })
    support.close({ 1, 0.06 * path.minutes }, { found.frames, found.before.rmse }, 1e-6)
    support.close(6, found.routes.adaptive.paths[1].minutes, 3e-3)
    assert.equal(2, prior:rehearse(Path({ from, to, depart = NOON }), series(1000, 0, 1), { depart = false }).frames)
  end)
end)

describe("several vehicles", function()
  local north = Path({ { 100, 450, 1.5 }, { 1000, 250, 0.5 }, noise = 0.5 })
  local south = Path({ from, to, speed = 1 })

  it("are assessed and rehearsed together, each with its own noise", function()
    local after = prior:condition(north:fly(prior:mean())):condition(south:fly(prior:mean(), { noise = 0.2 }))
    local found = prior:assess({ north, south })
    support.close(after:variance():values(), found.variance_map:values(), 1e-9)
    support.close(found.variance, prior:assess({ south, north }, { noise = { 0.2, 0.5 } }).variance, 1e-9)
    assert.matches("with noise 0.5, 0.2", tostring(found))
    local both = prior:rehearse({ both = { north, south } }, 200, { seed = 1 }).routes.both
    support.close(found.variance, both.rmse ^ 2 + both.rmse_sd ^ 2, 0.06)
    assert.same({ { 1, 2 }, { "route" } }, { prior:rehearse({ north, south }, 1).names,
      prior:rehearse(Path.together({ north, south }), 1).names })
  end)

  it("gain at least 5% more when planned together than apart", function()
    local gains = { together = 0, apart = 0 }
    for seed = 1, 3 do
      local function plan(more)
        return prior:plan({ start = from, finish = from, minutes = 15, effort = 0.1, seed = more.seed or seed,
          vehicles = more.vehicles })
      end
      local ways = { together = plan({ vehicles = 2 }), apart = { plan({}), plan({ seed = 9 + seed }) } }
      for way, list in pairs(ways) do
        local found = prior:assess(list)
        gains[way] = gains[way] + found.variance_before - found.variance
      end
    end
    assert.is_true(gains.together > 1.05 * gains.apart)
  end)

  it("keep each its own start, time, speed, noise and limits", function()
    local list = { { start = from, minutes = 4, speed = 1, noise = 0.4, depart = NOON + 60, pitch = 10, altitude = 1 },
      { start = to, finish = to, minutes = 6, speed = 1.5, pitch = 10, depart = NOON } }
    local function run(threads)
      local before = plume.threads()
      plume.threads(threads)
      local fleet = prior:plan({ vehicles = list, noise = 0.1, clearance = 5,
        avoid = { { { 300, 0 }, { 400, 0 }, { 300, 600 } } },
        effort = 0.05 })
      plume.threads(before)
      return fleet
    end
    local fleet, again = run(3), run(1)
    for n, path in ipairs(fleet) do
      assert.is_nil(oracle.fault(path, grid, list[n]))
      assert.same({ list[n].speed, list[n].noise or 0.1, list[n].depart }, { path.speed, path.noise, path.depart })
      assert.same(path.waypoints, again[n].waypoints)
    end
    assert.matches("^Fleet of 2 vehicles\n  1: Path", tostring(fleet))
    assert.matches("^vehicle 2: leg 1 is inside",
      fleet:check({ avoid = { { { 990, 240 }, { 1020, 240 }, { 990, 270 } } } })[1])
    support.fails("vehicle 2: the start is outside", prior.plan, prior, { vehicles = { {}, { start = { -5, 0, 0 } } } })
    for _, count in ipairs({ 0, 1.5, 65, {}, "2" }) do
      support.fails("vehicles must be a count from 1 to 64", prior.plan, prior, { vehicles = count })
    end
    support.fails('vehicle 1: unknown option "seed"', prior.plan, prior, { vehicles = { { seed = 1 }, {} } })
  end)
end)

describe("a model's noise", function()
  it("counts as at least a tenth of the water's sd, unless a sensor's is given", function()
    local quiet = Model(grid, "SI", { sd = 3, range = 300, noise = 3e-7 }):prior(0, { calibrate = false })
    local path, tenth = Path({ from, to }), math.sqrt(quiet:variance():summary().mean) / 10
    support.close({ tenth, tenth }, { quiet:assess(path).noise, quiet:rehearse(path, 1).noise }, 1e-12)
    local function plan(noise) return quiet:plan({ minutes = 5, effort = 0.02, noise = noise }) end
    assert.same(plan(tenth).waypoints, plan().waypoints)
    assert.same({ 0, 0.01 }, { quiet:assess(path, { noise = 0 }).noise, quiet:assess(plan(0.01)).noise })
  end)
end)
