-- A fit's intervals, by their coverage of synthetic truths and against closed forms; and its AIC.
local support = require("support")

local grid = Grid({ cells = { 7, 6, 3 }, x = { 0, 350 }, y = { 0, 300 }, z = { 0, 3 } })
local truth = Model(grid, "SA", { sd = 0.5, range = { 200, 150, 3 }, noise = 0.15 })
local PLACE = { i = 3, j = 3, k = 2 }

local function depth(_, _, z) return z end
local TREND = { 1, depth }

local function frames(count, seed)
  return truth:sample(count, { seed = seed, noise = true }) + Field(grid, function(_, _, z) return 30 + z end)
end

local function listed(found)
  return { found.range.x, found.range.y, found.range.z, found.sd, found.exact_sd, found.noise,
    table.unpack(found.beta) }
end

local function count_covered(covered, fit, expected)
  for n, interval in ipairs(listed(fit:intervals({ place = PLACE }))) do
    covered[n] = (covered[n] or 0) + (interval.low <= expected[n] and expected[n] <= interval.high and 1 or 0)
  end
end

local function assert_coverage(covered, runs)
  assert.equal(8, #covered)
  for n, count in ipairs(covered) do
    assert.is_true(count >= 0.9 * runs and count <= 0.99 * runs, ("%d: %d runs"):format(n, count))
  end
end

describe("fit:intervals()", function()
  it("covers the truth in 0.90 to 0.99 of simulations", function()
    local RUNS = 400 -- for a Monte Carlo error of 0.011, which tells 0.94 from 0.90
    local expected = { 200, 150, 3, 0.5, math.sqrt(truth:variance():get(PLACE)), 0.15, 30, 1 }
    local covered = {}
    for seed = 1, RUNS do
      count_covered(covered, Fit(frames(8, seed), "SA", { covariates = TREND, form = "tensor" }), expected)
    end
    assert_coverage(covered, RUNS)
  end)

  it("does so for one survey of 50 casts", function()
    local RUNS, covered = 300, {}
    local area = Grid({ cells = { 12, 10, 5 }, x = { 0, 1000 }, y = { 0, 800 }, z = { 0, 5 } })
    local model = Model(area, "SA", { sd = 0.5, range = { 500, 350, 4 } })
    local expected = { 500, 350, 4, 0.5, math.sqrt(model:variance():get(PLACE)), 0.15, 30, 1 }
    for seed = 1, RUNS do
      local water, rows = model:sample(1, { seed = seed }), {}
      math.randomseed(seed)
      for _ = 1, 50 do
        local x, y = 1000 * math.random(), 800 * math.random()
        for z = 0.5, 4.5 do
          local noise = 0.15 * math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
          rows[#rows + 1] = { x, y, z, 30 + z + water:get({ x, y, z }) + noise }
        end
      end
      local fit = Fit(Track(rows), "SA", { grid = area, covariates = TREND, form = "tensor" })
      count_covered(covered, fit, expected)
    end
    assert_coverage(covered, RUNS)
  end)

  it("has no upper end for a range that the data leave open", function()
    local layers = Field(grid, function(x, y) return math.sin(x / 60) + math.cos(y / 50) end)
    local noise = Model(grid, "SI", { sd = 1e-6, range = 1, noise = 0.1 }):sample(1, { seed = 1, noise = true })
    local found = Fit(layers + noise, "SA", { form = "tensor" }):intervals()
    assert.equal(math.huge, found.range.z.high)
    assert.matches("the data set no limit", tostring(found))
  end)

  it("is the same in either form, and narrower at a lower level", function()
    local data = frames(8, 1)
    local fit = Fit(data, "SA", { covariates = TREND })
    local other = listed(Fit(data, "SA", { covariates = TREND, form = "tensor" }):intervals())
    local narrow = listed(fit:intervals({ level = 0.5 }))
    for n, interval in ipairs(listed(fit:intervals())) do
      support.close({ other[n].low, other[n].high }, { interval.low, interval.high }, 0.02)
      assert.is_true(interval.low < narrow[n].low and narrow[n].high < interval.high)
    end
  end)

  -- Independent cells of one variance: the mean of n values has n - 1 degrees of freedom.
  it("gives Student's interval for the mean of independent values", function()
    local rows, sum, squares = {}, 0, 0
    for n = 1, 9 do
      rows[n] = { 25, 25, 0.5, math.sin(n) }
      sum, squares = sum + math.sin(n), squares + math.sin(n) ^ 2
    end
    local sd = math.sqrt((squares - sum ^ 2 / 9) / 8)
    local still = Model(grid, "SI", { sd = 1e-6, range = 1, noise = sd })
    local fit = Fit(Track(rows), "SI", { start = still, covariates = { 1 }, max_evaluations = 1 })
    local mean = fit:intervals().beta[1]
    support.close({ sum / 9, 2.306 * sd / 3 }, { mean.estimate, mean.high - mean.estimate }, 1e-3)
  end)

  it("gives a fixed noise no width, a noise at 0 an upper end, and a collinear covariate no ends", function()
    local smooth = truth:sample(8, { seed = 2 })
    assert.are.same({ estimate = 0, low = 0, high = 0 }, Fit(smooth, "SA", { noise = 0 }):intervals().noise)
    local found = Fit(smooth, "SA", { covariates = { 1, 2 } }):intervals()
    assert.is_true(found.noise.low == 0 and found.noise.high > 0.01 and found.noise.high < 0.2)
    assert.are.same({ estimate = 0, low = -math.huge, high = math.huge }, found.beta[2])
  end)

  it("takes NA at a place, prints and is written", function()
    local fit = Fit(frames(8, 1), "NA", { covariates = TREND, basis = { 2, 1, 1 }, form = "tensor" })
    local found = fit:intervals({ place = { 300, 100, 1 } })
    support.close(fit.model:at({ 300, 100, 1 }).range[2], found.range.y.estimate, 1e-12)
    support.close(fit.model:variance():get({ 300, 100, 1 }), found.exact_sd.estimate ^ 2, 1e-9)
    assert.matches("^95%% intervals, at {300, 100, 1}\n.*beta%[2%]", tostring(found))
    found:write(support.temporary("intervals.csv"))
    assert.matches("^quantity,estimate,low,high\nrange.x,", support.read(support.temporary("intervals.csv")))
    support.fails("outside the grid", fit.intervals, fit, { place = { -1, 0, 0 } })
    support.fails("level must be between 0 and 1", fit.intervals, fit, { level = 95 })
  end)
end)

describe("fit.aic", function()
  local data = truth:sample(8, { seed = 1, noise = true })

  it("counts a stationary model's parameters, but not a fixed noise", function()
    local fits = { [8] = Fit(data, "SA"), [7] = Fit(data, "SA", { noise = 0.15 }), [3] = Fit(data, "SI") }
    for count, fit in pairs(fits) do
      support.close(2 * count - 2 * fit.loglik, fit.aic, 1e-10)
    end
  end)

  it("counts fewer of NA's as the penalty grows", function()
    local function count(penalty)
      return Fit(data, "NA", { basis = { 2, 2, 1 }, form = "tensor", penalty = penalty }).effective_parameters
    end
    support.close({ 29, 8 }, { count(0), count(1e7) }, 1e-3)
    local between = count(10)
    assert.is_true(between > 10 and between < 27)
  end)

  it("takes the likelihood at β's estimate, so that the covariates' units play no part", function()
    local shifted = frames(8, 1)
    local fit = Fit(shifted, "SA", { covariates = TREND })
    local trend = Field(grid, function(_, _, z) return fit.beta[1] + fit.beta[2] * z end)
    support.close(2 * 10 - 2 * fit.model:loglik(shifted - trend), fit.aic, 1e-10)
    support.close(fit.aic, Fit(shifted, "SA", { covariates = { 1, function(_, _, z) return 1e3 * z end, 5 } }).aic,
      1e-6)
  end)
end)
