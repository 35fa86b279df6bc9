local core = require("plume.core")
local depth_means = require("plume.skill.depth_means")
local interpolation = require("plume.skill.interpolation")
local methods = require("plume.skill.methods")
local mission = require("mission_support")
local missions = require("plume.skill.missions")
local moving = require("moving_support")
local report = require("plume.skill.report")
local support = require("support")
local trials = require("plume.skill.trials")

local DESIGN = { observations = 20, noise = 0.1, seed = 20210527 }

local grid = mission.coast()
local model = mission.model(grid)
local forecast = moving.forecast(model, 20, 0.7)
local past, later = trials.split(forecast)

local function run(field, arguments)
  local folder = support.folder()
  field:write(folder .. "/forecast.nc")
  local status, output, errors = support.shell_in(folder,
    "plume skill --quiet --threads 1 --forecast forecast.nc --observations 20 " .. arguments)
  return status, output, errors, folder
end

describe("the trials", function()
  it("measure frames that the prior has not seen, each at its time, and end in their truth", function()
    assert.same({ 14, 6 }, { past.frames, later.frames })
    local list = trials.make(later, 4, { observations = 20, noise = 1e-9, seed = 5 })
    assert.equal(9, #list)
    for _, trial in ipairs(list) do
      assert.equal(20, #trial.track)
      for n = 1, 20 do
        local sample = trial.track[n]
        assert.is_true(sample.time > past.times[14])
        support.close(forecast:at(sample.time):get({ sample.x, sample.y, sample.z }), sample.value, 1e-8)
      end
      assert.equal(3 * moving.HOUR, trial.track[20].time - trial.track[1].time)
      support.close(forecast:at(trial.track[20].time):values(), trial.truth:values(), 0)
    end
  end)

  it("of a wrong forecast shift, weaken and raise each layer, and keep the land", function()
    local row = Grid({ cells = { 4, 1, 2 }, x = { 0, 4 }, y = { 0, 1 }, z = { 0, 2 },
      wet = function(x, _, z) return x < 3 or z < 1 end })
    local ramp = Field(row, function(x, _, z) return z < 1 and 10 * (x - 0.5) or x - 0.5 end)
    -- The layers are 0, 10, 20, 30 with mean 15, and 0, 1, 2 with mean 1.
    support.close({ 212, 101, 218, 101.6, 224, 101.6, 224, 0 / 0 }, trials.distort(ramp, 100):values(), 1e-12)
  end)
end)

describe("the depths' means", function()
  local column = Grid({ cells = { 1, 1, 4 }, x = { 0, 1 }, y = { 0, 1 }, z = { 0, 4 } })
  local function sample(z, value) return { x = 0.5, y = 0.5, z = z, value = value } end

  it("are each layer's own, and the nearest one's where a layer has too few", function()
    local layers = depth_means.of(column,
      { sample(0.5, 1), sample(0.2, 3), sample(1.5, 6), sample(3.5, 5), sample(3.5, 5) }, 0.5)
    assert.same({ { mean = 2, variance = 2 }, { mean = 2, variance = 2 }, { mean = 5, variance = 0.25 },
      { mean = 5, variance = 0.25 } }, layers)
  end)

  it("make a map from one sample", function()
    local mean, variance = methods.depth_means({ truth = Field(column, 0),
      track = Track({ { 0.5, 0.5, 1.5, 7 }, noise = 0.5 }) })
    assert.same({ { 7, 7, 7, 7 }, { 0.25, 0.25, 0.25, 0.25 } }, { mean:values(), variance:values() })
  end)
end)

describe("a mission", function()
  it("scores the depths' means on the splits that evaluate gives the priors", function()
    local rows = { noise = 0.1 }
    for n = 1, 90 do
      local x, y, z = grid:centre({ i = grid.cells[1], j = grid.cells[2], k = 1 })
      rows[n] = { x, y, z, 30 + math.sin(n) + n / 90, segment = (n - 1) // 10 + 1 }
    end
    local track = Track(rows)
    local found = missions.score({ name = "synthetic", model = model, mean = past:mean(), track = track })
    -- A prior that knows next to nothing of the one cell predicts the mean of the samples so far, too.
    local vague = model:prior(30, { covariates = { Field(grid, 1) }, beta_variance = 1e3, calibrate = false })
    local scores = evaluate({ vague = vague }, track, { orders = missions.ORDERS, fractions = missions.FRACTIONS })
    support.close(require("plume.types.scores").mean(scores.models.vague.rmse), found.scores.depths.rmse, 1e-5)
    assert.matches("depths' means.*article's prior.*scale.*by default.*runs from %d", report.mission(found))
    local path = support.folder() .. "/missions.csv"
    report.write_missions({ found }, path)
    assert.equal(found.scores.scaled.rmse, tonumber(support.read(path):match("synthetic,scaled,([^,]+)")))
  end)
end)

describe("ensemble interpolation", function()
  local list = trials.make(later, 1, DESIGN)

  it("equals dense algebra with Gaspari and Cohn's taper", function()
    -- Equation 4.10 of Gaspari and Cohn (1999), with c half the reach.
    local function taper(distance, reach)
      local z = distance / (reach / 2)
      if z <= 1 then return -z ^ 5 / 4 + z ^ 4 / 2 + 5 * z ^ 3 / 8 - 5 * z ^ 2 / 3 + 1 end
      return z <= 2 and z ^ 5 / 12 - z ^ 4 / 2 + 5 * z ^ 3 / 8 + 5 * z ^ 2 / 3 - 5 * z + 4 - 2 / (3 * z) or 0
    end
    math.randomseed(1)
    local rows, mean = moving.rows(grid, 15), past:mean():values()
    for _, row in ipairs(rows) do row.sd = 0.2 end
    local whole = moving.covariance({ ensemble = past, share = 1, sigma = function() return 0 end })
    for _, reach in ipairs({ { 60, 2.5 }, { math.huge, math.huge } }) do
      local means, variances = moving.maps(moving.posterior(function(a, b)
        return whole(a, b) * taper(math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2), reach[1])
          * taper(math.abs(a[3] - b[3]), reach[2])
      end, function(place) return mean[place.cell] end, rows), grid, 0)
      local after = interpolation.prior(model, past, reach):condition(moving.track(rows))
      support.close(means, after:mean():values(), 1e-10)
      support.close(variances, after:variance():values(), 1e-8)
    end
  end)

  it("is given a taper that beats none, and a short one", function()
    local function crps(taper)
      return methods.score(methods.conditioning(interpolation.prior(model, past, taper)), list).crps
    end
    local best = interpolation.best_taper(model, past, list)
    assert.is_true(crps(best) < math.min(crps({ math.huge, math.huge }), crps({ 5, 0.5 })))
  end)

  it("is scored with every cell counted once", function()
    local scores = core.score_cells(Field(grid, 31), Field(grid, function(x) return x < 50 and 31 or 34 end),
      Field(grid, 1))
    local wrong = Field(grid, function(x) return x < 50 and 0 or 1 end):summary().mean
    support.close({ 3 * math.sqrt(wrong), 1 - wrong }, { scores.rmse, scores.coverage }, 1e-12)
  end)
end)

describe("the table of several forecasts", function()
  it("gives each CRPS as a share of the article's, and their geometric mean", function()
    local function comparison(name, article, others, prior, reason)
      local scores = { article = { crps = article, coverage = 0.5 }, prior = { crps = prior, coverage = 0.95 } }
      for _, method in ipairs(methods.list) do
        scores[method.key] = scores[method.key] or { crps = others, coverage = 0.6 }
      end
      return { name = name, fit = { converged = not reason, reason = reason },
        waters = { { title = "still water", scores = scores } } }
    end
    assert.matches("bay +2.00, 0.60 +2.00, 0.50 .* 0.25, 0.95\n.*geometric mean[ 1.0]+ 0.50\n.*to sea ended.*stalled",
      report.overview({ comparison("bay", 2, 4, 0.5), comparison("sea", 10, 5, 10, "stalled") }))
  end)
end)

describe("plume skill", function()
  it("gives a table and a picture, with the scores that conditioning gives", function()
    local status, output, errors, folder = run(forecast, "--noise 0.1 --out out")
    assert.same({ 0, "" }, { status, errors })
    assert.matches("Still water.*interpolation.*Moving water, missions of 4.*Wrong forecast.*depths' means", output)
    assert.matches("errors of about [%d.]+.* if the forecast is right,\nand of about [%d.]+.* as wrong as", output)
    for line in output:gmatch("[^\n]+") do assert.is_true(#line <= 100, line) end
    assert.same({ ".plume-results", "report.txt", "skill.csv", "skill.png" }, core.list_folder(folder .. "/out"))
    local prior, saved = past:prior({ quiet = true }), support.read(folder .. "/out/skill.csv")
    for name, water in pairs({ moving = later, wrong = trials.distort(later, (past - past:mean()):summary().sd) }) do
      local list, rmse = trials.make(water, 4, DESIGN), 0
      for _, trial in ipairs(list) do
        local after = prior:condition(trial.track, { noise = trial.track.noise })
        rmse = rmse + ((after:mean() - trial.truth) ^ 2):summary().mean ^ 0.5 / #list
      end
      support.close(rmse, tonumber(saved:match("," .. name .. ",4,prior,9,([^,]+)")), 1e-6)
    end
  end)

  it("copes with a short forecast that has gaps and no times", function()
    local frames = {}
    for n = 1, 9 do frames[n] = (n == 8 and forecast:map(function() return 0 / 0 end) or forecast):values(n) end
    local last = #frames[1]
    frames[2][last], frames[7][last - 1] = 0 / 0, 0 / 0
    local status, output, errors = run(Field(grid, frames, { name = "salinity" }), "--max-seconds 1")
    assert.equal(0, status, errors)
    assert.matches("evenly spaced.*1 of 9 frames have no values", errors)
    assert.matches("missions of 3 frames.*RMSE at", output)
    assert.not_matches("nan", output:lower())
  end)

  it("says what is wrong before it fits", function()
    local status, _, errors = run(forecast:slice(1, 4), "")
    assert.equal(1, status)
    assert.matches("4 frames with values, and trials take 5", errors)
    status, _, errors = run(forecast, "--span 7")
    assert.equal(2, status)
    assert.matches("only 6 frames are held out", errors)
    assert.matches("depths goes with", select(3, support.plume("skill", "--data", "anywhere", "--depths", "1,2")))
  end)
end)
