-- The likelihood against dense algebra, and its gradient against finite differences, by both of its routes:
-- the dense covariance of few observations, and the sparse precision for many.
local dense = require("dense")
local mission = require("mission_support")
local support = require("support")

local grid = Grid({ cells = { 6, 5, 4 }, x = { 0, 9 }, y = { 0, 5 }, z = { 0, 3 },
  wet = function(x, y, z) return x + y > 1 + z end })
local places = mission.wet_places(grid)

local COVARIATES = { 1, function(x, _, z) return x * z / 10 end }
local BETA_VARIANCE = 2.5

local function random_model(options, noise)
  local theta = {}
  for n = 1, 7 * 4 + 1 do theta[n] = math.random() - 0.5 end
  return Model(grid, "NA", { theta = theta, basis = { 2, 1, 2 }, scheme = options.scheme, form = options.form,
    noise = noise })
end

--- A field with a frame for each share of the cells, and its observations. Equal shares have equal gaps.
local function random_field(shares)
  local frames, observations, draws = {}, {}, {}
  for n = 1, #places do draws[n] = math.random() end
  for frame, share in ipairs(shares) do
    frames[frame] = Field(grid, 0 / 0):values()
    for n, place in ipairs(places) do
      if draws[n] < share then
        frames[frame][place.cell] = math.random() - 0.3
        observations[#observations + 1] = { place = place, frame = frame, value = frames[frame][place.cell] }
      end
    end
  end
  return Field(grid, frames), observations
end

--- A track that visits some cells several times.
local function random_track(count)
  local rows, observations = {}, {}
  for n = 1, count do
    local place = places[math.random(#places)]
    rows[n] = { place[1], place[2], place[3], math.random() - 0.3 }
    observations[n] = { place = place, frame = 1, value = rows[n][4] }
  end
  return Track(rows), observations
end

local function dense_loglik(model, covariance, observations, with_covariates)
  local matrix, y = {}, {}
  for i, a in ipairs(observations) do
    matrix[i], y[i] = {}, a.value
    for j = 1, i do
      local b = observations[j]
      local trend = 1 + COVARIATES[2](table.unpack(a.place)) * COVARIATES[2](table.unpack(b.place))
      matrix[i][j] = (a.frame == b.frame and covariance(a.place, b.place) or 0) + (i == j and model.noise ^ 2 or 0)
        + (with_covariates and BETA_VARIANCE * trend or 0)
    end
  end
  return dense.log_density(matrix, y)
end

local function check(model, covariance, data, observations, with_covariates)
  local options = with_covariates and { covariates = COVARIATES, beta_variance = BETA_VARIANCE }
    or { covariates = {} }
  local function loglik_at(index, step)
    local theta = model.theta
    theta[index] = theta[index] + step
    return Model(grid, "NA", { theta = theta, basis = model.basis, scheme = model.scheme, form = model.form })
      :loglik(data, options)
  end
  local differences = {}
  for n = 1, #model.theta do differences[n] = (loglik_at(n, 1e-5) - loglik_at(n, -1e-5)) / 2e-5 end
  options.gradient = true
  local value, gradient = model:loglik(data, options)
  support.close(dense_loglik(model, covariance, observations, with_covariates), value, 1e-10)
  support.close(differences, gradient, 1e-5, 1)
end

local DESIGNS = {
  { "every cell", random_field, { 1, 1 } },
  { "a few cells", random_field, { 0.05, 0.05, 0.05 } },
  { "gaps that differ by frame", random_field, { 0.9, 0.04, 0, 0.9, 1 } },
  { "a short track", random_track, 6 },
  { "a long track", random_track, 150 },
}

for seed, options in ipairs({ { form = "vectors" }, { form = "tensor" }, { scheme = "published" } }) do
  describe("the likelihood and its gradient, " .. (options.form or options.scheme) .. ",", function()
    for _, design in ipairs(DESIGNS) do
      for _, noise in ipairs(design[2] == random_field and { 0.3, 0 } or { 0.3 }) do
        it(("are exact for %s, with noise %g"):format(design[1], noise), function()
          math.randomseed(seed)
          local model, data, observations = random_model(options, noise), design[2](design[3])
          local covariance = dense.covariance(model)
          check(model, covariance, data, observations, false)
          check(model, covariance, data, observations, true)
        end)
      end
    end
  end)
end

describe("the likelihood", function()
  local model = Model(grid, "SI", { sd = 1, range = 4, noise = 0.1 })

  it("adds up over more replicates than one batch holds", function()
    local data = model:sample(450, { seed = 1, noise = true })
    support.close(model:loglik(data:slice(1, 100)) + model:loglik(data:slice(101, 450)), model:loglik(data), 1e-12)
  end)

  it("refuses data that do not suit the model", function()
    support.fails("different grids", model.loglik, model, Field(mission.coast(), 1))
    support.fails("a Field or a Track", model.loglik, model, { 1, 2 })
    support.fails("outside the grid", model.loglik, model, Track({ { 100, 100, 1, 5 } }))
    local exact = Model(grid, "SI", { sd = 1, range = 4 })
    support.fails("observed twice", exact.loglik, exact, Track({ { 5, 3, 1, 5 }, { 5, 3, 1, 6 } }))
  end)
end)
