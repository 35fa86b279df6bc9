-- Fits of data like a real forecast's: rounded, with a mixed layer, and with storms.
local forecasts = require("plume.script.forecasts")
local support = require("support")

local with_real_data = support.with_real_data(it, pending)

local function score(fit, data) return fit.model:loglik(data) / data:summary().count end
local function findings(fit) return table.concat(fit:check(), "\n") end

describe("a synthetic field with a mixed layer, rounded to a tenth of its sd,", function()
  local grid = Grid({ cells = { 10, 9, 6 }, x = { 0, 10e3 }, y = { 0, 9e3 }, z = { 0, 12 } })
  local drawn, frames = Model(grid, "SA", { sd = 1, range = { 8e3, 8e3, 60 } }):sample(50, { seed = 1 }), {}
  for n = 1, drawn.frames do
    local values = drawn:values(n)
    frames[n] = {}
    for cell in ipairs(values) do -- the top four layers are one
      frames[n][cell] = math.floor(10 * values[cell + math.max(0, 3 - (cell - 1) % 6)] + 0.5) / 10
    end
  end
  local field = Field(grid, frames)
  local first, rest = field:slice(1, 30), field:slice(31, 50)

  for _, form in ipairs({ "vectors", "tensor" }) do
    it("has the rounding for its noise, and NA predicts it better than SA, in the form " .. form, function()
      local sa, na = Fit(first, "SA", { form = form }), Fit(first, "NA", { form = form, basis = { 1, 1, 3 } })
      assert.same({ true, true }, { sa.converged, na.converged })
      support.close(0.1 / math.sqrt(12), na.model.noise, 1e-5)
      assert.matches("noise +0.0289 %(the data's rounding%)", tostring(na))
      assert.is_true(sa.model.noise > 0.0288)
      assert.is_true(score(na, rest) > score(sa, rest) + 0.1)
    end)
  end

  it("keeps that noise when the fit is cut short", function()
    for most = 1, 12 do
      local fit = Fit(first, "NA", { basis = { 1, 1, 3 }, max_evaluations = most })
      assert.is_true(fit.model.noise > 0.0288 and fit.evaluations <= most)
      support.close(fit.model:loglik(first), fit.loglik, 1e-9)
    end
  end)

  it("obeys noise = 0, and is told of its ties", function()
    local fit = Fit(first, "NA", { noise = 0, basis = { 1, 1, 3 }, max_evaluations = 60 })
    assert.equal(0, fit.model.noise)
    assert.matches("%d%d%% of the neighbouring values are equal.*no bound", findings(fit))
    assert.not_matches("values are equal", findings(Fit(drawn, "SA", { noise = 0 })))
  end)

  it("gives no model from the innovations of two frames", function()
    support.fails("three frames or more", function() Fit((field:slice(1, 2) + 30):ar1().innovations, "SA") end)
    support.fails("three frames or more", function() Fit((drawn:slice(1, 2) + 30):ar1().innovations, "SI") end)
  end)
end)

describe("NA", function()
  local grid = Grid({ cells = { 10, 9, 4 }, x = { 0, 10 }, y = { 0, 9 }, z = { 0, 4 } })
  local steady = Model(grid, "SI", { sd = 1, range = 5 })
  local varying = Model(grid, "NA", { kappa2 = function(x) return math.exp(x / 2 - 3) end,
    gamma = function(_, y) return math.exp(y / 6) end })

  --- Stationary on average, but each frame has a storm in some place.
  local function stormy(count)
    local calm, frames = steady:sample(count, { seed = 1 }), {}
    for n = 1, count do
      local x0, y0 = 10 * (n * 0.618 % 1), 9 * (n * 0.755 % 1)
      local gain = Field(grid, function(x, y) return 1 + 15 * math.exp(-((x - x0) ^ 2 + (y - y0) ^ 2) / 8) end)
      frames[n] = (calm:slice(n, n) * gain):values()
    end
    return Field(grid, frames)
  end

  it("says that it is overfitted to a few storms with a mild penalty, and is not by default", function()
    local data = stormy(60)
    local first, rest = data:slice(1, 6), data:slice(7, 60)
    local sa, na = Fit(first, "SA"), Fit(first, "NA", { form = "tensor", penalty = 1 })
    local auto = Fit(first, "NA", { form = "tensor" })
    assert.is_true(score(na, rest) < score(sa, rest) - 0.1)
    assert.matches('overfitted.*penalty = "auto"', findings(na))
    assert.is_true(auto.converged and score(auto, rest) > score(sa, rest) - 0.02)
    assert.not_matches("overfitted", findings(auto))
  end)

  it("searches for no penalty on ample Gaussian frames, and keeps the choice of a fit that it goes on from", function()
    local box = Grid({ cells = { 8, 6, 3 }, x = { 0, 8 }, y = { 0, 6 }, z = { 0, 3 } })
    local data, options = Model(box, "SI", { sd = 1, range = 3 }):sample(30, { seed = 1 }), { basis = { 2, 2, 1 } }
    local ample, few = Fit(data, "NA", options), Fit(data:slice(1, 8), "NA", options)
    assert.same({ nil, 1, 4 }, { ample.held_out, ample.penalty[1], few.held_out.folds })
    assert.same(few.penalty, Fit(data:slice(1, 8), "NA", { start = few }).penalty)
  end)

  it("with the automatic penalty finds what varies, and scores itself as new data would", function()
    local data = varying:sample(224, { seed = 1 })
    local first, rest = data:slice(1, 24), data:slice(25, 224)
    local sa, auto = Fit(first, "SA", { noise = 0 }), Fit(first, "NA", { noise = 0, penalty = "auto" })
    local held_out = auto.held_out
    assert.same({ true, "frames", 4, false }, { auto.converged, held_out.by, held_out.folds, held_out.stationary })
    support.close(score(auto, rest) - score(sa, rest), held_out.score - held_out.sa, 0.15)
    assert.is_true(score(auto, rest) > varying:loglik(rest) / rest:summary().count - 0.02)
    assert.matches("held out +[-.%d]+ per observation, against SA's [-.%d]+", tostring(auto))
    assert.is_nil(sa.held_out)
  end)

  it("with the automatic penalty is not misled by frames that repeat", function()
    local data, repeated = steady:sample(104, { seed = 1 }), {}
    for n = 1, 40 do repeated[n] = data:values((n + 9) // 10) end
    local first, rest = Field(grid, repeated), data:slice(5, 104)
    local auto = Fit(first, "NA", { penalty = "auto", noise = 0 })
    assert.is_true(auto.converged and score(auto, rest) > score(Fit(first, "SA", { noise = 0 }), rest) - 0.005)
  end)

  it("with the automatic penalty holds out a track's segments", function()
    local field, rows = steady:sample(1, { seed = 2 }), {}
    for n = 1, 120 do
      local place = { 10 * (n * 0.618 % 1), 9 * (n - 0.5) / 120, 4 * (n * 0.755 % 1) }
      rows[n] = { place[1], place[2], place[3], field:get(place) }
    end
    local options = { grid = grid, noise = 0.1, penalty = "auto", basis = { 2, 2, 1 } }
    local split, whole = Fit(Track(rows):split({ count = 6 }), "NA", options), Fit(Track(rows), "NA", options)
    assert.same({ true, "segments" }, { split.converged, split.held_out.by })
    assert.same({ true, "observations" }, { whole.converged, whole.held_out.by })
  end)
end)

describe("a noise too slight to compute with", function()
  it("does not stall a fit that starts from it", function()
    local grid = Grid({ cells = { 8, 7, 4 }, x = { 0, 8 }, y = { 0, 7 }, z = { 0, 4 } })
    local truth = Model(grid, "SA", { sd = 1, range = { 6, 3, 2 }, noise = 1e-10 })
    for seed = 1, 6 do
      local data = truth:sample(10, { seed = seed })
      local fit = Fit(data, "SA", { start = truth })
      assert.is_true(fit.converged and fit.loglik > Fit(data, "SA", { noise = 0 }).loglik - 0.01)
    end
  end)
end)

describe("on real forecasts", function()
  with_real_data("SA converges on temperatures in single precision that pass through 0", function()
    local data = Field.read(support.real("ocean/mitgcm_curvilinear.nc"), "Temp"):ar1().innovations:slice(1, 9)
    local fit = Fit(data, "SA")
    assert.is_true(data.resolution < 1e-8 and fit.converged)
    assert.is_true(fit.loglik > Fit(data, "SA", { noise = 0 }).loglik - 0.01)
  end)

  with_real_data("the vector form ends near the tensor form, whichever way the axes run", function()
    local data = forecasts.read(support.real(""), forecasts.list[2]):ar1().innovations
    local grid, count, frames, wet = data.grid, data:summary().count, {}, {}
    local nx, ny, nz = table.unpack(grid.cells)
    for frame = 1, data.frames do -- x and y are exchanged, and the new y runs backwards
      frames[frame] = {}
      for cell, value in ipairs(data:values(frame)) do
        local k, i, j = (cell - 1) % nz, (cell - 1) // nz % nx, (cell - 1) // (nz * nx)
        local turned = ((nx - 1 - i) * ny + j) * nz + k + 1
        frames[frame][turned], wet[turned] = value, value == value
      end
    end
    local backwards = {}
    for n = 1, nx + 1 do backwards[n] = -grid.edges.x[nx + 2 - n] end
    local turned = Field(Grid({ edges = { x = grid.edges.y, y = backwards, z = grid.edges.z }, wet = wet }), frames)
    local loglik = Fit(data, "NA").loglik
    assert.is_true(math.abs(loglik - Fit(turned, "NA").loglik) / count < 0.02)
    assert.is_true(loglik / count > Fit(data, "NA", { form = "tensor" }).loglik / count - 0.02)
  end)

  with_real_data("NA is by default no worse than SA on the later frames of any forecast", function()
    for _, forecast in ipairs(require("plume.skill.forecasts").read(support.real(""))) do
      local all = forecast.field:ar1().innovations
      local first, rest = all:slice(1, all.frames * 7 // 10), all:slice(all.frames * 7 // 10 + 1, all.frames)
      local sa, na = Fit(first, "SA"), Fit(first, "NA")
      assert.same({ true, true }, { sa.converged, na.converged })
      assert.is_true(score(na, rest) > score(sa, rest) - 0.02, forecast.name)
      if forecast.name == "CMEMS" then assert.matches("overfitted", findings(Fit(first, "NA", { penalty = 1 }))) end
    end
  end)
end)

describe("plume held_out", function()
  it("gives the scores of frames that the fits have not seen", function()
    local grid = Grid({ cells = { 6, 5, 3 }, x = { 0, 6 }, y = { 0, 5 }, z = { 0, 3 } })
    local field, path = Model(grid, "SI", { sd = 1, range = 3 }):sample(21, { seed = 1 }), support.temporary("f.nc")
    field:write(path)
    local status, output = support.plume("held_out", "--quiet", "--forecast", path, "--form", "tensor")
    local innovations = Field.read(path):ar1().innovations
    assert.equal(0, status)
    support.close(score(Fit(innovations:slice(1, 14), "SA"), innovations:slice(15, 20)),
      tonumber(output:match("SA +([-.%d]+)")), 1e-3, 1)
    assert.matches("NA, penalty auto .*chose", output)
    field:slice(1, 3):write(path)
    assert.matches("has 3 frames, and it takes 5", select(3, support.plume("held_out", "--forecast", path)))
  end)
end)
