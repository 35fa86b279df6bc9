local dense = require("dense")
local mission = require("mission_support")
local moving = require("moving_support")
local support = require("support")

local HOUR, START = moving.HOUR, moving.START

local grid = mission.coast()
local model = mission.model(grid)
local sigma = dense.covariance(model)
local forecast = moving.forecast(model, 8, 0.7)
local frames = {}
for n = 1, forecast.frames do frames[n] = forecast:values(n) end

local function constant() return 30 end

local function tide(place)
  local hours = math.max(0, math.min(#frames - 1, (place.time - START) / HOUR))
  local n = math.min(math.floor(hours), #frames - 2)
  return frames[n + 1][place.cell] * (n + 1 - hours) + frames[n + 2][place.cell] * (hours - n)
end

local function trend(place) return { 1, place[3] } end

--- The prior of a case, and its covariance and mean in dense algebra.
local function build(case)
  local prior = mission.plain(model, case.tide and forecast or 30, { ensemble = case.ensemble, share = case.share,
    memory = case.memory, beta_variance = 4, covariates = case.trend and { 1, function(_, _, z) return z end } })
  return prior, moving.covariance(setmetatable({ sigma = sigma, beta_variance = 4 }, { __index = case })),
    case.tide and tide or constant
end

local function assert_maps(belief, posterior, time)
  local means, variances = moving.maps(posterior, grid, time)
  support.close(means, belief:mean():values(), 1e-10)
  support.close(variances, belief:variance():values(), 1e-8, 1e-2)
end

local CASES = {
  ["rows' own noise alone"] = { trend = trend },
  ["an ensemble"] = { ensemble = forecast },
  ["a memory"] = { memory = HOUR },
  ["a moving mean"] = { tide = true, trend = trend },
  ["an ensemble alone, with a memory"] = { ensemble = forecast, share = 1, memory = 2 * HOUR },
  ["every part"] = { ensemble = forecast, share = 0.3, memory = 2 * HOUR, tide = true, trend = trend },
}

describe("a belief", function()
  for name, case in pairs(CASES) do
    it("with " .. name .. " equals dense algebra at any time, at once and in steps", function()
      math.randomseed(1)
      local prior, covariance, mean = build(case)
      local rows = moving.rows(grid, 40)
      local posterior, last = moving.posterior(covariance, mean, rows), rows[40].time
      assert_maps(prior:at(last), moving.posterior(covariance, mean, {}), last)
      local whole, stepped = prior:condition(moving.track(rows), { noise = "sd" }), prior
      for _, part in ipairs({ { 30, 40 }, { 1, 1 }, { 2, 29 } }) do
        stepped = stepped:condition(moving.track(rows, table.unpack(part)), { noise = "sd" })
      end
      for _, belief in ipairs({ whole, stepped }) do
        assert.same({ last, 40 }, { belief.time, belief.observations })
        assert_maps(belief, posterior, last)
      end
      for _, time in ipairs({ START + 1.7 * HOUR, START + 7 * HOUR }) do
        assert_maps(whole:at(time), posterior, time)
      end

      local others = moving.rows(grid, 50)
      for _, places in ipairs({ others, moving.track(others), { others[1] } }) do
        for n, found in ipairs(whole:predict(places)) do
          support.close({ posterior(others[n]) }, { found.mean, found.sd ^ 2 }, 1e-8)
        end
      end
    end)
  end

  it("merges exact observations with noisy ones of the same cell", function()
    for _, memory in ipairs({ false, HOUR }) do
      local rows = { { 65, 55, 1.5, 29, sd = 1, time = 0 }, { 65, 55, 1.5, 31, sd = 0, time = 0 },
        { 65, 55, 1.5, 33, sd = 2, time = 0 } }
      local prior = model:prior(30, { memory = memory })
      local found = prior:condition(Track(rows), { noise = "sd" }):predict({ 65, 55, 1.5 })[1]
      support.close({ 31, 0 }, { found.mean, found.sd ^ 2 }, 1e-9, 1)
      support.fails("observed as both 29 and 31", prior.condition, prior, Track(rows), { noise = 0 })
    end
  end)

  it("draws samples with its own mean and variance, at a time amid its observations", function()
    math.randomseed(2)
    local count, prior = 4000, build(CASES["every part"])
    local after = prior:condition(moving.track(moving.rows(grid, 60)), { noise = "sd", calibrate = true })
    for _, belief in ipairs({ prior, after, after:at(START + 3 * HOUR) }) do
      local draws, sd = belief:sample(count, { seed = 5 }), belief:sd()
      local shift, ratio = ((draws:mean() - belief:mean()) / sd):summary(), (draws:sd() / sd):summary()
      assert.is_true(math.max(-shift.min, shift.max) < 4.5 / math.sqrt(count))
      assert.is_true(math.max(1 - ratio.min, ratio.max - 1) < 4.5 / math.sqrt(2 * count))
    end
  end)

  it("recovers the weights of a long track, which it learns from in subsets", function()
    math.randomseed(4)
    local places, rows = mission.wet_places(grid), {}
    local truth = moving.forecast(model, 11, math.exp(-1))
    for n = 0, 1099 do
      local place, frame = places[math.random(#places)], n // 100 + 1
      rows[n + 1] = { place[1], place[2], place[3], 30 + 3 * (truth:get(place, frame) - 30), time = truth.times[frame] }
    end
    local after = model:prior(30, { memory = HOUR }):condition(Track(rows), { noise = 0.01, calibrate = true })
    support.close(9, after.weights.model, 0.15)
  end)

  it("is evaluated as it would be conditioned, whatever its calibration", function()
    math.randomseed(5)
    local rows = moving.rows(grid, 36, 3)
    for _, case in ipairs({ CASES["every part"], CASES["rows' own noise alone"] }) do
      local begun = build(case):condition(moving.track(moving.rows(grid, 5)), { noise = 0.3, calibrate = true })
      for _, calibrate in ipairs({ false, "scale", true }) do
        local options = { noise = "sd", calibrate = calibrate }
        local after, squares, inside = begun:condition(moving.track(rows, 13, 30), options), 0, 0
        for n, row in ipairs(rows) do
          local found = (n < 13 or n > 30) and after:predict({ row }, { noise = row.sd })[1]
          squares = squares + (found and (found.mean - row[4]) ^ 2 or 0)
          inside = inside + (found and math.abs(found.mean - row[4]) < 1.95996 * found.sd and 1 or 0)
        end
        options.orders, options.fractions = { { 2, 3, 1 } }, { 0.5 }
        local scores = evaluate({ it = begun }, moving.track(rows), options).models.it
        support.close({ math.sqrt(squares / 18), inside / 18 }, { scores.rmse[1], scores.coverage[1] }, 1e-7)
        options.orders = { { 1, 2, 3 }, { 1, 3, 2 }, { 2, 1, 3 }, { 2, 3, 1 }, { 3, 1, 2 }, { 3, 2, 1 } }
        local listed = evaluate({ it = begun }, moving.track(rows), options).models.it.crps
        options.orders = "all"
        support.close(listed, evaluate({ it = begun }, moving.track(rows), options).models.it.crps, 1e-7)
      end
    end
  end)

  it("assesses a path with its ensemble, as flying it would leave the variance", function()
    local path, prior = Path({ { 75, 15, 0.5 }, { 25, 55, 1.5 } }), build({ ensemble = forecast, trend = trend })
    local after = prior:condition(path:fly(forecast), { noise = 0.2 })
    support.close(after:variance():values(), prior:assess(path, { noise = 0.2 }).variance_map:values(), 1e-9)
  end)

  it("gives its sd and quantiles", function()
    local prior, place = build(CASES["an ensemble"]), { 65, 55, 1.5 }
    local sd = math.sqrt(prior:variance():get(place))
    support.close(sd, prior:sd():get(place), 1e-14)
    for p, z in pairs({ [0.5] = 0, [0.975] = 1.959963984540054, [1e-10] = -6.361340902404056 }) do
      support.close(30 + z * sd, prior:quantile(p):get(place), 1e-13)
    end
    support.fails("between 0 and 1", prior.quantile, prior, 95)
  end)
end)
