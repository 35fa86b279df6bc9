local dense = require("dense")
local mission = require("mission_support")
local support = require("support")

local function cube(cells)
  return Grid({ cells = { cells, cells, cells }, x = { 0, 40 }, y = { 0, 40 }, z = { 0, 40 } })
end

local ARTICLE_SA = { kappa2 = 0.35, gamma = 0.5, v = { 1.9, 1.4, 0.4 }, rho = { 1.4, 0.6 } }
local CENTRE = { 20, 20, 20 }

local function random_theta(count, spread)
  local theta = {}
  for n = 1, count do theta[n] = spread * (2 * math.random() - 1) end
  return theta
end

describe("a model's local summary", function()
  it("has the article's ranges and variance", function()
    support.close({ 10.59, 10.59, 10.59 }, Model(cube(4), "SI", { kappa2 = 0.2, gamma = 2.5 }):at(CENTRE).range, 5e-4)
    local at = Model(cube(4), "SA", ARTICLE_SA):at(CENTRE)
    support.close({ 10.08, 6.75, 3.88 }, at.range, 1.3e-3)
    support.close(0.0227, at.variance, 2.2e-3)
  end)

  it("has v as its longest axis, and √γ as its shortest range", function()
    local at = Model(cube(4), "SA", { kappa2 = 4, gamma = 1, v = { 3, 4, 0 }, rho = { 2, 0 } }):at(CENTRE)
    local unit = -math.log(0.05) / 2
    support.close({ unit * math.sqrt(26), unit * math.sqrt(5), unit }, at.principal, 1e-12)
    support.close(1, math.abs(0.6 * at.axes[1][1] + 0.8 * at.axes[1][2]), 1e-12)
  end)

  it("follows the conventions where v is vertical or 0", function()
    local function tensor(v)
      local h = Model(cube(2), "SA", { kappa2 = 1, gamma = 1, v = v, rho = { 2, 3 } }):at(CENTRE).H
      return { h[1][1], h[2][2], h[3][3], h[1][2], h[1][3], h[2][3] }
    end
    support.close({ 10, 5, 5, -6, 0, 0 }, tensor({ 0, 0, 2 }), 1e-14, 1)
    support.close({ 1, 5, 10, 0, 0, 6 }, tensor({ 0, 0, 0 }), 1e-14, 1)
  end)

  it("gives back the sd and the ranges that it was made from, in either form", function()
    for _, form in ipairs({ "vectors", "tensor" }) do
      local at = Model(mission.coast(), "SA", { sd = 0.3, range = { 200, 50, 2 }, form = form }):at({ 60, 50, 1 })
      support.close({ 0.09, 200, 50, 2 }, { at.variance, table.unpack(at.range) }, 1e-9)
    end
  end)

  it("has the same H in either form, from kappa2, gamma, v and rho", function()
    local function H(form)
      local model = Model(cube(2), "SA", { kappa2 = 1, gamma = 2, v = { 1, 2, 3 }, rho = { 2, 1 }, form = form })
      return model:at(CENTRE).H
    end
    for row = 1, 3 do support.close(H("vectors")[row], H("tensor")[row], 1e-12, 1) end
  end)

  it("keeps its ranges on a grid that is nearly all land", function()
    local grid = Grid({ cells = { 6, 6, 6 }, x = { 0, 6 }, y = { 0, 6 }, z = { 0, 6 },
      wet = function(x, y) return x < 1 and y < 2 end })
    local model = Model(grid, "NA", { sd = 0.5, range = { 4, 3, 2 } })
    support.close({ 4, 3, 2 }, model:at({ 0.5, 0.5, 3 }).range, 1e-6)
  end)

  it("follows functions of the place, with any basis", function()
    local function kappa2(x, _, z) return math.exp(math.cos(math.pi * x / 40) - math.cos(math.pi * z / 40) / 2) end
    local model = Model(cube(12), "NA", { kappa2 = kappa2, gamma = 2, basis = { 7, 1, 5 } })
    assert.equal(7 * 35 + 1, #model.theta)
    for _, place in ipairs({ { 3, 9, 31 }, { 22, 1, 8 }, { 38, 30, 20 } }) do
      support.close(kappa2(table.unpack(place)), model:at(place).kappa2, 5e-3)
    end
  end)
end)

describe("a model's variance", function()
  it("is the Fourier sum of the stencil far from the boundary, and below the continuous one", function()
    local cells = 31
    local model, width, sum = Model(cube(cells), "SA", ARTICLE_SA), 40 / cells, 0
    local at = model:at(CENTRE)
    for n = 0, cells ^ 3 - 1 do
      local symbol, wave = at.kappa2, { n % cells, n // cells % cells, n // cells ^ 2 }
      for d = 1, 3 do
        for e = 1, 3 do
          local a, b = 2 * math.pi * wave[d] / cells, 2 * math.pi * wave[e] / cells
          symbol = symbol + at.H[d][e] / width ^ 2 * (d == e and 2 - 2 * math.cos(a) or math.sin(a) * math.sin(b))
        end
      end
      sum = sum + 1 / symbol ^ 2
    end
    support.close(sum / 40 ^ 3, model:variance():get(CENTRE), 1e-4)
    assert.is_true(model:variance():get(CENTRE) < at.variance)
  end)

  it("is 1/(κ⁴V) in a cell that land cuts off", function()
    local grid = Grid({ cells = { 3, 1, 1 }, x = { 0, 6 }, y = { 0, 1 }, z = { 0, 2 }, wet = { 1, 0, 1 } })
    local model = Model(grid, "SI", { kappa2 = 3, gamma = 5 })
    support.close({ 1 / 36, 0 / 0, 1 / 36 }, model:variance():values(), 1e-13)
    support.close({ 1, 0 / 0, 0 }, model:correlation({ i = 1, j = 1, k = 1 }):values(), 0)
  end)

  it("exists for random parameters and coasts, as A is positive definite", function()
    math.randomseed(11)
    for trial = 1, 60 do
      local edges = {}
      for _, axis in ipairs({ "x", "y", "z" }) do
        edges[axis] = { 0 }
        for n = 1, math.random(6) do edges[axis][n + 1] = edges[axis][n] + 10 ^ (2 * math.random() - 1) end
      end
      local first = true
      local grid = Grid({ edges = edges, wet = function()
        local wet = first or math.random() < 0.7
        first = false
        return wet
      end })
      local form = trial % 2 == 0 and "tensor" or "vectors"
      local summary = Model(grid, "NA", { theta = random_theta(190, 4), form = form }):variance():summary()
      assert.equal(grid.wet_cells, summary.count)
      assert.is_true(summary.min > 0 and summary.max < math.huge)
    end
  end)
end)

describe("a model's samples", function()
  for _, scheme in ipairs({ "conservative", "published" }) do
    it("have its covariance, in the " .. scheme .. " scheme", function()
      math.randomseed(3)
      local grid = Grid({ cells = { 4, 3, 3 }, x = { 0, 4 }, y = { 0, 4 }, z = { 0, 2 },
        wet = function(x, y) return x + y > 1.5 end })
      local model = Model(grid, "NA", { theta = random_theta(190, 1), scheme = scheme, noise = 0.4 })
      local places, covariance, frames = mission.wet_places(grid), dense.covariance(model), 20000
      for _, noise in ipairs({ false, true }) do
        local samples, rows = model:sample(frames, { seed = 5, noise = noise }), {}
        for frame = 1, frames do rows[frame] = samples:values(frame) end
        for n = 1, #places, 3 do
          for m = n, #places, 2 do
            local a, b, sum, extra = places[n], places[m], 0, noise and 0.16 or 0
            for _, row in ipairs(rows) do sum = sum + row[a.cell] * row[b.cell] end
            local scale = math.sqrt((covariance(a, a) + extra) * (covariance(b, b) + extra))
            support.close(covariance(a, b) + (n == m and extra or 0), sum / frames, 4 * math.sqrt(2 / frames), scale)
          end
        end
      end
    end)
  end

  it("depend on the seed alone, as the likelihood does on the data alone, on any number of threads", function()
    local threads, results = plume.threads(), {}
    for _, count in ipairs({ 1, 2, 5 }) do
      plume.threads(count)
      local model = Model(cube(11), "SA", { sd = 1, range = { 20, 12, 9 }, noise = 0.2 })
      local data = model:sample(40, { seed = 8, noise = true })
      results[count] = { data:values(37), model:variance():values(), model:loglik(data, { gradient = true }) }
    end
    plume.threads(threads)
    assert.same(results[1], results[2])
    assert.same(results[1], results[5])
    local model = mission.model(mission.coast())
    assert.are_not.equal(model:sample(1, { seed = 1 }):summary().mean, model:sample(1, { seed = 2 }):summary().mean)
  end)
end)

describe("a model's standard errors", function()
  it("are the same whether a cell's v is vertical exactly or to rounding", function()
    local errors = {}
    for n, tilt in ipairs({ 0, 1e-14 }) do
      local model = Model(cube(6), "SA", { kappa2 = 0.1, gamma = 1, v = { tilt, 0, 3 }, rho = { 1, 1 }, noise = 0.02 })
      errors[n] = model:se(model:sample(50, { seed = 1, noise = true }))
    end
    support.close(errors[1], errors[2], 1e-6)
  end)
end)

describe("a model's file", function()
  it("reads back equal", function()
    math.randomseed(2)
    local regular = Grid({ cells = { 5, 4, 3 }, x = { -1, 1 }, y = { 0, 7 }, z = { 0, 1 } })
    for _, model in ipairs({
      Model(mission.coast(), "SI", { sd = 1, range = 30, name = "salinity", units = "1e-3" }),
      Model(mission.coast(), "NA", { theta = random_theta(7 * 8 + 1, 1), basis = { 4, 2, 1 }, form = "tensor" }),
      Model(regular, "SA", { theta = random_theta(8, 1), scheme = "published" }),
    }) do
      model:save(support.temporary("model.nc"))
      local loaded = Model.load(support.temporary("model.nc"))
      for _, key in ipairs({ "kind", "theta", "form", "scheme", "basis", "name", "units" }) do
        assert.same(model[key], loaded[key])
      end
      support.close(model:variance():values(), loaded:variance():values(), 0)
    end
  end)

  it("opens in format 1", function()
    local model = Model.load("tests/formats/model-1.nc")
    assert.same({ "NA", "tensor", "conservative", { 2, 1, 1 }, "salinity", "1e-3" },
      { model.kind, model.form, model.scheme, model.basis, model.name, model.units })
    assert.same({ -2, -1.5, 0.5, 0.25, 0, 0, -0.5, 0, 0.25, 0, 0, 0, 0, -0.25, 4 }, model.theta)
    assert.same({ x = { 0, 10, 20, 40 }, y = { 0, 10, 20 }, z = { 0, 1, 3 } }, model.grid.edges)
    assert.same({ false, 11 }, { model.grid.wet[2], model.grid.wet_cells })
    support.close({ 63.4 + 5 / 111e3, 10.4 + 5 / 50e3 }, { model.grid:latlon({ 5, 5, 0 }) }, 1e-9)
  end)

  it("is refused if it is something else", function()
    support.fails("nowhere.nc", Model.load, "nowhere.nc")
    support.fails("field-1.nc", Model.load, "tests/formats/field-1.nc")
  end)
end)

describe("Model names the cause of bad input:", function()
  local grid = mission.coast()
  for _, case in ipairs({
    { "theta must have 8 numbers for SA, not 3", "SA", { theta = { 1, 2, 3 } } },
    { "190 numbers for NA with a 3 x 3 x 3 basis", "NA", { theta = {} } },
    { "theta[2] (log_gamma) is NaN", "SI", { theta = { 0, 0 / 0, 0 } } },
    { "kappa2 must be a positive number", "SI", { kappa2 = -1, gamma = 1 } },
    { "range is missing", "SI", { sd = 1 } },
    { "give one of these", "SI", { sd = 1, range = 2, gamma = 1 } },
    { "functions are for NA", "SA", { sd = math.exp, range = 1 } },
    { "SI has one range", "SI", { sd = 1, range = { 1, 2, 3 } } },
    { 'did you mean "range"', "SI", { sd = 1, rnage = 1 } },
    { "the kind", "XA", { sd = 1, range = 1 } },
    { "regular grid", "SI", { sd = 1, range = 1, scheme = "published" } },
    { "basis must be whole numbers", "NA", { sd = 1, range = 1, basis = { 0, 1, 1 } } },
  }) do
    it(case[1], function() support.fails(case[1], Model, grid, case[2], case[3]) end)
  end

  it("a place on land", function()
    local model = mission.model(grid)
    support.fails("on land", model.correlation, model, { 1, 1, 3 })
  end)

  it("parameters beyond double precision", function()
    local model = Model(grid, "SI", { theta = { 0, 800, 0 } })
    support.fails("too extreme", model.variance, model)
  end)

  it("a grid too large for memory, with the size needed and a way out", function()
    local huge = Grid({ cells = { 600, 600, 300 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 } })
    local model = Model(huge, "SI", { sd = 1, range = 1 })
    local _, message = pcall(model.variance, model)
    assert.matches("600 x 600 x 300 cells need about %S+ [GT]B of memory and .* are free; try field:coarsen", message)
  end)
end)
