-- What a model says of itself, against its exact variances and correlations.
local mission = require("mission_support")
local support = require("support")

local function box(nx, ny, nz, width, thickness)
  return Grid({ cells = { nx, ny, nz }, x = { 0, nx * width }, y = { 0, ny * width }, z = { 0, nz * thickness } })
end

local function median_sd(model)
  local sds = {}
  for _, variance in ipairs(model:variance():values()) do sds[#sds + 1] = variance >= 0 and variance ^ 0.5 or nil end
  table.sort(sds)
  return (sds[(#sds + 1) // 2] + sds[#sds // 2 + 1]) / 2
end

local function printed(model, pattern)
  return tonumber(tostring(model):match(pattern) or error(("no %q in\n%s"):format(pattern, model)))
end

describe("on a grid with an axis of one cell", function()
  for _, case in ipairs({
    { "a layer", box(121, 121, 1, 10, 0.3), { 300, 200, 50 }, { { 30, 0, 0 }, { 0, 20, 0 } } },
    { "a section", box(1, 121, 121, 10, 0.5), { 9, 300, 10 }, { { 0, 30, 0 }, { 0, 0, 20 } } },
    { "a column", box(1, 1, 121, 7, 0.5), { 1, 1, 10 }, { { 0, 0, 20 } } },
  }) do
    local name, grid, range, lags = table.unpack(case)
    it("the sd and the ranges given are the true ones, in " .. name, function()
      local model, cells = Model(grid, "SA", { sd = 2, range = range }), grid.cells
      local middle = { i = (cells[1] + 1) // 2, j = (cells[2] + 1) // 2, k = (cells[3] + 1) // 2 }
      local correlation, at = model:correlation(middle), model:at(middle)
      support.close({ 4, table.unpack(range) }, { at.variance, table.unpack(at.range) }, 1e-9)
      support.close(4, model:variance():get(middle), 0.02)
      for _, lag in ipairs(lags) do
        local away = { i = middle.i + lag[1], j = middle.j + lag[2], k = middle.k + lag[3] }
        support.close(0.05, correlation:get(away), 0.03)
      end
    end)
  end

  it("a fit finds the ranges, and nothing to doubt", function()
    local truth = Model(box(24, 24, 1, 100, 1), "SA", { sd = 1, range = { 900, 500, 1 }, noise = 0.3 })
    local fit = Fit(truth:sample(20, { seed = 1, noise = true }), "SA", { form = "tensor" })
    support.close({ 900, 500 }, { printed(fit, "range x +(%d+)"), printed(fit, "range y +(%d+)") }, 0.1)
    assert.same({}, fit:check())
  end)

  it("the parts of H that act across it count for nothing, and are not printed", function()
    local grid, place = box(40, 40, 1, 1, 1), { 20, 20, 0.5 }
    local level = Model(grid, "SA", { kappa2 = 1, gamma = 1, v = { 1, 2, 0 } })
    local tilted = Model(grid, "SA", { kappa2 = 1, gamma = 1, v = { 1, 2, 9 } })
    support.close(level:variance():values(), tilted:variance():values(), 1e-12)
    local a, b = level:at(place), tilted:at(place)
    support.close({ a.variance, a.range[1], a.range[2], a.principal[1], a.principal[2] },
      { b.variance, b.range[1], b.range[2], b.principal[1], b.principal[2] }, 1e-12)
    assert.same({ 0, 0, 1 }, b.axes[3])
    assert.is_nil(tostring(tilted):find("range z"))
  end)
end)

describe("a printed model", function()
  it("has the exact sd, and the formula's beside it where that differs", function()
    for _, model in ipairs({
      Model(box(12, 12, 2, 100, 1), "SI", { sd = 1, range = 500 }),
      Model(box(12, 12, 12, 1, 1), "SI", { sd = 1, range = 1 }),
    }) do
      support.close(median_sd(model), printed(model, "\n  sd +([%d.]+)"), 5e-3)
      assert.equal(1, printed(model, "%(([%d.]+) in open water"))
    end
    assert.is_nil(tostring(Model(box(90, 90, 1, 1, 1), "SI", { sd = 1, range = 12 })):find("open water"))
  end)

  it("says that its sd is the formula's where the exact one is out of reach", function()
    assert.matches("sd +2\n +%(in open water", tostring(Model(box(500, 500, 2, 1, 1), "SI", { sd = 2, range = 9 })))
    assert.matches("in open water", tostring(Model(box(3, 3, 3, 1, 1), "SI", { theta = { 0, 800, 0 } })))
  end)

  it("has the longer range of layers that move as one", function()
    local model = Model(box(81, 81, 2, 20, 1), "SA", { sd = 1, range = { 300, 300, 100 } })
    support.close(300 * 3.9985 / 2.9957, printed(model, "range x +300 m in open water, (%d+) m"), 0.02)
    local tilted = Model(box(21, 3, 6, 30, 1), "SA", { kappa2 = 1, gamma = 0.002, v = { 1000, 0, 5 } })
    assert.matches("range x +2%d%.?%d* m in open water, over 300 m", tostring(tilted))
    local data = Model(tilted.grid, "SA", { theta = tilted.theta, noise = 0 }):sample(9, { seed = 1 })
    local fit = Fit(data, "SA", { start = tilted, noise = 0, max_evaluations = 1 })
    assert.is_true(fit.model:at({ 1, 1, 1 }).range[1] < 30)
    assert.is_nil(table.concat(fit:check()):find("along x[^.]*below one cell"))
  end)

  it("has the principal ranges with their directions, unless they lie along the axes", function()
    local unit, grid = -math.log(0.05), box(4, 4, 4, 1, 1)
    local oblique = Model(grid, "SA", { kappa2 = unit ^ 2, gamma = 1, v = { 12 ^ 0.5, 12 ^ 0.5, 0 } })
    assert.matches("principal +5 m, azimuth 45, dip 0\n +1 m, ", tostring(oblique))
    local at = Model(grid, "SA", { kappa2 = 1, gamma = 1, v = { -3, 3 * 3 ^ 0.5, 6 } }):at({ 1, 1, 1 })
    support.close({ 150, -45 }, { at.azimuth[1], at.dip[1] }, 1e-12)
    assert.is_nil(tostring(Model(grid, "SA", { sd = 1, range = { 1, 5, 3 } })):find("principal"))
    local turned = Grid({ edges = grid.edges, positions = function(x, y) return 60 + x / 111e3, 5 - y / 55.5e3 end })
    assert.matches("azimuth 45 from y %(315 from north%)", tostring(Model(turned, "SA", { theta = oblique.theta })))
  end)
end)

describe("model:scale", function()
  it("sets the median sd, and keeps the correlations, the noise and the labels", function()
    math.randomseed(1)
    local theta, regular = {}, box(5, 4, 3, 10, 1)
    for n = 1, 190 do theta[n] = math.random() end
    for _, model in ipairs({
      Model(mission.coast(), "SI", { sd = 1, range = 30, noise = 0.1, name = "salt", units = "g/kg" }),
      Model(mission.coast(), "NA", { theta = theta }),
      Model(mission.coast(), "NA", { theta = theta, form = "tensor" }),
      Model(regular, "NA", { theta = theta, scheme = "published" }),
    }) do
      local scaled, place = model:scale({ sd = 0.37 }), { 45, 35, 0.5 }
      support.close(0.37, median_sd(scaled), 1e-10)
      support.close(model:correlation(place):values(), scaled:correlation(place):values(), 1e-9, 1)
      assert.same({ model.noise, model.name, model.units }, { scaled.noise, scaled.name, scaled.units })
    end
  end)

  it("needs a positive sd", function()
    local model = mission.model(mission.coast())
    support.fails("scale{sd = 0.5}", model.scale, model)
    support.fails("sd must be", model.scale, model, { sd = 0 })
  end)
end)

describe("ar1 on a short series", function()
  local noise = Model(box(60, 60, 1, 1, 1), "SI", { kappa2 = 1, gamma = 1e-12 }):sample(30, { seed = 1 })

  --- The last frames of z(t) = 0.7 z(t - 1) + innovation, with innovations of sd 1.
  local function series(count)
    local frames, z = {}, noise:slice(1, 1)
    for frame = 2, noise.frames do
      z = 0.7 * z + noise:slice(frame, frame)
      frames[#frames + 1] = frame > noise.frames - count and z:values() or nil
    end
    return Field(noise.grid, frames)
  end

  it("knows by how much it understates the innovations' sd", function()
    for _, case in ipairs({ { 6, false }, { 6, true }, { 12, true } }) do
      local ar = series(case[1]):ar1({ centre = case[2] })
      local sd = math.sqrt((ar.innovations * ar.innovations):summary().mean)
      assert.is_true(sd < 0.93)
      support.close(1, sd / (1 - ar.understated), 0.03)
    end
  end)

  it("warns of that, and prints it", function()
    local code = "g = Grid{ cells = {2, 2, 1}, x = {0, 2}, y = {0, 2}, z = {0, 1} }\n"
      .. "print(Model(g, 'SI', { sd = 1, range = 1 }):sample(%d, { seed = 1 }):ar1())"
    local _, output, errors = support.plume("-e", code:format(5))
    assert.matches("4 pairs of frames.* 23%% too small", errors)
    assert.matches("23%%", output)
    assert.equal("", select(3, support.plume("-e", code:format(40))))
  end)
end)
