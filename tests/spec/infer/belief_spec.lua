local mission = require("mission_support")
local support = require("support")

local function part(rows, first, last)
  return Track(table.move(rows, first, last, 1, {}))
end

local function assert_same_belief(expected, actual, tolerance)
  support.close(expected:mean():values(), actual:mean():values(), tolerance)
  support.close(expected:variance():values(), actual:variance():values(), tolerance, 1e-3)
  support.close(expected.scale, actual.scale, tolerance)
  assert.equal(expected.observations, actual.observations)
end

describe("a belief", function()
  local grid = mission.coast()
  local model = mission.model(grid)
  local trend = { covariates = { 1, function(_, _, z) return z end }, beta_variance = 4 }

  for name, case in pairs(dofile("tests/expected/small.lua")) do
    it("has the posterior of the case " .. name .. ", at once and one point at a time", function()
      local exact, points = case.posterior, case.posterior.points
      local small = Model(Grid({ edges = case.edges, wet = case.wet }), case.kind,
        { theta = case.theta, scheme = case.scheme })
      local stepped = mission.plain(small, exact.prior_mean)
      local whole = stepped:condition(Track(points), { noise = exact.noise })
      for n = 1, #points do stepped = stepped:condition(part(points, n, n), { noise = exact.noise }) end
      for _, belief in ipairs({ whole, stepped }) do
        support.close(exact.mean, belief:mean():values(), 1e-8)
        support.close(exact.variance, belief:variance():values(), 1e-6)
      end
    end)
  end

  it("agrees with dense algebra, with covariates, for few observations and for many", function()
    math.randomseed(1)
    for _, count in ipairs({ 0, 3, 150 }) do
      local rows = mission.random_rows(grid, count)
      local mean, variance, squares =
        mission.dense_posterior(model, 30, rows, 0.3, function(place) return { 1, place[3] } end, 4)
      local belief = mission.plain(model, 30, trend):condition(Track(rows), { noise = 0.3 })
      support.close((4 + squares) / (4 + count), belief.scale, 1e-9)
      support.close(mean, belief:mean():values(), 1e-10)
      support.close(variance, belief:variance():values(), 1e-8)
    end
  end)

  it("is the same in any steps as in one", function()
    for seed = 1, 12 do
      math.randomseed(seed)
      local box = Grid({ cells = { 7, 6, 4 }, x = { 0, 70 }, y = { 0, 60 }, z = { 0, 4 },
        wet = function() return math.random() > 0.15 end })
      local prior = mission.plain(mission.model(box, seed % 3 == 0 and "published" or nil), 30,
        seed % 2 == 0 and trend or nil)
      local rows, stepped, done = mission.random_rows(box, 160), prior, 0
      while done < #rows do
        local last = math.min(#rows, done + (math.random() < 0.9 and math.random(4) or math.random(80)))
        stepped, done = stepped:condition(part(rows, done + 1, last), { noise = 0.2 }), last
        if math.random() < 0.3 then stepped:variance() end
      end
      assert_same_belief(prior:condition(Track(rows), { noise = 0.2 }), stepped, 1e-9)
    end
  end)

  it("takes observations without noise, mixed with others in any order", function()
    math.randomseed(2)
    local places, exact = mission.wet_places(grid), {}
    for n = 1, 50 do exact[n] = { places[2 * n][1], places[2 * n][2], places[2 * n][3], 30 + math.sin(n) } end
    local noisy = Track(mission.random_rows(grid, 60), { noise = 0.2 })
    for _, count in ipairs({ 2, 50 }) do
      local pins, prior = part(exact, 1, count), mission.plain(model, 30, trend)
      local pinned = prior:condition(pins, { noise = 0 })
      local mean, variance = mission.dense_posterior(model, 30, table.move(exact, 1, count, 1, {}), 0,
        function(place) return { 1, place[3] } end, 4)
      support.close(mean, pinned:mean():values(), 1e-9)
      support.close(variance, pinned:variance():values(), 1e-8, 1e-3)
      assert.equal(0, pinned:predict(pins)[1].sd)
      support.close(exact[1][4], pinned:sample(1, { seed = 1 }):get(exact[1]), 1e-10)
      assert_same_belief(pinned:condition(noisy), prior:condition(noisy):condition(pins, { noise = 0 }), 1e-8)
      assert_same_belief(pinned, pinned:condition(pins, { noise = 0 }), 1e-12)
    end
    support.fails("observed as both 30 and 31", function()
      mission.plain(model, 30):condition(Track({ { 65, 55, 1.5, 30 }, { 65, 55, 1.5, 31 }, noise = 0 }))
    end)
  end)

  it("is certain once every cell is observed without noise", function()
    local rows = {}
    for n, place in ipairs(mission.wet_places(grid)) do rows[n] = { place[1], place[2], place[3], place[1] } end
    local belief = mission.plain(model, 30):condition(Track(rows), { noise = 0 })
    assert.equal(0, belief:variance():summary().max)
    support.close(Field(grid, function(x) return x end):values(), belief:sample():values(), 1e-12)
    assert.equal(1, belief:excursion({ above = 50 }):get({ 65, 55, 1 }))
  end)

  it("draws samples with its own mean and variance", function()
    math.randomseed(3)
    local rows, count = mission.random_rows(grid, 86), 4000
    local many = mission.plain(model, 30, trend):condition(part(rows, 1, 80), { noise = 0.6, calibrate = true })
    local few = mission.plain(model, 30, trend):condition(part(rows, 81, 83), { noise = 0.3 })
    for _, belief in ipairs({ many, few, few:condition(part(rows, 84, 86), { noise = 0.1 }),
      many:condition(part(rows, 84, 86), { noise = 0.1 }) }) do
      local draws, sd = belief:sample(count, { seed = 5 }), belief:variance():map(math.sqrt)
      local shift, ratio = ((draws:mean() - belief:mean()) / sd):summary(), (draws:sd() / sd):summary()
      assert.is_true(math.max(-shift.min, shift.max) < 4.5 / math.sqrt(count))
      assert.is_true(math.max(1 - ratio.min, ratio.max - 1) < 4.5 / math.sqrt(2 * count))
    end
  end)

  it("predicts places and tracks, and gives the chance of an excursion", function()
    local belief, place = mission.plain(model, 30), { 65, 55, 1.5 }
    local sd = math.sqrt(model:variance():get(place))
    support.close(sd, belief:predict(place)[1].sd, 1e-12)
    local found = belief:predict(Track({ { 65, 55, 1.5, 0 } }), { noise = 2 })
    support.close({ 30, math.sqrt(sd ^ 2 + 4) }, { found[1].mean, found[1].sd }, 1e-12)
    support.close(0.8413447460685429, belief:excursion({ below = 30 + sd }):get(place), 1e-12)
    support.close(0.1586552539314571, belief:excursion({ above = 30 + sd }):get(place), 1e-12)
    found:write(support.temporary("predicted.csv"))
    assert.matches("^mean,sd,value,x,y,z\n30,2%.%d+,0,65,55,1.5\n", support.read(support.temporary("predicted.csv")))
    support.fails("outside the grid", belief.predict, belief, { { 500, 0, 0 } })
  end)

  it("counts a cell without a mean as land, and takes the mean's positions", function()
    local other = Grid({ edges = grid.edges, wet = function(x) return x < 70 end,
      positions = function(x, y) return 63 + y / 111e3, 10 + x / 50e3 end })
    local belief = mission.plain(model, Field(other, 30))
    assert.equal(belief.grid.wet_cells, belief:variance():summary().count)
    assert.equal(grid.wet_cells - 6 * 3, belief:mean():summary().count)
    assert.equal(30, belief:predict({ lat = 63.0004, lon = 10.001, depth = 1 })[1].mean)
    support.fails("on land", belief.condition, belief, Track({ { 75, 55, 1, 30 }, noise = 1 }))
    support.fails("no wet cell of the model has a mean", model.prior, model, 0 / 0)
  end)

  it("scores its map against a truth", function()
    local scores = mission.plain(model, 30):score(Field(grid, function(_, _, z) return z < 2 and 30 or 20 end),
      { below = 25 })
    local deep, all = 0, 0
    for _, place in ipairs(mission.wet_places(grid)) do
      local volume = ((place[1] == 27.5 or place[1] == 52.5) and 150 or 100) * (place[3] > 2 and 2 or 1)
      deep, all = deep + (place[3] > 2 and volume or 0), all + volume
    end
    support.close({ deep, 10 * math.sqrt(deep / all), 1 - deep / all },
      { scores.misclassified, scores.rmse, scores.coverage }, 1e-12)
  end)

  it("says what it is, and when its errors call for calibration", function()
    local prior = mission.plain(model, Field(grid, 30, { name = "salinity" }))
    assert.matches("^Belief about salinity: SA model, 7 x 6 x 3 cells, no observations", tostring(prior))
    assert.matches("calibrate = true", tostring(prior:condition(Track({ { 65, 55, 1, 45 }, noise = 0.1 }))))
  end)

  it("names what is wrong with its arguments", function()
    local prior = mission.plain(model, 30)
    support.fails("noise is not known", prior.condition, prior, Track({ { 65, 55, 1, 30 } }))
    support.fails("must be a Track", prior.condition, prior, { 65, 55, 1, 30 })
    support.fails("give a threshold", prior.excursion, prior)
    support.fails("not both", prior.excursion, prior, { below = 1, above = 2 })
    support.fails("must have one frame", model.prior, model, model:sample(2))
    support.fails("the mean is missing", model.prior, model)
  end)
end)
