local mission = require("mission_support")
local oracle = require("route_oracle")
local support = require("support")

local mean = require("plume.types.scores").mean

--- A fjord with a headland that the way from west to east must go round, and a sloping bed.
local fjord = Grid({ cells = { 14, 10, 4 }, x = { 0, 700 }, y = { 0, 500 }, z = { 0, 4 },
  wet = function(x, y, z) return not (x > 300 and x < 400 and y < 350) and y > 30 * (z - 1) end })
local front = Model(fjord, "SA", { sd = 1, range = { 300, 250, 3 }, noise = 0.2 })
  :prior(function(x, y, z) return 27 + (x + y - 700) / 60 + z end, { calibrate = false })

local function gain(belief, path, goal)
  local found = belief:assess(path, goal)
  return found.eibv and found.eibv_before - found.eibv or found.variance_before - found.variance
end

describe("assess", function()
  local grid = mission.coast()
  local volume = Field(grid, function(x, _, z)
    return ((x == 27.5 or x == 52.5) and 150 or 100) * (z > 2 and 2 or 1)
  end)
  local function total(field) return (field * volume):summary().mean * grid.wet_cells end
  local prior = mission.model(grid)
    :prior(function(x) return 26 + x / 40 end, { covariates = { 1 }, beta_variance = 0.3, calibrate = false })
  local path = Path({ { 75, 5, 0.5 }, { 30, 45, 3 }, { 72, 52, 0.5 }, { 62, 15, 0.5 } })

  it("gives the variance and the EIBV that flights through samples leave", function()
    local goal, count = { below = 27 }, 2000
    local found, truths = prior:assess(path, { noise = 0.3, below = 27 }), prior:sample(count, { seed = 1 })
    local draws, water = { eibv = {}, variance = {} }, total(Field(grid, 1))
    for frame = 1, count do
      local after = prior:condition(path:fly(truths, { frame = frame, noise = 0.3, seed = frame }))
      local chance = after:excursion(goal)
      draws.eibv[frame] = total(chance * (1 - chance))
      draws.variance[frame] = after:score(truths, { frame = frame }).rmse ^ 2
      if frame == 1 then
        assert.equal(after.observations, found.observations)
        support.close(after:variance():values(), found.variance_map:values(), 1e-12)
      end
    end
    for key, values in pairs(draws) do
      local average, squares = mean(values), {}
      for n, value in ipairs(values) do squares[n] = (value - average) ^ 2 end
      local error = math.sqrt(mean(squares) / count)
      assert.is_true(math.abs(found[key] - average) < 4 * error and error < 0.02 * average)
    end
    local chance = prior:excursion(goal)
    support.close({ total(chance * (1 - chance)), total(prior:variance()) / water, found.eibv_before - found.eibv },
      { found.eibv_before, found.variance_before, total(found.map) }, 1e-12)
    support.close(found.eibv, prior:assess(path, { noise = 0.3, above = 27 }).eibv, 1e-12)
  end)

  it("agrees cell by cell with quadrature over the mean to come", function()
    local found, place = prior:assess(path, { noise = 0.3, below = 27 }), { 27.5, 25, 1.5 }
    local left, before, sum = found.variance_map:get(place), prior:predict(place)[1], 0
    local sd, known = prior.model:variance():get(place) ^ 0.5, mission.plain(prior.model, 0)
    for t = -8, 8, 0.125 do
      local z = (27 - before.mean - t * math.sqrt(before.sd ^ 2 - left)) / math.sqrt(left)
      local p = known:excursion({ below = z * sd }):get(place)
      sum = sum + 0.125 * math.exp(-t * t / 2) / math.sqrt(2 * math.pi) * p * (1 - p)
    end
    support.close(sum, found.eibv_map:get(place), 1e-11)
  end)

  it("needs no threshold, takes no noise, and keeps a calibrated scale", function()
    local found = prior:assess(path)
    assert.is_nil(found.eibv)
    support.close(math.sqrt(prior:variance():summary().mean) / 10, found.noise, 1e-9)
    assert.matches("mean variance .* down", tostring(found))
    local exact = prior:assess(Path({ { 75, 5, 0.5 }, { 75, 55, 0.5 }, { 75, 5, 0.5 } }), { noise = 0, below = 28 })
    assert.same({ 0, 0 }, { exact.variance_map:get({ 75, 25, 0.5 }), exact.eibv_map:get({ 75, 25, 0.5 }) })
    local track = Track({ { 65, 55, 1, 40 }, noise = 0.3 })
    local wide = prior:condition(track, { calibrate = "scale" })
    support.close(wide.scale * prior:condition(track):assess(path).variance, wide:assess(path).variance, 1e-12)
    support.fails("Belief:assess: leg 1", prior.assess, prior, Path({ { 75, 5, 0.5 }, { 1, 5, 0.5 } }))
  end)
end)

describe("plan", function()
  local west, east = { 100, 100, 0 }, { 600, 100, 2.5 }

  it("keeps to the water, the pitch, the time and its ends", function()
    for seed, finish in ipairs({ false, west, east }) do
      local path = front:plan({ start = west, finish = finish or nil, minutes = 12, pitch = 3, below = 27, seed = seed,
        effort = 0.2 })
      local points = path.waypoints
      assert.same({ x = 100, y = 100, z = 0 }, points[1])
      if finish then assert.same({ x = finish[1], y = finish[2], z = finish[3] }, points[#points]) end
      assert.is_true(path.minutes <= 12 and path.minutes > 10.5 and path.pitch <= 3)
      for n = 2, #points do
        for share = 0, 1, 1 / 64 do
          local place = {}
          for axis, key in ipairs({ "x", "y", "z" }) do
            place[axis] = (1 - share) * points[n - 1][key] + share * points[n][key]
          end
          assert.is_true(front:predict(place)[1].sd > 0)
        end
      end
    end
  end)

  it("serves each goal better than the other goal's route and than the patterns", function()
    local survey, goals, routes = require("plume.path.survey"), { { below = 27 }, {} }, {}
    for n, goal in ipairs(goals) do routes[n] = front:plan({ minutes = 10, below = goal.below, effort = 0.5 }) end
    local vehicle = { minutes = 10, speed = 1.5, pitch = 10 }
    for n, goal in ipairs(goals) do
      local weight = front:assess(routes[n], goal).map
      for _, other in ipairs({ routes[3 - n], survey.lawnmower(weight, vehicle), survey.yoyo(weight, vehicle) }) do
        assert.is_true(gain(front, routes[n], goal) > 1.05 * gain(front, other, goal))
      end
    end
  end)

  it("goes where a belief has not been, and finds one route on any number of threads", function()
    local lawn = Path.lawnmower({ x = { 20, 280 }, y = { 120, 480 }, depths = { 0.5, 2.5 }, spacing = 50 })
    local known, threads = front:condition(lawn:fly(front:mean(), { noise = 0.1, seed = 1 })), plume.threads()
    local function run(count)
      plume.threads(count)
      return known:plan({ start = { 350, 425, 1.5 }, minutes = 4, effort = 0.2 }).waypoints
    end
    local one, three = run(1), run(3)
    plume.threads(threads)
    assert.same(one, three)
    assert.is_true(one[#one].x > 400)
  end)

  it("copes with a threshold that is out of reach, and with no noise", function()
    support.close(3, front:plan({ start = west, minutes = 3, below = -1e3, noise = 0, effort = 0.1 }).minutes, 1e-9)
  end)

  it("says why there is no route", function()
    support.fails("the start, {350, 100, 1}, is on land", front.plan, front, { start = { 350, 100, 1 } })
    support.fails("the finish is outside the grid", front.plan, front, { start = west, finish = { 900, 0, 0 } })
    support.fails("the way to the finish takes 8.", front.plan, front, { start = west, finish = east, minutes = 6 })
    local lakes = mission.model(Grid({ edges = fjord.edges, wet = function(x) return math.abs(x - 350) > 50 end }))
    support.fails("no way through water", front.plan, lakes:prior(0), { start = west, finish = east })
    support.fails('did you mean "minutes"', front.plan, front, { minuts = 3 })
  end)

  support.with_real_data(it, pending)("beats the best lawnmower and yo-yo on the Nidelva prior by a tenth", function()
    local prior, goal = mission.nidelva().NA, { noise = 0.25, below = 27 }
    local planned = prior:plan({ start = { 3264, 800, 0.5 }, minutes = 60, noise = 0.25, below = 27, effort = 0.1 })
    -- The best of each kind in 2,000 trials of its corners, direction, spacing and depths.
    local lawn = Path.lawnmower({ x = { 3760, 3018 }, y = { 964, 2223 }, depths = 1.5, spacing = 141, minutes = 60 })
    local yoyo = Path.yoyo({ from = { 3828, 785 }, to = { 3379, 1992 }, depths = { 6.5, 0.5 }, minutes = 60 })
    local found = prior:assess(planned, goal)
    for _, pattern in ipairs({ lawn, yoyo }) do
      local left = prior:assess(pattern, goal).eibv
      assert.is_true(found.eibv_before - found.eibv > 1.1 * (found.eibv_before - left) and found.eibv < 0.9 * left)
    end
  end)
end)

describe("rehearse", function()
  local yoyo = Path.yoyo({ from = { 50, 425 }, to = { 650, 425 }, depths = { 0.5, 3.5 } })

  it("finds in samples the errors that assess foretells", function()
    local found = front:rehearse({ yoyo = yoyo }, 300, { noise = 0.2, below = 27, seed = 1 })
    local route, expected = found.routes.yoyo, front:assess(yoyo, { noise = 0.2 })
    support.close(expected.variance, route.rmse ^ 2 + route.rmse_sd ^ 2, 0.05)
    support.close(0.95, route.coverage, 0.01)
    assert.is_true(route.misclassified < found.before.misclassified and route.crps < found.before.crps)
    assert.matches("^Rehearsal in 300 frames.*misclassified.*no route.*yoyo", tostring(found))
    found:write(support.temporary("rehearsal.csv"))
    assert.equal(601, select(2, support.read(support.temporary("rehearsal.csv")):gsub("\n", "")))
  end)

  it("replans after what it measures, and still comes home in time", function()
    local home, shift = { 450, 425, 0.5 }, Field(fjord, { front:mean():values(), (front:mean() - 3):values() })
    local route = { start = home, finish = home, minutes = 12, replan = 3, effort = 0.1 }
    local flown = front:rehearse({ adaptive = route }, shift, { below = 27, seed = 1 }).routes.adaptive.paths
    assert.same(flown[1]:truncate(2.9).waypoints, flown[2]:truncate(2.9).waypoints)
    assert.not_same(flown[1].waypoints, flown[2].waypoints)
    for _, path in ipairs(flown) do
      assert.is_true(path.minutes <= 12 + 1e-9 and path.pitch <= 10)
      assert.same({ x = 450, y = 425, z = 0.5 }, path.waypoints[#path.waypoints])
    end
  end)

  it("names a route that cannot be flown", function()
    support.fails("short: leg 1", front.rehearse, front, { short = Path({ { 100, 100, 1 }, { 600, 100, 1 } }) })
    support.fails("replan", front.rehearse, front, { adaptive = { minutes = 5 } })
  end)
end)

describe("plume what_if", function()
  it("compares routes for a saved model and mean, and writes the table, the picture and the route", function()
    local folder = support.folder()
    front.model:save(folder .. "/model.nc")
    front:mean():write(folder .. "/mean.nc")
    local status, output, errors = support.shell_in(folder,
      "plume what_if --model model.nc --mean mean.nc --below 27 --minutes 8,4 --noise 0.3,0.1 --effort 0.1 --out out")
    assert(status == 0, errors)
    assert.matches("4  lawnmower.*yo%-yo.*planned.*8  lawnmower", output)
    local eibv = support.read(folder .. "/out/what_if.csv"):match("planned,8,0.3,[^\n]*,([^,\n]*)\n")
    local route = Path.read(folder .. "/out/route.csv")
    support.close(tonumber(eibv), front:assess(route, { noise = 0.3, below = 27 }).eibv, 1e-9)
    assert.matches("^\137PNG", support.read(folder .. "/out/what_if.png"))
    assert.equal(2, (support.shell_in(folder, "plume what_if --model model.nc")))
    assert.matches("no cell is in doubt",
      select(3, support.shell_in(folder, "plume what_if --model model.nc --mean mean.nc --below -99")))
  end)
end)

describe("an hour's plan", function()
  it("has at most 40 legs, and its IMC file reads back as the same route", function()
    local salinity = Field.read(plume.example("forecast.nc"), "salinity"):mean()
    local route = Model(salinity.grid, "SA", { sd = 1, range = { 300, 200, 3 } }):prior(salinity)
      :plan({ start = { 425, 225, 0 }, minutes = 60, below = 27, noise = 0.25, surface_every = 15, effort = 0.05 })
    assert.is_true(#route.legs <= 40 and route.minutes > 55)
    route:write(support.temporary("hour.json"), { format = "imc" })
    local read = Path.read(support.temporary("hour.json"), { grid = salinity.grid })
    assert.equal(#route.waypoints, #read.waypoints)
    for n, point in ipairs(route.waypoints) do
      local other = read.waypoints[n]
      assert.is_true(math.abs(point.x - other.x) + math.abs(point.y - other.y) + math.abs(point.z - other.z) < 1e-3)
    end
  end)
end)

describe("docs/missions.md", function()
  it("runs from the forecast to two vehicles' waypoint files that can be flown", function()
    local folder = support.folder()
    support.write(folder .. "/missions.lua", support.code_of("docs/missions.md"))
    local status, output, errors = support.shell_in(folder, "plume -q missions.lua")
    assert(status == 0, errors)
    assert.matches('Assessment of.*inside the closed area "fish farm".*Rehearsal in.*no findings', output)
    local grid = Field.read(plume.example("forecast.nc"), "salinity").grid
    local limits = { current = { 0.4, -0.1 }, minutes = 20, pitch = 10, altitude = 1, clearance = 29.999,
      avoid = { { { 560, 380 }, { 700, 380 }, { 700, 500 }, { 560, 500 } } } }
    for file, speed in pairs({ ["first.gpx"] = 1.5, ["second.gpx"] = 1.2 }) do
      limits.speed = speed
      local fault, minutes = oracle.fault(Path.read(folder .. "/" .. file, { grid = grid, current = limits.current }),
        grid, limits)
      assert.is_nil(fault)
      assert.is_true(minutes > 18)
    end
  end)
end)
