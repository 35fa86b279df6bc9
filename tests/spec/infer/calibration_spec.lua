local mission = require("mission_support")
local support = require("support")

local mean = require("plume.types.scores").mean

local function assert_same_map(expected, actual, tolerance)
  support.close(expected:mean():values(), actual:mean():values(), tolerance)
  support.close(expected:variance():values(), actual:variance():values(), tolerance, 1e-3)
end

--- A front whose middle is at x, on a box of 20 x 15 x 4 cells, with lengths and values in any units.
local function front(middle, metre, unit)
  local box = Grid({ cells = { 20, 15, 4 }, x = { 0, 200 * metre }, y = { 0, 150 * metre }, z = { 0, 4 * metre } })
  local model = Model(box, "SA", { sd = 0.3 * unit, range = { 40 * metre, 30 * metre, 3 * metre } })
  return model:prior(function(x, y, z)
    return unit * (27 + 4 * math.atan((x + y / 3 + 8 * z) / metre - middle, 40))
  end)
end

local function survey(metre)
  local lawn = Path.lawnmower({ x = { 5 * metre, 195 * metre }, y = { 15 * metre, 145 * metre }, depths = 0,
    spacing = 60 * metre })
  return Path.yoyo({ along = lawn, depths = { 0.5 * metre, 3.5 * metre }, pitch = 6 })
end

describe("calibration", function()
  local grid = Grid({ edges = mission.coast().edges, wet = function(x, y) return x > 20 or y > 20 end })
  local model = mission.model(grid)

  it("is a prior with the shifts as covariates, at the weight that their likelihood gives", function()
    -- The slopes of a plane are constant: (0.6, 0.8) across and 1 down, once their mean squares are 1.
    local function plane(x, y, z) return 25 + 0.03 * x + 0.04 * y + z / 2 end
    local covariates = {}
    for _, slope in ipairs({ 1, 0.6, 0.8, 1 }) do
      for code = 0, 63 do
        local waves = { code // 16, code // 4 % 4, code % 4 }
        covariates[#covariates + 1] = waves[1] + waves[2] + waves[3] <= 3 and function(x, y, z)
          local shares = { x / 80, y / 60, z / 4 }
          local value = slope / math.sqrt(1 + waves[1] ^ 2 + waves[2] ^ 2 + waves[3] ^ 2)
          for axis, n in ipairs(waves) do
            value = value * (n == 0 and 1 or math.sqrt(2) * math.cos(math.pi * n * shares[axis]))
          end
          return value
        end or nil
      end
    end
    math.randomseed(1)
    local rows, errors, reach = mission.random_rows(grid, 12), 0, 0
    for _, row in ipairs(rows) do
      errors = errors + (row[4] - plane(table.unpack(row))) ^ 2
      for _, covariate in ipairs(covariates) do reach = reach + covariate(table.unpack(row)) ^ 2 end
    end
    local track = Track(rows, { noise = 0.3 })
    local function prior_with(weight)
      return model:prior(plane, weight > 0 and { covariates = covariates, beta_variance = weight } or nil)
    end
    --- The density of the rows as a product of predictions, with the scale integrated out.
    local function likelihood(belief)
      local density = 1
      for n = 1, #track do
        density = density / belief:predict(track:slice(n, n), { noise = 0.3 })[1].sd
        belief = belief:condition(track:slice(n, n))
      end
      return density * belief.scale ^ (-(4 + #track) / 2)
    end
    local scale, total, sum = prior_with(0):condition(track).scale, likelihood(prior_with(0)), 0
    for n = 0, 8 do
      local weight = errors / (scale * reach) / 2 ^ n
      local density = likelihood(prior_with(weight))
      total, sum = total + density, sum + density * weight
    end
    local found = prior_with(0):condition(track, { calibrate = true })
    local expected = prior_with(sum / total):condition(track)
    support.close({ scale, math.sqrt(scale * sum / total * reach / #track) }, { found.scale, found.shift }, 1e-9)
    support.close(expected:mean():values(), found:mean():values(), 1e-9)
    support.close((scale * expected:variance()):values(), found:variance():values(), 1e-8)
    local path = Path({ { 75, 5, 0.5 }, { 30, 45, 3 } })
    support.close(scale * expected:assess(path).variance, found:assess(path).variance, 1e-8)
  end)

  it("is the same whenever it is turned on, and is gone when turned off", function()
    math.randomseed(2)
    local prior = model:prior(function(x, y, z) return x * y / 900 + z end, { covariates = { 1 } })
    local steps = { Track(mission.random_rows(grid, 90), { noise = 0.4 }), Track({ { 65, 55, 1, 30 }, noise = 0 }),
      Track(mission.random_rows(grid, 3), { noise = 0.1 }) }
    local early = prior:condition(steps[1], { calibrate = true }):condition(steps[2]):condition(steps[3])
    local late = prior:condition(steps[3]):condition(steps[2], { calibrate = "scale" })
    assert_same_map(early, late:condition(steps[1], { calibrate = true }), 1e-7)
    local off = { calibrate = false }
    assert_same_map(late:condition(steps[1], off), early:condition(Track({}), off), 1e-7)
    assert_same_map(prior, prior:condition(Track({}), { calibrate = true }), 1e-12)
    assert.same({ true, "scale", false, 0 }, { early.calibrated, late.calibrated, prior.calibrated, late.shift })
    assert.matches("calibrated.*shift", tostring(early))
    support.fails('true, false or "scale"', prior.condition, prior, steps[1], { calibrate = "yes" })
  end)

  it("finds a front that lies elsewhere than forecast, in any units", function()
    local function scores(metre, unit, calibrate)
      local truth = front(160, metre, unit):sample(1, { seed = 1 })
      local track = survey(metre):fly(truth, { noise = 0.1 * unit, seed = 1 })
      return front(140, metre, unit):condition(track, { calibrate = calibrate }):score(truth)
    end
    local plain, calibrated, converted = scores(1, 1, false), scores(1, 1, true), scores(1000, 1e-4, true)
    assert.is_true(plain.coverage < 0.7 and calibrated.coverage > 0.9 and calibrated.rmse < 0.6 * plain.rmse)
    support.close(calibrated.crps, 1e4 * converted.crps, 1e-7)
  end)

  it("loses under 2% of CRPS where the model is right", function()
    local right = front(140, 1, 1)
    local truths, totals = right:sample(20, { seed = 1 }), { [false] = 0, scale = 0, [true] = 0 }
    for frame = 1, truths.frames do
      local track = survey(1):fly(truths, { frame = frame, noise = 0.1, seed = frame }):split({ count = 5 })
      for calibrate, total in pairs(totals) do
        local options = { orders = 2, seed = frame, calibrate = calibrate }
        totals[calibrate] = total + mean(evaluate(right, track, options).models.SA.crps)
      end
    end
    assert.is_true(math.max(totals[true], totals.scale) < 1.02 * totals[false])
  end)

  support.with_real_data(it, pending)("gives two real missions honest intervals and a lower CRPS", function()
    local priors, track = mission.nidelva()
    local scores = evaluate(priors.NA, track, { orders = "all", calibrate = true }).models.NA
    assert.is_true(mean(scores.crps) < 0.88 * mean(dofile("tests/expected/nidelva.lua").NA.all_orders.crps))
    assert.is_true(mean(scores.coverage) >= 0.85)
    local later = Track.read(support.real("tracks/auv_2022-05-11.csv"), { value = "salinity" }):bin(priors.NA.grid)
    local function later_scores(calibrate)
      return evaluate(priors.NA, later:split({ count = 9 }), { orders = 10, seed = 1, calibrate = calibrate }).models.NA
    end
    scores = later_scores(true)
    assert.is_true(mean(scores.crps) < 0.8 * mean(later_scores("scale").crps) and mean(scores.coverage) >= 0.85)
  end)
end)
