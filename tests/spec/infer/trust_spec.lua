-- Whether a fit can be believed without knowing optimisers.
local problems = require("problems")
local support = require("support")

local with_real_data = support.with_real_data(it, pending)

describe("the default fit", function()
  it("of 20 hard problems ends at or above the truth, or at most once says that it has not converged", function()
    local unconverged = {}
    for seed, problem in ipairs(problems.list) do
      local truth, data = problems.simulate(problem, 30, seed)
      local fit = Fit(data, truth.kind)
      if not fit.converged then unconverged[#unconverged + 1] = problem[1] end
      assert(not fit.converged or fit.objective >= truth:loglik(data) - fit:penalty_at(truth), problem[1])
    end
    assert.equal(20, #problems.list)
    assert(#unconverged <= 1, table.concat(unconverged, "; "))
  end)
end)

describe("layers that part only in a few storms are not taken for one layer with noise:", function()
  --- The top is where the noise is the rounding alone, which an innovation has from two frames.
  local function assert_top(data)
    local fit = Fit(data, "SA")
    assert.is_true(fit.converged)
    assert.is_true(fit.loglik > Fit(data, "SA", { noise = (data.resolution or 0) / math.sqrt(6) }).loglik - 0.01)
  end

  it("in synthetic data", function()
    local grid, frames = Grid({ cells = { 14, 12, 3 }, x = { 0, 14e3 }, y = { 0, 12e3 }, z = { 0, 6 } }), {}
    local mixed = Model(grid, "SA", { sd = 1, range = { 3e4, 3e4, 1e4 } }):sample(60, { seed = 1 })
    local layered = Model(grid, "SA", { sd = 0.3, range = { 3e4, 3e4, 1 } }):sample(60, { seed = 10 })
    for n = 1, 60 do frames[n] = (mixed:slice(n, n) + layered:slice(n, n) * (n % 20 == 3 and 1 or 0.01)):values() end
    assert_top(Field(grid, frames))
  end)

  with_real_data("in the Mediterranean and the Arctic", function()
    for name, region in pairs({ cmems_med = {}, foam_arctic = { lat = { 70, 74 }, lon = { 0, 20 } } }) do
      local field = Field.read(support.real("ocean/" .. name .. ".nc"), "so", region)
      assert_top(field:ar1().innovations)
      assert_top(field:ar1({ centre = false }).innovations)
    end
  end)
end)

describe("95% intervals", function()
  local grid = Grid({ cells = { 6, 6, 5 }, x = { 0, 8 }, y = { 0, 8 }, z = { 0, 6 } })
  for kind, options in pairs({
    SI = { kappa2 = 0.2, gamma = 2.5, noise = 0.1 },
    SA = { kappa2 = 0.35, gamma = 0.5, v = { 1.9, 1.4, 0.4 }, rho = { 1.4, 0.6 }, noise = 0.05 },
  }) do
    it("cover the truth 90 to 98% of the time, for " .. kind, function()
      local truth, covered, count = Model(grid, kind, options), 0, 0
      for seed = 1, 100 do
        local fit = Fit(truth:sample(100, { seed = seed, noise = true }), kind)
        assert.is_true(fit.converged)
        for n, value in ipairs(truth.theta) do
          covered, count = covered + (math.abs(fit.model.theta[n] - value) < 1.96 * fit.se[n] and 1 or 0), count + 1
        end
      end
      support.close(0.94, covered / count, 0.04, 1)
    end)
  end
end)

describe('penalty = "auto"', function()
  it("makes NA no worse than SA on held-out frames when 5% of the cells are observed, and 0 does not", function()
    local setting = require("plume.benchmark.setting")
    local truth, all = setting.problem(setting.new({ seed = 1 }), { 16, 16, 6 }, 90)
    local count = truth.grid.wet_cells // 20
    local seen, later = all:slice(1, 40):thin(count, { seed = 1 }), all:slice(41, 90)
    local sa, auto = Fit(seen, "SA"), Fit(seen, "NA", { penalty = "auto" })
    local none = Fit(seen, "NA", { penalty = 0, max_evaluations = 50 })
    assert.is_true(auto.converged)
    for _, held_out in ipairs({ later:thin(count, { seed = 1 }), later:thin(count, { seed = 2 }), later }) do
      assert.is_true(auto.model:loglik(held_out) >= sa.model:loglik(held_out))
    end
    assert.is_true(none.model:loglik(later) < sa.model:loglik(later))
  end)
end)

describe("on the NorFjords forecast", function()
  local function innovations()
    local depths = { 0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5 }
    return Field.read(support.real("ocean/norfjords_roms.nc"), "salt",
      { depths = depths }):ar1({ centre = false }).innovations
  end

  with_real_data("SA and NA converge", function()
    assert.same({ true, true }, { Fit(innovations(), "SA").converged, Fit(innovations(), "NA").converged })
  end)

  with_real_data("NA converges far above SA on all 35 uneven layers", function()
    local all = Field.read(support.real("ocean/norfjords_roms.nc"), "salt"):ar1().innovations:slice(1, 16)
    local na = Fit(all, "NA")
    assert.is_true(na.converged)
    assert.is_true(na.objective > Fit(all, "SA").loglik + 10000)
  end)

  with_real_data("NA predicts held-out frames better than SA, and no worse with the automatic penalty", function()
    local first, last = innovations():slice(1, 16), innovations():slice(17, 23)
    local sa, na, auto = Fit(first, "SA"), Fit(first, "NA", { penalty = 1 }), Fit(first, "NA")
    assert.same({ true, true, true }, { sa.converged, na.converged, auto.converged })
    assert.is_true(na.model:loglik(last) > sa.model:loglik(last))
    assert.is_true(auto.model:loglik(last) >= na.model:loglik(last))
  end)
end)
