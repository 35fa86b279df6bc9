local problems = require("problems")
local support = require("support")

local function box(cells, scale)
  scale = scale or 1
  return Grid({ cells = cells, x = { 0, 32 * cells[1] * scale }, y = { 0, 32 * cells[2] * scale },
    z = { 0, cells[3] * scale } })
end

local grid = box({ 10, 9, 4 })
local stationary = Model(grid, "SA", { sd = 0.5, range = { 200, 120, 3 }, noise = 0.05 })
local varying = Model(grid, "NA", { basis = { 2, 1, 2 }, noise = 0.03, range = { 200, 120, 3 },
  sd = function(x, _, z) return 0.5 * math.exp(x / 300 - z / 4) end })
local SMALL = { 2, 1, 2 }

local function simulate(model, frames, seed)
  return model:sample(frames, { seed = seed or 1, noise = true })
end

--- The ranges, the variance and the noise at two corners, with lengths and values divided by their scales.
local function summary(model, length, value)
  local numbers = { model.noise / (value or 1) }
  for _, place in ipairs({ { i = 2, j = 2, k = 1 }, { i = 9, j = 7, k = 4 } }) do
    local at = model:at(place)
    numbers[#numbers + 1] = math.sqrt(at.variance) / (value or 1)
    for _, range in ipairs(at.range) do numbers[#numbers + 1] = range / (length or 1) end
  end
  return numbers
end

local function assert_top(fit, truth, data, options)
  assert.same({ true, "gradient" }, { fit.converged, fit.reason })
  support.close(fit.model:loglik(data, options), fit.loglik, 1e-9)
  assert.is_true(fit.objective >= truth:loglik(data, options) - fit:penalty_at(truth))
end

describe("a fit recovers", function()
  it("SI, within its standard errors", function()
    local truth, data = problems.simulate(problems.list[1], 40, 1)
    local fit = Fit(data, "SI")
    assert_top(fit, truth, data)
    for n, value in ipairs(truth.theta) do assert.is_true(math.abs(fit.model.theta[n] - value) < 3.5 * fit.se[n]) end
    support.close(truth.theta, fit.model.theta, 0.1, 1)
    assert.same({}, fit:check())
  end)

  for _, options in ipairs({ { form = "vectors" }, { form = "tensor" }, { scheme = "published" } }) do
    it("SA and a small NA, " .. (options.form or options.scheme), function()
      local data = simulate(stationary, 200)
      local fit = Fit(data, "SA", options)
      assert.same({ true, options.form or "vectors", options.scheme or "conservative" },
        { fit.converged, fit.model.form, fit.model.scheme })
      support.close(summary(stationary), summary(fit.model), 0.1)
      fit = Fit(simulate(varying, 400), "NA", { form = options.form, scheme = options.scheme, basis = SMALL })
      assert.is_true(fit.converged)
      support.close(summary(varying), summary(fit.model), 0.15)
    end)
  end

  it("a mean given by covariates", function()
    local options = { covariates = { 1, function(_, _, z) return z end } }
    local data = simulate(stationary, 100) + Field(grid, function(_, _, z) return 30 + 0.7 * z end)
    local fit = Fit(data, "SA", options)
    assert_top(fit, stationary, data, options)
    support.close({ 30, 0.7 }, fit.beta, 0.05, 1)
    support.close(summary(stationary), summary(fit.model), 0.15)
  end)

  it("a model from a track", function()
    math.randomseed(4)
    local truth = Model(grid, "SI", { sd = 1, range = 100, noise = 0.2 })
    local field, rows = truth:sample(1, { seed = 1 }), {}
    for n = 1, 500 do
      local place = { 320 * math.random(), 288 * math.random(), 4 * math.random() }
      rows[n] = { place[1], place[2], place[3], field:get(place) + 0.2 * math.sqrt(12) * (math.random() - 0.5) }
    end
    local fit = Fit(Track(rows), "SI", { grid = grid })
    assert_top(fit, truth, Track(rows))
    support.close(0.2, fit.model.noise, 0.1)
    support.fails("no grid of its own", Fit, Track(rows), "SI")
  end)

  it("a model from frames with different gaps, after stating their cost", function()
    local _, output, errors = support.plume("-e", [[
      grid = Grid{ cells = {8, 8, 3}, x = {0, 8}, y = {0, 8}, z = {0, 3} }
      truth, frames = Model(grid, "SI", { sd = 1, range = 4, noise = 0.2 }), {}
      for n = 1, 12 do frames[n] = truth:sample(1, { seed = n, noise = true }):thin(150, { seed = n }):values() end
      fit = Fit(Field(grid, frames), "SI")
      print(fit.converged and fit.loglik >= truth:loglik(Field(grid, frames)))]])
    assert.equal("true\n", output)
    assert.matches("12 different patterns of gaps.* s an evaluation", errors)
  end)
end)

describe("a fit's noise", function()
  it("stays where it is fixed", function()
    local fit = Fit(simulate(stationary, 20), "SA", { noise = 0.07 })
    assert.is_true(fit.converged)
    support.close(0.07, fit.model.noise, 1e-12)
    assert.equal(0, fit.se[8])
  end)

  it("goes to 0 on smooth data, and the fit converges and says so", function()
    local smooth = Model(box({ 30, 27, 12 }, 1 / 3), "SA", { sd = 1, range = { 200, 120, 3 } })
      :sample(10, { seed = 1 }):coarsen({ 3, 3, 3 })
    local free, fixed = Fit(smooth, "SA"), Fit(smooth, "SA", { noise = 0 })
    assert.same({ true, true, 0 }, { free.converged, fixed.converged, fixed.model.noise })
    assert.is_true(math.abs(fixed.loglik - free.loglik) < 0.01)
    assert.matches("The noise is at 0", free:check()[1])
  end)
end)

describe("a fit is the same", function()
  local data = simulate(varying, 30)
  local frames = {}
  for n = 1, data.frames do frames[n] = data:values(n) end
  for _, kind in ipairs({ "SA", "NA" }) do
    it("in other units, for " .. kind, function()
      local options = { basis = kind == "NA" and SMALL or nil }
      local plain = Fit(data, kind, options)
      for _, scale in ipairs({ { 1, 1e-4 }, { 1, 1e4 }, { 1e-3, 1 }, { 100, 1e4 }, { 1, 1e-25 }, { 1, 1e25 } }) do
        local length, value = table.unpack(scale)
        local fit = Fit(Field(box(grid.cells, length), frames) * value, kind, options)
        assert.is_true(fit.converged)
        support.close(summary(plain.model), summary(fit.model, length, value), 2e-3)
        support.close(0, fit.objective + 30 * 360 * math.log(value) - plain.objective, 2e-3, 1)
      end
    end)
  end
end)

describe("a fit needs few evaluations", function()
  it("where the data cover a corner of the grid", function()
    local truth = Model(box({ 24, 22, 4 }), "SA", { sd = 0.5, range = { 200, 120, 3 }, noise = 0.05 })
    local corner = Field(truth.grid, function(x, y) return x > 64 and x < 320 and y < 256 and 0 or 0 / 0 end)
    local data, options = simulate(truth, 5) + corner + 3, { covariates = { 1 } }
    local fit = Fit(data, "SA", options)
    assert_top(fit, truth, data, options)
    assert.is_true(fit.objective - fit.history[1].objective < 1)
    support.close(Fit(data, "SA", { covariates = { 1 }, start = truth }).loglik, fit.loglik, 2e-3, 1)
  end)

  it("where one sum of the replicates shows the curvature poorly", function()
    local study = require("plume.study.truth")
    local truth = study.models(study.grid(15)).NA
    local data = simulate(truth, 100)
    local fit = Fit(data, "NA", { form = "tensor" })
    assert.is_true(fit.converged)
    assert.is_true(fit.evaluations <= 26)
  end)
end)

describe("a fit that is cut short", function()
  local data = simulate(varying, 30)
  local whole
  setup(function() whole = Fit(data, "NA", { basis = SMALL }) end)

  it("by max_evaluations gives its best model, and start goes on from it", function()
    for _, most in ipairs({ 1, 2, 3, 5, 8, whole.evaluations - 2 }) do
      local part = Fit(data, "NA", { basis = SMALL, max_evaluations = most })
      assert.same({ false, "max_evaluations", "NA" }, { part.converged, part.reason, part.model.kind })
      assert.is_true(part.evaluations <= most)
      support.close(part.model:loglik(data), part.loglik, 1e-9)
      assert.is_true(part.objective >= part.history[1].objective)
      assert.matches("has not converged.*start =", part:check()[1])
      local rest = Fit(data, "NA", { start = part.model })
      assert.is_true(rest.converged)
      support.close(summary(whole.model), summary(rest.model), 0.02)
    end
  end)

  it("by max_seconds does too", function()
    local part = Fit(data, "NA", { basis = SMALL, max_seconds = 0 })
    assert.same({ false, "max_seconds", 1 }, { part.converged, part.reason, part.evaluations })
    support.close(part.model:loglik(data), part.loglik, 1e-9)
  end)

  it("has nothing left to do when started from its end", function()
    local again = Fit(data, "NA", { start = whole })
    assert.is_true(again.converged and again.evaluations <= 2)
  end)

  it("may go on as another kind, or with another basis", function()
    local larger = Fit(data, "NA", { start = whole, basis = { 2, 2, 2 }, form = "tensor" })
    assert.is_true(larger.converged and #larger.model.theta == 57)
    support.close(Fit(data, "SA").loglik, Fit(data, "SA", { start = whole }).loglik, 1e-6)
    support.close(summary(whole.model), summary(Fit(data, "NA", { start = stationary, basis = SMALL }).model), 0.02)
  end)
end)

describe("a fit writes", function()
  it("its estimates and its history", function()
    local fit, path = Fit(simulate(stationary, 5), "SI"), support.temporary("fit.csv")
    fit:write(path)
    local estimate, se = support.read(path):match("^index,parameter,estimate,se\n.*\n3,log_tau,(.*),(.*)\n$")
    assert.same({ fit.model.theta[3], fit.se[3] }, { tonumber(estimate), tonumber(se) })
    fit.history:write(path)
    local last, loglik = support.read(path):match("^evaluation,stage,loglik,objective,seconds\n.*\n(%d+),SI,([^,]*)")
    assert.same({ fit.evaluations, fit.history[fit.evaluations].loglik }, { tonumber(last), tonumber(loglik) })
  end)
end)

describe("fit:check() finds", function()
  local function finds(pattern, data, kind)
    local fit = Fit(data, kind or "SA")
    assert.matches(pattern, table.concat(fit:check(), "\n"))
    return fit
  end

  it("nothing in a sound fit, which prints in the data's terms", function()
    local fit = Fit(simulate(varying, 60), "NA", { form = "tensor" })
    assert.same({}, fit:check())
    local _, lines = tostring(fit):gsub("\n", "")
    assert.matches("range x +%d+ m, from %d+ to %d+\n.*sd .*noise +0.0", tostring(fit))
    assert.is_true(lines < 10)
  end)

  it("a mean that the model lacks, unless a covariate has it", function()
    finds("lie about 1%.[345].*covariates = {1}", simulate(stationary, 20) + 1.4)
    assert.same({}, Fit(simulate(stationary, 60) + 1.4, "SA", { covariates = { 1 }, form = "tensor" }):check())
  end)

  it("a range far beyond the domain", function()
    finds("far beyond the domain.*covariates", simulate(stationary, 20) + 3000)
  end)

  it("a range below a cell", function()
    finds("below one cell", simulate(Model(grid, "SA", { sd = 1, range = { 200, 120, 0.2 }, noise = 0.01 }), 50))
  end)

  it("parameters that the data do not determine", function()
    finds("do not determine", simulate(stationary, 1):thin(12, { seed = 1 }))
  end)

  it("frames that are correlated in time", function()
    local draws = simulate(stationary, 41)
    local frames = {}
    for n = 1, 40 do frames[n] = (draws:slice(n, n) + draws:slice(n + 1, n + 1)):values() end
    local fit = finds("correlated in time", Field(grid, frames))
    support.close(0.5, fit.diagnostics.autocorrelation, 0.1)
  end)

  it("heavy tails", function()
    local draws, frames = simulate(stationary, 40), {}
    for n = 1, 40 do frames[n] = (draws:slice(n, n) * (n % 10 == 0 and 4 or 1)):values() end
    finds("heavy tails", Field(grid, frames))
  end)
end)

describe("Fit names the cause of bad input:", function()
  local data = simulate(stationary, 3)
  for _, case in ipairs({
    { "constant", Field(grid, 31), "SA" },
    { "constant", data * 0, "NA" },
    { "no values", Field(grid, 0 / 0), "SI" },
    { "a Field or a Track", "forecast.nc", "SA" },
    { "innovations, not an AR1", data:ar1(), "SA" },
    { "the kind", data },
    { 'did you mean "penalty"', data, "NA", { penality = 1 } },
    { 'a number or "auto"', data, "NA", { penalty = "best" } },
    { "noise", data, "SA", { noise = -1 } },
    { "different grids", data, "SA", { start = Model(box({ 3, 3, 3 }), "SI", { sd = 1, range = 1 }) } },
    { "different grids", data, "SA", { covariates = { Field(box({ 3, 3, 3 }), 1) } } },
  }) do
    it(case[1], function() support.fails(case[1], Fit, table.unpack(case, 2, 4)) end)
  end
end)
