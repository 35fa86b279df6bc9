-- The default prior of β is flat: it pulls no coefficient, whatever the units.
local dense = require("dense")
local mission = require("mission_support")
local support = require("support")

local grid = Grid({ cells = { 6, 5, 3 }, x = { 570000, 570600 }, y = { 7030000, 7030500 }, z = { 0, 3 } })
local places = mission.wet_places(grid)
local model = Model(grid, "SA", { sd = 0.2, range = { 300, 250, 3 }, noise = 0.05 })

local function easting(x) return x end
local function northing(_, y) return y end
local UTM = { 1, easting, northing }

local function survey(count)
  math.randomseed(count)
  local field, rows = model:sample(1, { seed = 1 }), {}
  for n = 1, count do
    local place = places[math.random(#places)]
    local x, y, z = table.unpack(place)
    rows[n] = { x, y, z, 4700 - 0.004 * (x - 570000) + field:get({ x, y, z }) + 0.17 * (math.random() - 0.5) }
    rows[-n] = place
  end
  return Track(table.move(rows, 1, count, 1, {})), function(n) return rows[-n] end
end

--- Generalised least squares for a line in x about its middle, by dense algebra; gives the line in x itself.
local function least_squares(track, place_of)
  local covariance, matrix, y, one, x = dense.covariance(model), {}, {}, {}, {}
  for i = 1, #track do
    matrix[i], y[i], one[i], x[i] = {}, track[i].value - 4700, 1, (track[i].x - 570300) / 100
    for j = 1, i do matrix[i][j] = covariance(place_of(i), place_of(j)) + (i == j and model.noise ^ 2 or 0) end
  end
  local l = dense.cholesky(matrix)
  for _, column in ipairs({ y, one, x }) do
    for i, row in ipairs(l) do
      for k = 1, i - 1 do column[i] = column[i] - row[k] * column[k] end
      column[i] = column[i] / row[i]
    end
  end
  local function dot(a, b)
    local sum = 0
    for i, value in ipairs(a) do sum = sum + value * b[i] end
    return sum
  end
  local det = dot(one, one) * dot(x, x) - dot(one, x) ^ 2
  local slope = (dot(one, one) * dot(x, y) - dot(one, x) * dot(one, y)) / det / 100
  return { 4700 + (dot(x, x) * dot(one, y) - dot(one, x) * dot(x, y)) / det - 570300 * slope, slope }
end

describe("the default prior of β", function()
  for _, count in ipairs({ 12, 120 }) do
    it(("gives generalised least squares on UTM metres, from %d samples"):format(count), function()
      local track, place_of = survey(count)
      local expected, options = least_squares(track, place_of), { covariates = { 1, easting } }
      support.close(expected, mission.plain(model, 0, options):condition(track, { noise = model.noise }).beta, 1e-5)
      options.start, options.max_evaluations = model, 1
      support.close(expected, Fit(track, "SA", options).beta, 1e-8)
    end)
  end

  it("gives a likelihood that a covariate's origin does not change", function()
    local track = survey(120)
    local centred = { 1, function(x) return x - 570300 end, function(_, y) return y - 7030250 end }
    local value, gradient = model:loglik(track, { covariates = centred, gradient = true })
    local same_value, same_gradient = model:loglik(track, { covariates = UTM, gradient = true })
    support.close(value, same_value, 1e-9)
    support.close(gradient, same_gradient, 1e-6, 1)
  end)

  it("gives the likelihood of a wide normal prior, over that prior's density", function()
    local data = model:sample(3, { seed = 2, noise = true })
    support.close(model:loglik(data, { covariates = { 1 }, beta_variance = 1e6 }) + math.log(2e6 * math.pi) / 2,
      model:loglik(data, { covariates = { 1 } }), 1e-7)
  end)

  it("leaves out a collinear covariate", function()
    local track = survey(120)
    support.close(model:loglik(track, { covariates = { 1, easting } }),
      model:loglik(track, { covariates = { 1, easting, function(x) return x / 3 - 7 end, 0 } }), 1e-10)
  end)

  it("is vague in a belief until the observations determine a coefficient", function()
    local prior = mission.plain(model, 0, { covariates = { 1 } })
    support.close(1e4 + model:variance():values()[1], prior:variance():values()[1], 1e-12)
    local cast = Track({ { 570050, 7030050, 0.5, 4700 }, { 570050, 7030050, 1.5, 4700.1 } })
    local after = mission.plain(model, 0, { covariates = UTM }):condition(cast, { noise = 0.05 })
    local near, far = table.unpack(after:predict({ { 570050, 7030050, 0.5 }, { 570550, 7030050, 0.5 } }))
    support.close(4700, near.mean, 1e-5)
    assert.is_true(near.sd < 0.05 and far.sd > 100)
  end)

  it("leaves a given variance its meaning", function()
    local beta = Fit(survey(120), "SA", { covariates = { 1, easting }, beta_variance = 1e-4, start = model,
      max_evaluations = 1 }).beta
    assert.is_true(math.abs(beta[1]) < 1)
  end)
end)

describe("a covariate with gaps", function()
  local gappy = Field(grid, function(x) return x < 570100 and 0 / 0 or x end)

  it("is refused by a fit, which counts them", function()
    local data = model:sample(2, { seed = 1 })
    support.fails("it has gaps at 30 of the 180 observations, the first in cell i = 1, j = 1, k = 1", Fit, data, "SI",
      { covariates = { gappy } })
  end)
end)
