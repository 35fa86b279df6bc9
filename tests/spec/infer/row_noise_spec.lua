-- Fit{noise = "sd"} against dense algebra, by both of the likelihood's methods.
local dense = require("dense")
local mission = require("mission_support")
local support = require("support")

local grid = Grid({ cells = { 6, 5, 3 }, x = { 0, 60 }, y = { 0, 50 }, z = { 0, 3 } })
local places = mission.wet_places(grid)
local truth = Model(grid, "SA", { sd = 1, range = { 40, 30, 3 } })
local field = truth:sample(1, { seed = 1 })

--- Rows whose sds differ a hundredfold. The first is exact, and the second shares its cell.
local function random_rows(count)
  math.randomseed(count)
  local rows, where = {}, {}
  for n = 1, count do
    where[n] = n == 2 and where[1] or places[math.random(#places)]
    local x, y, z = table.unpack(where[n])
    local sd = n == 1 and 0 or 10 ^ (2 * math.random() - 2)
    rows[n] = { x, y, z, field:get({ x, y, z }) + 3.5 * sd * (math.random() - 0.5), sd = sd }
  end
  return rows, where
end

local function dense_loglik(model, rows, where)
  local covariance, matrix, y = dense.covariance(model), {}, {}
  for i, row in ipairs(rows) do
    matrix[i], y[i] = {}, row[4]
    for j = 1, i do matrix[i][j] = covariance(where[i], where[j]) + (i == j and row.sd ^ 2 or 0) end
  end
  return dense.log_density(matrix, y)
end

describe('Fit{noise = "sd"}', function()
  for _, count in ipairs({ 15, 150 }) do
    it(("maximises the likelihood of %d rows with noises of their own"):format(count), function()
      local rows, where = random_rows(count)
      local track = Track(rows)
      local fit = Fit(track, "SA", { grid = grid, noise = "sd", form = "tensor", covariates = {} })
      assert.is_true(fit.converged)
      support.close(track.noise, fit.model.noise, 1e-12)
      support.close(dense_loglik(fit.model, rows, where), fit.loglik, 1e-9)
      for _, step in ipairs({ { 1, 0.1 }, { 1, -0.1 }, { 3, 0.1 }, { 3, -0.1 } }) do
        local theta = fit.model.theta
        theta[step[1]] = theta[step[1]] + step[2]
        local moved = Model(grid, "SA", { theta = theta, form = "tensor" })
        assert.is_true(dense_loglik(moved, rows, where) < fit.loglik + 1e-3)
      end
    end)
  end

  it("gives the track's noise to rows without an sd, and to sds of 0 that contradict each other", function()
    local rows, where = random_rows(15)
    rows[2].sd, rows[3].sd = 0, nil
    local fit = Fit(Track(rows, { noise = 0.3 }), "SA",
      { start = truth, noise = "sd", max_evaluations = 1, covariates = {} })
    for n = 1, 3 do rows[n].sd = 0.3 end
    support.close(dense_loglik(fit.model, rows, where), fit.loglik, 1e-9)
  end)

  it("is carried on to fit:krige()", function()
    local rows = random_rows(15)
    table.move({ { 55, 45, 2.5, 1, sd = 0.01 }, { 55, 45, 2.5, -1, sd = 10 } }, 1, 2, 1, rows)
    local found = Fit(Track(rows), "SA", { start = truth, noise = "sd", max_evaluations = 1 }):krige()
      :predict({ 55, 45, 2.5 })[1]
    support.close({ 1, 0.01 }, { found.mean, found.sd }, 1e-3)
  end)

  it("says what is wrong", function()
    support.fails("is for a track", Fit, field, "SA", { noise = "sd" })
    support.fails('noise must be a number or "sd"', Fit, field, "SA", { noise = "std" })
    support.fails("the track has none", Fit, Track({ { 5, 5, 1, 0 }, { 15, 5, 1, 1 } }), "SA",
      { grid = grid, noise = "sd", form = "tensor" })
  end)
end)
