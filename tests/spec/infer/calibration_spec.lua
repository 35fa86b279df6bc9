local core = require("plume.core")
local dense = require("dense")
local mission = require("mission_support")
local moving = require("moving_support")
local support = require("support")
local terms = require("terms_support")

local mean_of = require("plume.types.scores").mean
local HOUR, START = moving.HOUR, moving.START

local function assert_same_map(expected, actual, tolerance)
  support.close(expected:mean():values(), actual:mean():values(), tolerance)
  support.close(expected:variance():values(), actual:variance():values(), tolerance, 1e-3)
end

--- A front whose middle is at x, on a box of 20 x 15 x 4 cells, with lengths and values in any units.
local function front(middle, metre, unit)
  local box = Grid({ cells = { 20, 15, 4 }, x = { 0, 200 * metre }, y = { 0, 150 * metre }, z = { 0, 4 * metre } })
  local model = Model(box, "SA", { sd = 0.3 * unit, range = { 40 * metre, 30 * metre, 3 * metre } })
  return mission.plain(model, function(x, y, z)
    return unit * (27 + 4 * math.atan((x + y / 3 + 8 * z) / metre - middle, 40))
  end)
end

local function survey(metre)
  local lawn = Path.lawnmower({ x = { 5 * metre, 195 * metre }, y = { 15 * metre, 145 * metre }, depths = 0,
    spacing = 60 * metre })
  return Path.yoyo({ along = lawn, depths = { 0.5 * metre, 3.5 * metre }, pitch = 6 })
end

describe("a calibrated belief", function()
  local grid, noise = mission.coast(), 0.3
  local model = mission.model(grid)
  local forecast = moving.forecast(model, 8, 0.7)
  local mean = Field(grid, function(x, y, z) return 27 + x * y / 900 + z end)
  local function constant(place) return mean:get({ place[1], place[2], place[3] }) end
  local covariance_of, noise_of = terms.definition(model, mean, forecast)
  math.randomseed(1)
  local rows = moving.rows(grid, 45)
  local function track(first, last) return Track(table.move(rows, first or 1, last or #rows, 1, { noise = noise })) end
  local cells = {}
  for n, row in ipairs(rows) do cells[n], row.cell, row.sd = row.cell, nil, nil end
  --- The rows with their cells, and with the noise that these parameters give them.
  local function observed(learnt)
    local list = {}
    for n, row in ipairs(rows) do list[n] = { row[1], row[2], row[3], row[4], time = row.time, cell = cells[n] } end
    local sd = noise_of(learnt, list, noise)
    for _, row in ipairs(list) do row.sd = sd(row) end
    return list, sd
  end
  local prior = model:prior(mean, { ensemble = forecast })
  local after = prior:condition(track())

  it("equals dense algebra at the parameters that it has learnt, at any time", function()
    local learnt = terms.of(after)
    local list, sd = observed(learnt)
    local posterior = moving.posterior(covariance_of(learnt), constant, list)
    for _, time in ipairs({ after.time, START + 2 * HOUR, START + 9 * HOUR }) do
      local means, variances = moving.maps(posterior, grid, time)
      support.close(means, after:at(time):mean():values(), 1e-10)
      support.close(variances, (after:at(time):variance() / after.scale):values(), 1e-8)
    end
    local others = moving.rows(grid, 20)
    for n, found in ipairs(after:predict(others, { noise = true })) do
      local value, variance = posterior(others[n])
      support.close({ value, after.scale * (variance + sd(others[n]) ^ 2) }, { found.mean, found.sd ^ 2 }, 1e-8)
    end
  end)

  it("has the parameters of the greatest tempered posterior density", function()
    local centres = terms.of(prior)
    local SDS = { model = { weight = 1, layers = 1 }, ensemble = { weight = 1 }, profile = { weight = 1.5, layers = 1 },
      contrast = { weight = 1, layers = 1, range = 0.5 }, noise = { weight = 1 } }
    local function density(learnt)
      local sum = 0.2 * dense.log_density(moving.observed(covariance_of(learnt), constant, (observed(learnt))))
      for name, sds in pairs(SDS) do
        for key, sd in pairs(sds) do sum = sum - (math.log(learnt[name][key] / centres[name][key]) / sd) ^ 2 / 2 end
      end
      return sum
    end
    local best = density(terms.of(after))
    for name, sds in pairs(SDS) do
      for key, sd in pairs(sds) do
        for _, step in ipairs({ -0.2, 0.2 }) do
          local other = terms.of(after)
          other[name][key] = other[name][key] * math.exp(step * sd)
          assert.is_true(density(other) < best, name .. " " .. key)
        end
      end
    end
    support.close(after.weights.contrast, terms.of(after).contrast.weight ^ 2, 1e-14)
  end)

  it("widens the article's prior by the errors of each third of the track, given the rest", function()
    local wrong = mission.plain(model, 29, { covariates = { function(x) return x end }, beta_variance = 1e-4 })
    local list, squares = {}, {}
    for n, row in ipairs(rows) do list[n] = { row[1], row[2], row[3], row[4], time = n } end
    for third = 0, 2 do
      local known, left = { noise = 0.1 }, {}
      for n, row in ipairs(list) do table.insert((n - 1) // 15 == third and left or known, row) end
      for _, found in ipairs(wrong:condition(Track(known)):predict(Track(left), { noise = 0.1 })) do
        squares[#squares + 1] = ((found.value - found.mean) / found.sd) ^ 2
      end
    end
    local plain = wrong:condition(Track(list), { noise = 0.1 })
    local widened = wrong:condition(Track(list), { noise = 0.1, calibrate = "scale" })
    assert.is_true(widened.scale > 2)
    support.close(mean_of(squares), widened.scale, 1e-9)
    support.close(plain:mean():values(), widened:mean():values(), 1e-10)
    support.close((plain:variance() * widened.scale):values(), widened:variance():values(), 1e-8)
    assert.equal(1, wrong:condition(Track(list), { noise = 50, calibrate = "scale" }).scale)
  end)

  it("is the same in any steps, whenever it is turned on, and is gone when turned off", function()
    local off = { calibrate = false }
    assert_same_map(after, prior:condition(track(30)):condition(track(1, 1)):condition(track(2, 29)), 1e-12)
    assert_same_map(after, prior:condition(track(20), off):condition(track(1, 19), { calibrate = true }), 1e-12)
    assert_same_map(mission.plain(model, mean, { ensemble = forecast }):condition(track()),
      after:condition(Track({}), off), 1e-10)
    assert_same_map(prior, prior:condition(Track({})), 1e-12)
    support.fails('true, false or "scale"', prior.condition, prior, track(), { calibrate = "yes" })
  end)

  it("gives the same answers whichever solver runs", function()
    for _, calibrate in ipairs({ false, "scale", true }) do
      local function map(memory) return model:prior(mean, { memory = memory, calibrate =
        calibrate }):condition(track()) end
      assert_same_map(map(false), map(1e15), 1e-7)
    end
  end)

  it("obeys a noise and a memory that are given, and assumes a memory only for observations with times", function()
    local obeying = terms.of(model:prior(mean, { memory = HOUR }):condition(track(), { noise = 0.05 }))
    assert.same({ HOUR, 1 }, { obeying.model.memory, obeying.noise.weight })
    assert.is_true(math.abs(math.log(after.weights.noise)) > 0.1)
    assert.same({ 800, forecast:prior({ model = model }).memory }, { model:prior(mean).memory, prior.memory })
    local untimed = model:prior(mean):condition(Track(mission.random_rows(grid, 20), { noise = noise }))
    assert.is_nil(untimed.memory)
    assert_same_map(untimed, untimed:at(START), 1e-14)
  end)

  it("draws samples that pass through time as dense algebra says", function()
    local count, times = 3000, { START + 1.5 * HOUR, START + 2.5 * HOUR, START + 6 * HOUR }
    local learnt, draws = terms.of(after), core.sample_through(after, times, count, 1)
    local places, list = mission.wet_places(grid), observed(learnt)
    local covariance = covariance_of(learnt)
    for _, pair in ipairs({ { 5, 1, 5, 2 }, { 40, 1, 41, 3 }, { 90, 2, 20, 3 }, { 60, 3, 60, 3 } }) do
      local function at(index, frame) return setmetatable({ time = times[frame] }, { __index = places[index] }) end
      local a, b = at(pair[1], pair[2]), at(pair[3], pair[4])
      for _, sign in ipairs({ 1, -1 }) do -- a + sign * b is a place of its own
        local both, squares = {}, {}
        local function of(p, q)
          if p == both then return of(a, q) + sign * of(b, q) end
          return q == both and of(q, p) or covariance(p, q)
        end
        local expected, variance = moving.posterior(of, function(p)
          return p == both and constant(a) + sign * constant(b) or constant(p)
        end, list)(both)
        for n = 0, count - 1 do
          squares[n + 1] = (draws:get(places[pair[1]], 3 * n + pair[2])
            + sign * draws:get(places[pair[3]], 3 * n + pair[4])
            - expected) ^ 2
        end
        support.close(after.scale * variance, mean_of(squares), 4.5 * math.sqrt(2 / count), 1e-9)
      end
    end
  end)

  it("assesses a path with all its terms", function()
    local path, learnt = Path({ { 75, 15, 0.5 }, { 25, 55, 1.5 } }), terms.of(after)
    local list, flown = observed(learnt), path:fly(mean, { depart = after.time })
    local cells_by_place = Field(grid, function(x, y, z) return 1e4 * x + 10 * y + z end)
    for n = 1, #flown do
      for _, place in ipairs(mission.wet_places(grid)) do
        if cells_by_place:get({ flown[n].x, flown[n].y, flown[n].z }) == cells_by_place:get(place) then
          list[#list + 1] = { place[1], place[2], place[3], 0, cell = place.cell, time = flown[n].time, sd = 0.2 }
        end
      end
    end
    local worth = after:assess(path, { noise = 0.2, depart = after.time })
    local _, variances = moving.maps(moving.posterior(covariance_of(learnt), constant, list), grid, worth.time)
    support.close(variances, (worth.variance_map / after.scale):values(), 1e-8)
  end)
end)

describe("calibration", function()
  it("finds a front that lies elsewhere than forecast, in any units", function()
    local function scores(metre, unit, calibrate)
      local truth = front(160, metre, unit):sample(1, { seed = 1 })
      local track = survey(metre):fly(truth, { noise = 0.1 * unit, seed = 1 })
      local prior = front(140, metre, unit)
      return prior.model:prior(prior:mean(), { memory = false, calibrate = calibrate }):condition(track):score(truth)
    end
    local plain, calibrated, converted = scores(1, 1, false), scores(1, 1, true), scores(1000, 1e-4, true)
    assert.is_true(plain.coverage < 0.7 and calibrated.coverage > 0.9 and calibrated.rmse < 0.6 * plain.rmse)
    support.close(calibrated.crps, 1e4 * converted.crps, 1e-7)
  end)

  it("says how the water differs from the forecast", function()
    local forecast = front(140, 1, 1):mean():label({ name = "salinity" })
    local means = {}
    for k = 1, 4 do means[k] = forecast:crop({ z = { k - 0.5, k - 0.5 } }):summary().mean end
    local truth = Field(forecast.grid, function(x, y, z)
      return means[math.ceil(z)] + 0.4 * (forecast:get({ x, y, z }) - means[math.ceil(z)]) + 2.5 - z
    end)
    local after = front(140, 1, 1).model:prior(forecast):condition(survey(1):fly(truth, { noise = 0.05, seed = 1 }))
    local learnt = terms.of(after)
    support.close({ 2, 1, 0, -1 }, learnt.profile.offsets, 0.06, 1)
    support.close(0.4, learnt.contrast.strength, 0.05)
    support.close(math.sqrt(learnt.profile.sd ^ 2 + learnt.contrast.sd ^ 2), after.shift, 1e-12)
    assert.matches("the water is +[%d.]+ saltier than the forecast at the surface, and [%d.]+ fresher at 3.5 m\n"
      .. " *its patterns +are 0.4%d* times as strong", tostring(after))
  end)

  it("loses under 6% of a map's CRPS where the article's prior is right, and widening alone under 2%", function()
    local right = front(140, 1, 1)
    local truths, totals = right:sample(20, { seed = 1 }), { [false] = 0, scale = 0, [true] = 0 }
    for frame = 1, truths.frames do
      local track = survey(1):fly(truths, { frame = frame, noise = 0.1, seed = frame })
      for calibrate, total in pairs(totals) do
        totals[calibrate] = total + right:condition(track, { calibrate = calibrate }):score(truths,
          { frame = frame }).crps
      end
    end
    assert.is_true(totals[true] < 1.06 * totals[false] and totals.scale < 1.02 * totals[false])
  end)
end)

describe("a track that is too long to take whole", function()
  local model = Model(Grid({ cells = { 40, 30, 5 }, x = { 0, 200 }, y = { 0, 150 }, z = { 0, 4 } }), "SA",
    { sd = 0.3, range = { 40, 30, 3 } })
  local plain = mission.plain(model, 27)
  local truth = plain:sample(1, { seed = 1 })
  local function scattered(width)
    math.randomseed(1)
    local rows = { noise = 0.2 }
    for n = 1, 12000 do
      local place = { width * math.random(), 150 * math.random(), 4 * math.random() }
      rows[n] = { place[1], place[2], place[3], truth:get(place) + 0.69 * (math.random() - 0.5) }
    end
    return Track(rows)
  end

  it("is the track of its cells' means, where those are few enough", function()
    local track, by_cell, means = scattered(30), {}, {}
    for n = 1, #track do
      local row = track[n]
      local key = table.concat({ model.grid:locate({ row.x, row.y, row.z }) }, " ")
      by_cell[key] = by_cell[key] or { row.x, row.y, row.z, sum = 0, count = 0 }
      by_cell[key].sum, by_cell[key].count = by_cell[key].sum + row.value, by_cell[key].count + 1
    end
    for _, cell in pairs(by_cell) do
      means[#means + 1] = { cell[1], cell[2], cell[3], cell.sum / cell.count, sd = 0.2 / math.sqrt(cell.count) }
    end
    local averaged = model:prior(27):condition(track, { noise = 0.2 })
    assert.equal(12000, averaged.observations)
    assert_same_map(model:prior(27):condition(Track(means), { noise = "sd" }), averaged, 1e-8)
  end)

  it("gives a better map than a part of it, with intervals that hold, by averaging across cells", function()
    local track = scattered(200)
    local found = model:prior(27):condition(track):score(truth)
    assert.is_true(found.rmse < 0.9 * plain:condition(track:slice(1, 4000)):score(truth).rmse)
    support.close(0.95, found.coverage, 0.03)
    support.close(plain:condition(track):mean():values(), plain:condition(track,
      { calibrate = "scale" }):mean():values(),
      1e-10)
  end)
end)
