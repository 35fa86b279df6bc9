local mission = require("mission_support")
local support = require("support")

local LISTS = { "rmse", "crps", "coverage", "rmse_sd", "crps_sd", "coverage_sd" }
local mean = require("plume.types.scores").mean

local function permutations(count)
  if count == 0 then return { {} } end
  local all = {}
  for _, shorter in ipairs(permutations(count - 1)) do
    for position = 1, count do
      all[#all + 1] = table.move(shorter, 1, count - 1, 1, {})
      table.insert(all[#all], position, count)
    end
  end
  return all
end

--- The integral of (F(x) - [x >= error])^2 that defines the CRPS, with F built up by the midpoint rule.
local function crps_by_definition(miss, sd)
  local step, cdf, sum = sd / 200, 0, 0
  for n = -math.ceil((math.abs(miss) + 7 * sd) / step), (math.abs(miss) + 7 * sd) // step do
    local x = miss + (n + 0.5) * step
    local mass = step * math.exp(-(x / sd) ^ 2 / 2) / (sd * math.sqrt(2 * math.pi))
    sum, cdf = sum + step * (cdf + mass / 2 - (n >= 0 and 1 or 0)) ^ 2, cdf + mass
  end
  return sum
end

describe("evaluate", function()
  local grid = mission.coast()
  local model = mission.model(grid)
  math.randomseed(4)
  local track = Track(mission.random_rows(grid, 41, 6), { noise = 0.2 })
  local prior = model:prior(function(x, y, z) return 28 + x / 50 + y * z / 90 end,
    { covariates = { 1 }, beta_variance = 2 }):condition(Track(mission.random_rows(grid, 3), { noise = 0.5 }))

  it("scores what conditioning predicts", function()
    for _, calibrate in ipairs({ false, "scale", true }) do
      local scores = evaluate({ A = prior }, track,
        { orders = { { 1, 2, 3, 4, 5, 6 } }, fractions = { 0.7, 0, 0.5 }, calibrate = calibrate, noise = 0.2 })
      assert.same({ 29, 0, 21 }, scores.counts)
      for n, count in ipairs(scores.counts) do
        local rest, squares, crps, covered = track:slice(count + 1), {}, {}, {}
        local belief = prior:condition(track:slice(1, count), { calibrate = calibrate, noise = 0.2 })
        for row, found in ipairs(belief:predict(rest, { noise = 0.2 })) do
          local miss = rest[row].value - found.mean
          squares[row], crps[row] = miss ^ 2, crps_by_definition(miss, found.sd)
          covered[row] = math.abs(miss) < 1.95996 * found.sd and 1 or 0
        end
        support.close(math.sqrt(mean(squares)), scores.models.A.rmse[n], 1e-10)
        support.close(mean(crps), scores.models.A.crps[n], 1e-5)
        support.close(mean(covered), scores.models.A.coverage[n], 1e-12)
      end
    end
  end)

  it("scores with the noise that conditioning learns", function()
    local rest = track:slice(22)
    local crps = {}
    for row, found in ipairs(prior:condition(track:slice(1, 21)):predict(rest, { noise = true })) do
      crps[row] = crps_by_definition(found.value - found.mean, found.sd)
    end
    local scores = evaluate({ A = prior }, track, { orders = { { 1, 2, 3, 4, 5, 6 } }, fractions = { 0.5 } })
    support.close(mean(crps), scores.models.A.crps[1], 1e-5)
  end)

  it("sums over all orders what listing them gives", function()
    for calibrate, fractions in pairs({ [false] = false, scale = { 0.3 }, [true] = { 0.1, 0.6 } }) do
      local function scores(orders)
        local options = { orders = orders, calibrate = calibrate, fractions = fractions or nil }
        return evaluate(prior, track, options).models.SA
      end
      local listed, summed = scores(permutations(6)), scores("all")
      for _, list in ipairs(LISTS) do support.close(listed[list], summed[list], 1e-9) end
    end
  end)

  it("draws orders evenly, the same for each model and on any number of threads", function()
    local threads, twin = plume.threads(), mission.model(mission.coast()):prior(30)
    local function run(count)
      plume.threads(count)
      return evaluate({ A = model:prior(30), B = twin }, track, { orders = 2000, seed = 7, fractions = { 0.3 } }).models
    end
    local one, three = run(1), run(3)
    plume.threads(threads)
    assert.same(one, three)
    assert.same(one.A, one.B)
    local exact = evaluate({ A = twin }, track, { orders = "all", fractions = { 0.3 } }).models.A
    assert.is_true(math.abs(one.A.crps[1] - exact.crps[1]) < 4 * exact.crps_sd[1] / math.sqrt(2000))
  end)

  it("leaves an observation to predict, and scores all models on the water that they share", function()
    local short = Track({ { 65, 55, 1, 30 }, { 75, 55, 1, 31, segment = 2 }, { 52, 45, 1, 29, segment = 3 } })
    local less = mission.plain(model, function(x) return x < 70 and 30 or 0 / 0 end)
    local scores = evaluate({ A = mission.plain(model, 30), B = less }, short, { noise = 0, orders = "all" })
    assert.same({ 2, 0, 1 }, { scores.observations, scores.counts[1], scores.counts[19] })
    support.close(scores.models.A.crps, scores.models.B.crps, 1e-12)
    assert.is_true(mean(scores.models.A.crps) > 0)
  end)

  it("prints a table, points to calibrate when coverage is poor, and writes CSV", function()
    local wrong = { low = mission.plain(model, 20) }
    local scores = evaluate(wrong, track, { fractions = { 0.1 } })
    assert.matches("^Scores on 41 observations in 6 segments, 90 orders.*RMSE.*mean.*calibrate = true",
      tostring(scores))
    local calibrated = tostring(evaluate(wrong, track, { calibrate = true, orders = 5 }))
    assert.matches("; calibrated: low\n", calibrated)
    assert.not_matches("calibrate = true", calibrated)
    scores:write(support.temporary("scores.csv"))
    assert.matches("^model,fraction,count,rmse,rmse_sd,crps,crps_sd,coverage,coverage_sd\nlow,0.1,4,[^\n]*\n$",
      support.read(support.temporary("scores.csv")))
  end)

  it("names what is wrong", function()
    local function fails(text, options, other) support.fails(text, evaluate, { A = prior }, other or track, options) end
    fails("order 1 lists 2 segments, and the track has 6", { orders = { { 1, 2 } } })
    fails("lists segment 1 twice", { orders = { { 1, 1, 2, 3, 4, 5 } } })
    fails('or "all"', { orders = "every" })
    fails("less than 1", { fractions = { 50 } })
    fails("visits a cell twice", { noise = 0 })
    fails("too long a sum", { orders = "all" }, track:split({ count = 28 }))
    fails("has no samples", nil, Track({}))
    support.fails("noise is not known", evaluate, model:prior(30), Track({ { 65, 55, 1, 30 } }))
    support.fails("A must be a Belief, such as model:prior(mean)", evaluate, { A = model }, track)
  end)
end)

describe("the Nidelva mission", function()
  local real, expected = support.with_real_data(it, pending), dofile("tests/expected/nidelva.lua")

  real("has the exact variances and scores, in order and over all orders", function()
    local priors, track = mission.nidelva()
    support.close(expected.noise, track.noise, 1e-9)
    for key, orders in pairs({ in_order = { { 1, 2, 3, 4, 5, 6, 7, 8, 9 } }, all_orders = "all" }) do
      local scores = evaluate(priors, track, { orders = orders })
      assert.same(expected.counts, scores.counts)
      for kind in pairs(priors) do
        for list, values in pairs(expected[kind][key]) do support.close(values, scores.models[kind][list], 1e-4) end
      end
    end
    for kind, prior in pairs(priors) do
      for n, cell in ipairs(expected.probe_cells) do
        local place = { i = cell[1], j = cell[2], k = cell[3] }
        support.close(expected[kind].probe_variance[n], prior:variance():get(place), 1e-6)
      end
    end
  end)
end)
