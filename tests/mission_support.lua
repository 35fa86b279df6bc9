-- What the specs of beliefs, scores and routes share: a small coast, and dense algebra to check against.
local dense = require("dense")
local support = require("support")

local mission = {}

--- The article's prior, with any other options of model:prior.
function mission.plain(model, mean, options)
  local all = { calibrate = false }
  for key, value in pairs(options or {}) do all[key] = value end
  return model:prior(mean, all)
end

function mission.coast()
  return Grid({
    edges = { x = { 0, 10, 20, 35, 45, 60, 70, 80 }, y = { 0, 10, 20, 30, 40, 50, 60 }, z = { 0, 1, 2, 4 } },
    wet = function(x, y, z) return x + y > 25 + 4 * z end,
  })
end

function mission.model(grid, scheme)
  return Model(grid, "SA", { sd = 0.8, range = { 60, 35, 4 }, noise = 0.1, scheme = scheme })
end

--- The centres of the wet cells, in cell order; `cell` is the index into a field's values.
function mission.wet_places(grid)
  local places, wet, nx, _, nz = {}, grid.wet, table.unpack(grid.cells)
  for cell = 1, #wet do
    local column = (cell - 1) // nz
    local x, y, z = grid:centre({ i = column % nx + 1, j = column // nx + 1, k = (cell - 1) % nz + 1 })
    if wet[cell] then places[#places + 1] = { x, y, z, cell = cell } end
  end
  return places
end

--- Rows for a Track in random wet cells, from math.random.
function mission.random_rows(grid, count, segments)
  local places, rows = mission.wet_places(grid), {}
  for n = 1, count do
    local x, y, z = table.unpack(places[math.random(#places)])
    rows[n] = { x, y, z, 29 + 2 * math.random() + z / 4, segment = (n - 1) * (segments or 1) // count + 1 }
  end
  return rows
end

--- Kriging with a dense covariance over the wet places, one observation at a time. `trend(place)` lists the
--- covariates. Gives the means and the variances in cell order, and the sum of squared whitened residuals.
function mission.dense_posterior(model, mean, rows, noise, trend, beta_variance)
  local places, prior = mission.wet_places(model.grid), dense.covariance(model)
  local means, covariance, squares = {}, {}, 0
  for a, place in ipairs(places) do
    means[a], covariance[a] = mean, {}
    for b, other in ipairs(places) do
      covariance[a][b] = prior(place, other)
      for c, value in ipairs(trend and trend(place) or {}) do
        covariance[a][b] = covariance[a][b] + beta_variance * value * trend(other)[c]
      end
    end
  end
  for _, row in ipairs(rows) do
    local at = 1
    while places[at][1] ~= row[1] or places[at][2] ~= row[2] or places[at][3] ~= row[3] do at = at + 1 end
    local column = table.move(covariance[at], 1, #places, 1, {})
    local total, miss = column[at] + noise ^ 2, row[4] - means[at]
    squares = squares + miss ^ 2 / total
    for a = 1, #places do
      means[a] = means[a] + column[a] * miss / total
      for b = 1, #places do covariance[a][b] = covariance[a][b] - column[a] * column[b] / total end
    end
  end
  local all_means, variance = Field(model.grid, 0):values(), Field(model.grid, 0):values()
  for a, place in ipairs(places) do all_means[place.cell], variance[place.cell] = means[a], covariance[a][a] end
  return all_means, variance, squares
end

local nidelva
--- The article's priors by kind, and its track.
function mission.nidelva()
  if not nidelva then
    local mean = Field.read(support.real("nidelva/mean.nc"), "salinity")
    nidelva = { priors = {}, track = Track.read(support.real("nidelva/mission.csv"), { value = "salinity" }) }
    for kind, theta in pairs(dofile(support.real("nidelva/parameters.lua"))) do
      nidelva.priors[kind] = mission.plain(Model(mean.grid, kind, { theta = theta, scheme = "published" }), mean)
    end
  end
  return nidelva.priors, nidelva.track
end

return mission
