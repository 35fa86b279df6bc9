-- Residuals and cross-validation against brute force: dense kriging of each fold from the rest, at the fit's θ.
local dense = require("dense")
local mission = require("mission_support")
local support = require("support")

local grid = Grid({ cells = { 5, 4, 3 }, x = { 0, 50 }, y = { 0, 40 }, z = { 0, 3 },
  wet = function(x, y, z) return x + y > 10 * z end })
local places = mission.wet_places(grid)

local function depth(_, _, z) return z end
local TREND, BETA_VARIANCE = { 1, depth }, 2.5

local function model_with(noise, scheme)
  return Model(grid, "SA", { kappa2 = 0.01, gamma = 0.02, v = { 1, 0.5, 0.02 }, rho = { 0.4, 0.1 }, noise = noise,
    scheme = scheme })
end

--- A fit that stays at the model's θ.
local function fit_at(model, data, options)
  options.start, options.max_evaluations, options.noise = model, 1, options.noise or model.noise
  return Fit(data, "SA", options)
end

local function forward(l, vector)
  for i, row in ipairs(l) do
    for k = 1, i - 1 do vector[i] = vector[i] - row[k] * vector[k] end
    vector[i] = vector[i] / row[i]
  end
  return vector
end

--- Gives each observation {place, value, frame, noise} the prediction and sd from those of other folds.
local function brute_force(model, observations, fold_of, with_trend)
  local field, folds = dense.covariance(model), {}
  local function covariance(a, b)
    return (a.frame == b.frame and field(a.place, b.place) or 0) + (a == b and a.noise ^ 2 or 0)
      + (with_trend and BETA_VARIANCE * (1 + a.place[3] * b.place[3]) or 0)
  end
  local function over(list, pick)
    local values = {}
    for n, item in ipairs(list) do values[n] = pick(item) end
    return values
  end
  for _, held in ipairs(observations) do
    local fold = folds[fold_of(held)]
    if not fold then
      local rest = {}
      for _, other in ipairs(observations) do rest[#rest + 1] = fold_of(other) ~= fold_of(held) and other or nil end
      local l = dense.cholesky(over(rest, function(a) return over(rest, function(b) return covariance(a, b) end) end))
      fold = { rest = rest, l = l, white = forward(l, over(rest, function(a) return a.value end)) }
      folds[fold_of(held)] = fold
    end
    local mean, variance = 0, covariance(held, held)
    for n, weight in ipairs(forward(fold.l, over(fold.rest, function(a) return covariance(a, held) end))) do
      mean, variance = mean + weight * fold.white[n], variance - weight ^ 2
    end
    held.predicted, held.sd = mean, math.sqrt(variance)
  end
end

local function compare(fit, by, observations, with_trend)
  brute_force(fit.model, observations, function(a) return by == "observation" and a or a[by] end, with_trend)
  local result, squares, covered = fit:cross_validate({ by = by }), 0, 0
  for n, a in ipairs(observations) do
    local function of(shaped) return a.segment and shaped[n].value or shaped:values(a.frame)[a.place.cell] end
    local residual = (a.value - a.predicted) / a.sd
    support.close({ a.predicted, a.sd, residual }, { of(result.predicted), of(result.sd), of(result.residuals) },
      1e-7, 1)
    squares, covered = squares + (a.value - a.predicted) ^ 2, covered + (math.abs(residual) < 1.95996 and 1 or 0)
  end
  support.close({ math.sqrt(squares / #observations), covered / #observations }, { result.rmse, result.coverage }, 1e-7)
end

--- A track in three segments, which visit some of the same cells unless `distinct`.
local function random_track(count, noise_of, distinct)
  math.randomseed(count)
  local rows, observations = {}, {}
  for n = 1, count do
    local place = places[distinct and n or math.random(count < 20 and 12 or #places)]
    local a = { place = place, value = math.random(), frame = 1, noise = noise_of(n), segment = n % 3 + 1 }
    observations[n], rows[n] = a, { place[1], place[2], place[3], a.value, sd = a.noise, segment = a.segment }
  end
  return Track(rows), observations
end

local function random_field(shares, noise)
  local frames, observations = {}, {}
  for frame, share in ipairs(shares) do
    frames[frame] = Field(grid, 0 / 0):values()
    for n, place in ipairs(places) do
      if n * 0.618 % 1 < share then
        frames[frame][place.cell] = math.random()
        observations[#observations + 1] = { place = place, frame = frame, noise = noise,
          value = frames[frame][place.cell] }
      end
    end
  end
  return Field(grid, frames), observations
end

local function options_for(with_trend)
  return with_trend and { covariates = TREND, beta_variance = BETA_VARIANCE } or { covariates = {} }
end

describe("cross-validation equals brute force", function()
  -- Few observations take the covariance method, and many the precision method.
  for _, count in ipairs({ 9, 50 }) do
    for _, case in ipairs({
      { "one noise", 0.2 }, { "hardly any noise", 1e-7, distinct = true }, { "no noise", 0, distinct = true },
      { "the published scheme", 0.2, scheme = "published" },
      { "each row's noise", "sd", noise_of = function(n) return n == 4 and 0 or 0.02 * (1 + n % 7 * 5) end },
    }) do
      it(("for a track of %d rows with %s"):format(count, case[1]), function()
        local track, observations = random_track(count, case.noise_of or function() return case[2] end, case.distinct)
        for _, with_trend in ipairs({ false, true }) do
          local options = options_for(with_trend)
          options.noise = case[2]
          local fit = fit_at(model_with(0.2, case.scheme), track, options)
          compare(fit, "observation", observations, with_trend)
          compare(fit, "segment", observations, with_trend)
        end
      end)
    end
  end

  for _, noise in ipairs({ 0.2, 0 }) do
    it(("for frames that are whole, nearly whole and nearly empty, with noise %g"):format(noise), function()
      local field, observations = random_field({ 1, 0.1, 0.1, 0.7 }, noise)
      local fit = fit_at(model_with(noise), field, options_for(true))
      compare(fit, "observation", observations, true)
      compare(fit, "frame", observations, true)
      compare(fit_at(model_with(noise), field, {}), "frame", observations, false)
    end)
  end

  it("under the flat prior, where every segment visits the same cells", function()
    local rows = {}
    for n = 1, 18 do rows[n] = { 45, 35, n % 3 + 0.5, 4700 + math.random(), segment = (n - 1) // 6 + 1 } end
    local fit = fit_at(model_with(0.2), Track(rows), { covariates = TREND })
    local result = fit:cross_validate({ by = "segment" })
    local expected = fit:prior():condition(fit.data:slice(1, 12), { noise = 0.2 })
      :predict(fit.data:slice(13), { noise = 0.2 })
    for n, row in ipairs(expected) do
      support.close({ row.mean, row.sd }, { result.predicted[12 + n].value, result.sd[12 + n].value }, 1e-8)
    end
  end)
end)

describe("a fit of a track", function()
  local wide = Grid({ cells = { 8, 8, 3 }, x = { 0, 80 }, y = { 0, 80 }, z = { 0, 3 } })
  local truth = Model(wide, "SA", { sd = 1, range = { 60, 60, 4 }, noise = 0.05 })

  local function survey(change)
    local field, rows = truth:sample(1, { seed = 3, noise = true }), {}
    for n, place in ipairs(mission.wet_places(wide)) do
      local x, y, z = table.unpack(place)
      rows[n] = { x, y, z, 30 + z + field:get({ x, y, z }), segment = (n - 1) // 48 + 1 }
    end
    if change then change(rows) end
    return Track(rows)
  end

  local function findings(track, covariates)
    return table.concat(Fit(track, "SA", { grid = wide, covariates = covariates or TREND }):check(), "\n")
  end

  it("kriges with its covariates and its noise", function()
    local track = survey()
    local fit = fit_at(truth, track, { covariates = TREND })
    local expected = truth:prior(0, { covariates = TREND, calibrate = false }):condition(track, { noise = 0.05 })
    support.close(expected:mean():values(), fit:krige():mean():values(), 1e-9)
    support.close(expected:variance():values(), fit:krige():variance():values(), 1e-7)
    support.close(fit.beta, fit:krige().beta, 1e-9)
    assert.are.equal(0, fit:prior().observations)
  end)

  it("names an outlier by its row, past one that is outside, and not its neighbours", function()
    local track = survey(function(rows) rows[5][1], rows[110][4] = -100, rows[110][4] + 8 end)
    local result = fit_at(truth, track, { covariates = TREND }):cross_validate({ by = "observation" })
    assert.is_true(result.residuals.ranges.value[1] < -4.5) -- a neighbour's, and beyond the limit of 4.05
    assert.are.same({ 1, 110, #track - 1 }, { result.outlier_count, result.outliers[1].row, result.count })
    assert.are.equal(#track, #result.residuals)
    assert.is_nil(result.residuals[5].value)
    assert.matches("outliers +row 110 ", tostring(result))
    assert.matches("has 1 outlier: row 110 ", findings(track))
  end)

  it("says nothing of outliers or covariates where all is well", function()
    local text = findings(survey())
    assert.is_nil(text:find("outlier") or text:find("ovariate %d") or text:find("collinear"))
  end)

  it("finds collinear covariates", function()
    assert.matches("collinear: where there are data, number 3 is",
      findings(survey(), { 1, depth, function(_, _, z) return 2 - 3 * z end }))
  end)

  it("says when a covariate changes much within a cell", function()
    local track = survey(function(rows)
      for n, row in ipairs(rows) do
        row[3] = row[3] + 0.4 * math.sin(n * n)
        row[4] = row[4] + 5 * row[3]
      end
    end)
    assert.matches("Covariate 2 is taken at each cell's centre", findings(track))
  end)

  it("does not score a segment that alone determines a coefficient", function()
    local fit = fit_at(truth, survey(), { covariates = { 1, function(_, y) return y < 20 and 1 or 0 end } })
    local result = fit:cross_validate({ by = "segment" })
    assert.are.equal(144, result.count)
    assert.is_nil(result.predicted[1].value)
  end)

  it("says what cannot be left out", function()
    local function refuses(text, data, by)
      local fit = fit_at(truth, data, {})
      support.fails(text, fit.cross_validate, fit, { by = by })
    end
    refuses("a track has no frames", survey(), "frame")
    refuses("the track has one segment", survey():slice(1, 40), "segment")
    refuses("a field has no segments", truth:sample(2, { seed = 1 }), "segment")
    refuses("the field has one frame", truth:sample(1, { seed = 1 }), "frame")
    refuses("segment", survey(), "segmant")
  end)
end)

describe("a fit of a field", function()
  it("kriges one frame, and refuses several", function()
    local model = model_with(0.2)
    local field, observations = random_field({ 0.5 }, 0.2)
    local rows = {}
    for n, a in ipairs(observations) do rows[n] = { a.place[1], a.place[2], a.place[3], a.value } end
    support.close(model:prior(0, { calibrate = false }):condition(Track(rows), { noise = 0.2 }):mean():values(),
      fit_at(model, field, {}):krige():mean():values(), 1e-9)
    local fit = fit_at(model, random_field({ 1, 1 }, 0.2), {})
    support.fails("the data are 2 frames", fit.krige, fit)
  end)
end)

describe("the Nidelva track", function()
  -- θ is where the fit ends, to spare the test its evaluations. The benchmark runs the whole fit.
  support.with_real_data(it, pending)("has at most 0.87 of gstat's CRPS of 0.5232, leaving out each segment", function()
    local forecast = Field.read(support.real("nidelva/mean.nc"), "salinity")
    local model = Model(forecast.grid, "SA",
      { theta = { -8.917, -14.05, 16.83, 2.815, 0.01855, 3.574, -0.0451, 1.511 } })
    local track = Track.read(support.real("nidelva/mission.csv"), { value = "salinity" })
    local result = fit_at(model, track, { covariates = TREND }):cross_validate({ by = "segment" })
    assert.are.equal(737, result.count)
    assert.is_true(result.crps <= 0.87 * 0.5232)
  end)
end)
