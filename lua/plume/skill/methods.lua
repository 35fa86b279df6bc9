-- The ways to make a map that `plume skill` compares, and their scores over trials.
local core = require("plume.core")

local methods = {}

--- A taper's reach is tried at these multiples of the grid's extent.
local REACHES = { 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4, math.huge }

--- Tapers are compared on no more cells than this, which ranks them about as all would.
local SEARCH_CELLS = 1000

--- Gives the mean and the variance of a trial's map.
---@alias Method fun(trial: Trial): Field, Field

---@class Skill
---@field rmse number the mean over the trials, like the next two
---@field crps number
---@field coverage number
---@field trials {rmse: number, crps: number, coverage: number}[]
---@field error? Field each cell's RMSE over the trials

--- Conditioning a prior on the track.
---@param prior Belief
---@return Method
function methods.conditioning(prior)
  return function(trial)
    local after = prior:condition(trial.track)
    -- A mission of fewer observations than frames may end before the truth's frame.
    if after.time < trial.truth.times[1] then after = after:at(trial.truth.times[1]) end
    return after:mean(), after:variance()
  end
end

--- Ensemble optimal interpolation, with the mean and the ensemble of a prior.
---@param prior Belief
---@param taper number[] its horizontal and its vertical reach
---@return Method
function methods.interpolation(prior, taper)
  return function(trial) return core.interpolate_ensemble(prior, trial.track, trial.truth, taper[1], taper[2]) end
end

---@param method Method
---@param trials Trial[]
---@param task? string to show progress under; the map of errors is made only with one
---@return Skill
function methods.score(method, trials, task)
  local skill, squares = { rmse = 0, crps = 0, coverage = 0, trials = {} }, {}
  for n, trial in ipairs(trials) do
    local mean, variance = method(trial)
    skill.trials[n] = core.score_cells(trial.truth, mean, variance)
    for name, value in pairs(skill.trials[n]) do skill[name] = skill[name] + value / #trials end
    if task then
      squares[n] = ((mean - trial.truth) ^ 2):values()
      core.progress(task, n, #trials)
    end
  end
  skill.error = task and core.Field(trials[1].truth.grid, squares):mean() ^ 0.5
  return skill
end

--- The horizontal and the vertical reach of the taper with the lowest CRPS in these very trials, found by trying
--- each in turn until neither changes.
---@param prior Belief
---@param trials Trial[]
---@return number[]
function methods.best_taper(prior, trials)
  local edges, thinned, known = prior.grid.edges, {}, {}
  local function extent(list) return list[#list] - list[1] end
  local function taper(at)
    return { REACHES[at[1]] * math.max(extent(edges.x), extent(edges.y)), REACHES[at[2]] * extent(edges.z) }
  end
  for n, trial in ipairs(trials) do
    local large = trial.truth:summary().count > SEARCH_CELLS
    thinned[n] = { track = trial.track, truth = large and trial.truth:thin(SEARCH_CELLS, { seed = n }) or trial.truth }
  end
  local function crps(at)
    local key = table.concat(at, " ")
    known[key] = known[key] or methods.score(methods.interpolation(prior, taper(at)), thinned).crps
    return known[key]
  end
  local best = { #REACHES, #REACHES }
  repeat
    local before = best
    for axis = 1, 2 do
      for n = 1, #REACHES do
        local other = { best[1], best[2] }
        other[axis] = n
        if crps(other) < crps(best) then best = other end
      end
    end
  until best == before
  return taper(best)
end

return methods
