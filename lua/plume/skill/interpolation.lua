-- Ensemble optimal interpolation: a prior whose covariance is that of a forecast's frames, times a taper.
local core = require("plume.core")
local methods = require("plume.skill.methods")

local interpolation = {}

--- A taper's radius is tried at these multiples of the grid's extent: from a few cells to no taper at all.
local RADII = { 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4, math.huge }

--- Tapers are compared on no more cells than this, which ranks them about as all would.
local SEARCH_CELLS = 1000

--- The textbook's method, with no calibration, no memory and no bounds.
---@param model Model any on the frames' grid, since the ensemble has the whole share
---@param past Field
---@param taper number[] the horizontal and the vertical distance at which it falls to 0
---@return Belief
function interpolation.prior(model, past, taper)
  local parts = { ensemble = past, share = 1, calibrate = false, memory = false, bounds = false }
  return core.prior(model, past:mean(), parts, "skill", taper)
end

--- Some of the cells that have a value, and those values.
---@param truth Field
---@param seed integer
---@return table[], number[]
local function search_cells(truth, seed)
  local nx, _, nz = table.unpack(truth.grid.cells)
  local thinned = truth:summary().count > SEARCH_CELLS and truth:thin(SEARCH_CELLS, { seed = seed }) or truth
  local places, values = {}, {}
  for cell, value in ipairs(thinned:values()) do
    if value == value then
      local column = (cell - 1) // nz
      places[#places + 1] = { i = column % nx + 1, j = column // nx + 1, k = (cell - 1) % nz + 1 }
      values[#values + 1] = value
    end
  end
  return places, values
end

--- A function that gives a prior's CRPS over the trials, at some cells of each.
---@param trials Trial[]
---@return fun(prior: Belief): number
local function quick_crps(trials)
  local places, truths = {}, {}
  for n, trial in ipairs(trials) do places[n], truths[n] = search_cells(trial.truth, n) end
  return function(prior)
    local scores = {}
    for n, trial in ipairs(trials) do
      local mean, variance = {}, {}
      for p, found in ipairs(prior:condition(trial.track):predict(places[n])) do
        mean[p], variance[p] = found.mean, found.sd ^ 2
      end
      scores[n] = methods.score_values(truths[n], mean, variance)
    end
    return methods.average(scores).crps
  end
end

--- The taper with the lowest CRPS in these very trials, found by varying its two radii in turn until neither changes.
---@param model Model
---@param past Field
---@param trials Trial[]
---@return number[]
function interpolation.best_taper(model, past, trials)
  local edges, crps_of, known = past.grid.edges, quick_crps(trials), {}
  local function extent(list) return list[#list] - list[1] end
  local function taper(at)
    return { RADII[at[1]] * math.max(extent(edges.x), extent(edges.y)), RADII[at[2]] * extent(edges.z) }
  end
  local function crps(at)
    local key = table.concat(at, " ")
    known[key] = known[key] or crps_of(interpolation.prior(model, past, taper(at)))
    return known[key]
  end
  local best = { #RADII, #RADII }
  repeat
    local before = best
    for axis = 1, 2 do
      for n = 1, #RADII do
        local other = { best[1], best[2] }
        other[axis] = n
        if crps(other) < crps(best) then best = other end
      end
    end
  until best == before
  return taper(best)
end

return interpolation
