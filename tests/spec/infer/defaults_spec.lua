-- What ar1, a fit and a belief do with synthetic data when they are given no options.
local support = require("support")

local grid = Grid({ cells = { 7, 6, 3 }, x = { 0, 350 }, y = { 0, 300 }, z = { 0, 3 } })
local truth = Model(grid, "SA", { sd = 0.5, range = { 200, 150, 3 }, noise = 0.15 })
local OPTIONS = { grid = grid, form = "tensor" }

--- 40 casts about `mean`, each a segment. With `sd`, that is what their rows claim.
local function casts(mean, sd)
  local water, rows = truth:sample(1, { seed = 1 }), {}
  math.randomseed(1)
  for cast = 1, 40 do
    local x, y = 350 * math.random(), 300 * math.random()
    for z = 0.5, 2.5 do
      rows[#rows + 1] = { x, y, z, mean + water:get({ x, y, z }) + 0.5 * (math.random() - 0.5), segment = cast, sd =
        sd }
    end
  end
  return rows
end

describe("ar1", function()
  it("finds no memory in independent frames, whatever the unit's zero", function()
    local celsius = truth:sample(200, { seed = 1 }) + 10
    assert.is_true(math.abs(celsius:ar1().phi:summary().mean) < 0.1)
    support.close(celsius:ar1().phi:values(), (celsius + 273.15):ar1().phi:values(), 1e-9, 1)
  end)
end)

describe("a track's mean", function()
  local track = Track(casts(32))
  local fit = Fit(track, "SA", OPTIONS)

  it("is a constant, which changes nothing else", function()
    local about_zero = Fit(Track(casts(0)), "SA", OPTIONS)
    support.close(about_zero.beta[1] + 32, fit.beta[1], 1e-4)
    support.close(about_zero.model:variance():values(), fit.model:variance():values(), 1e-2)
  end)

  it("is the same in loglik, in a fit that goes on, and in the map", function()
    support.close(fit.loglik, fit.model:loglik(track), 1e-9)
    support.close(fit.beta, Fit(track, "SA", { start = fit }).beta, 1e-3)
    support.close(fit.beta, fit:krige().beta, 1e-6)
  end)

  it("is 0 with an empty list", function()
    assert.same({}, Fit(track, "SA", { start = truth, covariates = {}, max_evaluations = 1 }).beta)
  end)

  it("leaves two values the density of their difference", function()
    local pair = Track({ { 5, 5, 1, 30 }, { 5, 5, 1, 30.2 } })
    local variance = 2 * truth.noise ^ 2
    support.close(-(0.2 ^ 2 / variance + math.log(2 * math.pi * variance)) / 2, truth:loglik(pair), 1e-9)
  end)
end)

describe("a row's own sd", function()
  local PLACE = { 25, 25, 0.5 }
  local rows = { { 25, 25, 0.5, 1, sd = 0.01 }, { 25, 25, 0.5, -1, sd = 10 } }
  local function mean_after(track, calibrate)
    return truth:prior(0, { calibrate = calibrate or false }):condition(track):predict(PLACE)[1].mean
  end

  it("weighs it in a belief, also after slice, map and a file", function()
    local track, path = Track(rows), support.temporary("rows.csv")
    track:write(path)
    local reread = Track.read(path)
    for _, each in ipairs({ track, track:slice(1, 2), track:map(function(value) return value end), reread }) do
      support.close(1, mean_after(each), 1e-2)
    end
    support.close(1, mean_after(track, true), 1e-2)
  end)

  it("gives way to a noise that the track is given", function()
    assert.is_true(math.abs(mean_after(Track(rows, { noise = 1 }))) < 1e-9)
  end)

  it("weighs it in a fit and in scores", function()
    local track = Track(table.move(rows, 1, 2, 121, casts(0, 0.15)))
    local fit = Fit(track, "SA", OPTIONS)
    assert.equal(Fit(track, "SA", { grid = grid, form = "tensor", noise = "sd" }).loglik, fit.loglik)
    support.close(fit.loglik, fit.model:loglik(track), 1e-9)
    support.close(1, fit:krige():predict(PLACE)[1].mean, 2e-2)
    assert.equal("sd", plume.evaluate({ SA = truth:prior(0, { calibrate = false }) }, track, { orders = 1 }).noise)
  end)

  it("gives way to an estimate where rows of one cell contradict it", function()
    assert.is_true(Fit(Track(casts(0, 0.003)), "SA", OPTIONS).model.noise > 0.1)
  end)

  it("is not the spread in a file of visits that does not say what it is", function()
    local visits = Track.read(plume.example("track.csv")):bin(Field.read(plume.example("forecast.nc"), "salinity").grid)
    local stepping, steady = {}, {}
    for n = 1, #visits do
      local row = visits[n]
      stepping[n] = { row.x, row.y, row.z, row.value, time = row.time, sd = 0.1 + n / 1000 }
      steady[n] = { row.x, row.y, row.z, row.value, time = 10 * n, sd = 0.1 + n / 1000 }
    end
    assert.same({ false, true }, { Track(stepping).sd_is_noise, Track(steady).sd_is_noise })
  end)

  it("is not the spread of a visit, even after a file", function()
    local binned = Track({ { 25, 25, 0.5, 1 }, { 25, 25, 0.5, 1.01 }, { 25, 25, 0.5, -3, segment = 2 },
      { 25, 25, 0.5, 0.99, segment = 2 } }):bin(grid)
    local path = support.temporary("visits.csv")
    binned:write(path)
    local reread = Track.read(path)
    for _, each in ipairs({ binned, binned:slice(1, 2),
      reread }) do assert.is_true(math.abs(mean_after(each)) < 1e-9) end
  end)
end)

describe("cross_validate", function()
  it("leaves out segments where there are several, while residuals leave out rows", function()
    local fit = Fit(Track(casts(32)), "SA", OPTIONS)
    assert.equal("segment", fit:cross_validate().by)
    assert.equal(fit:cross_validate({ by = "segment" }).rmse, fit:cross_validate().rmse)
    assert.equal(fit:cross_validate({ by = "observation" }).residuals[1].value, fit:residuals()[1].value)
    assert.equal("observation", Fit(fit.data:split({ count = 1 }), "SA", { start = fit }):cross_validate().by)
  end)
end)

describe("intervals", function()
  it("hold the truth on frames with a correlation of 0.8", function()
    local RUNS, FRAMES, PHI, covered = 60, 24, 0.8, {}
    for seed = 1, RUNS do
      local fresh, frames = truth:sample(FRAMES, { seed = seed, noise = true }), {}
      local frame = fresh:slice(1, 1)
      for n = 1, FRAMES do
        frame = n == 1 and frame or PHI * frame + math.sqrt(1 - PHI ^ 2) * fresh:slice(n, n)
        frames[n] = frame:values()
      end
      local found = Fit(Field(grid, frames), "SA", { covariates = { 1 }, form = "tensor" }):intervals()
      for name, case in pairs({ x = { found.range.x, 200 }, z = { found.range.z, 3 }, sd = { found.sd, 0.5 },
        noise = { found.noise, 0.15 }, mean = { found.beta[1], 0 } }) do
        covered[name] = (covered[name] or 0) + (case[1].low <= case[2] and case[2] <= case[1].high and 1 or 0)
      end
    end
    for name, count in pairs(covered) do assert.is_true(count >= 0.85 * RUNS, ("%s: %d"):format(name, count)) end
  end)
end)
