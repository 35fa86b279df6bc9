-- The ways to make a map that `plume skill` compares, and their scores over trials.
local core = require("plume.core")
local depth_means = require("plume.skill.depth_means")

local methods = {}

--- The methods in the order of the tables. A key names one in results and in the CSV files.
---@type {key: string, label: string, short: string}[]
methods.list = {
  { key = "depths", label = "the depths' means", short = "depths' means" },
  { key = "article", label = "the article's prior", short = "article" },
  { key = "scaled", label = '  with calibrate = "scale"', short = "scaled" },
  { key = "calibrated", label = "  calibrated, as by default", short = "calibrated" },
  { key = "interpolation", label = "ensemble interpolation", short = "ensemble" },
  { key = "prior", label = "field:prior()", short = "field:prior()" },
}

--- Gives the mean and the variance of a trial's map.
---@alias Method fun(trial: Trial): Field, Field

---@class Score
---@field rmse number
---@field crps number
---@field coverage number

--- The means over the trials, and more.
---@class Skill: Score
---@field trials Score[]
---@field error? Field each cell's RMSE over the trials

--- The article's prior with each kind of calibration, by the method's key.
---@param model Model
---@param mean Field
---@return table<string, Belief>
function methods.article_priors(model, mean)
  return { article = model:prior(mean, { calibrate = false }), scaled = model:prior(mean, { calibrate = "scale" }),
    calibrated = model:prior(mean) }
end

--- Conditioning a prior on the track, whose sensor's noise is known.
---@param prior Belief
---@return Method
function methods.conditioning(prior)
  return function(trial)
    local after = prior:condition(trial.track, { noise = trial.track.noise })
    -- A mission of fewer observations than frames may end before the truth's frame.
    if after.time < trial.truth.times[1] then after = after:at(trial.truth.times[1]) end
    return after:mean(), after:variance()
  end
end

--- The mean and the variance of the track's own samples in each layer.
---@type Method
function methods.depth_means(trial)
  local grid, mean, variance = trial.truth.grid, {}, {}
  local layers = depth_means.of(grid, trial.track, trial.track.noise)
  for cell = 1, grid.cells[1] * grid.cells[2] * #layers do
    local layer = layers[(cell - 1) % #layers + 1]
    mean[cell], variance[cell] = layer.mean, layer.variance
  end
  return core.Field(grid, { mean }), core.Field(grid, { variance })
end

--- Scores lists of means and variances against a list of true values.
---@param truth number[]
---@param mean number[]
---@param variance number[]
---@return Score
function methods.score_values(truth, mean, variance)
  local row = core.Grid({ cells = { #truth, 1, 1 }, x = { 0, #truth }, y = { 0, 1 }, z = { 0, 1 } })
  return core.score_cells(core.Field(row, { truth }), core.Field(row, { mean }), core.Field(row, { variance }))
end

---@param list Score[]
---@return Score
function methods.average(list)
  local mean = { rmse = 0, crps = 0, coverage = 0 }
  for _, score in ipairs(list) do
    for name, value in pairs(score) do mean[name] = mean[name] + value / #list end
  end
  return mean
end

---@param method Method
---@param trials Trial[]
---@param task? string to show progress under; the map of errors is made only with one
---@return Skill
function methods.score(method, trials, task)
  local scores, squares = {}, {}
  for n, trial in ipairs(trials) do
    local mean, variance = method(trial)
    scores[n] = core.score_cells(trial.truth, mean, variance)
    if task then
      squares[n] = ((mean - trial.truth) ^ 2):values()
      core.progress(task, n, #trials)
    end
  end
  local skill = methods.average(scores)
  skill.trials, skill.error = scores, task and core.Field(trials[1].truth.grid, squares):mean() ^ 0.5
  return skill
end

return methods
