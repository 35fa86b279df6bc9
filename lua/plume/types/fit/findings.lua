-- fit:check(): what is wrong with a fit, and what to try. Each check gives a finding or nothing.
local checks = require("plume.types.fit.checks")
local format = require("plume.format")
local model_text = require("plume.types.model")
local overfitting = require("plume.types.fit.overfitting")

local AXES = { "x", "y", "z" }

--- A range counts as beyond the domain at this many times its extent.
local FAR = 10

--- With a range of this many cells, Qc is too ill-conditioned for the test of convergence.
local RIGID = 300

--- A parameter counts as undetermined at this standard error, in unit-free terms.
local VAGUE = 1.5

--- Gaussian data have no ties, but rounding alone makes this share of them where neighbours differ by a few steps.
local FEW_TIES = 0.15

local STOPS = {
  max_evaluations = "it used up max_evaluations. Go on with start = fit.model",
  max_seconds = "it used up max_seconds. Go on with start = fit.model",
  interrupted = "it was interrupted. Go on with start = fit.model",
  stalled = 'no step gained, though the gradient is not yet small. Try form = "tensor", a larger penalty or a '
    .. "smaller basis",
}

---@alias Check fun(fit: userdata, summaries: table[]): string?

--- A frame's mean varies at most as much as one value, which bounds what chance can give.
---@type Check
local function offset(fit)
  local facts = fit.diagnostics
  if math.abs(facts.mean) > facts.sd * math.max(0.5, 3 / math.sqrt(facts.replicates)) then
    return ("The data lie about %s, and the model about 0, so the sd and the ranges are too large. Fit the "
      .. "innovations of :ar1(), subtract the mean, or give covariates = {1}."):format(format.number(facts.mean, 3))
  end
end

---@type Check
local function noise(fit)
  if fit.diagnostics.noise ~= "zero" or fit.diagnostics.ties > FEW_TIES then return end
  return "The noise is at 0, as is usual for a forecast: from cell to cell the data are at least as smooth as the "
    .. "model. With noise = 0 the fit is the same, and faster if no cell is missing."
end

---@type Check
local function ties(fit)
  local share = fit.diagnostics.ties
  if fit.model.noise > 0 or share <= FEW_TIES then return end
  return ("Along one axis %.0f%% of the neighbouring values are equal, so with noise = 0 the likelihood has no bound "
    .. "and the ranges run off. Leave the noise to be estimated: it will not go below the data's rounding.")
    :format(100 * share)
end

local FALLBACKS = {
  ["tensor form"] = 'The vector form could not follow the tensors that were fitted, so the model has form = "tensor". '
    .. "Ask for that form to save the time.",
  ["earlier stage"] = "The last stage could not improve on the stationary model, so the fit gives that. "
    .. 'Try form = "tensor", a larger penalty or a smaller basis.',
}

---@type Check
local function fallback(fit)
  return FALLBACKS[fit.diagnostics.fallback]
end

--- The axes along which the median range passes a test.
---@param fit userdata
---@param summaries table[]
---@param test fun(range: number, extent: number, cells: integer, axis: integer): boolean
---@return string?
local function axes_where(fit, summaries, test)
  local grid, found = fit.model.grid, {}
  for n, axis in ipairs(AXES) do
    local edges = grid.edges[axis]
    local _, range = model_text.spread(summaries, function(summary) return summary.range[n] end)
    if #edges > 2 and test(range, edges[#edges] - edges[1], #edges - 1, n) then
      found[#found + 1] = ("%s (%s m)"):format(axis, format.number(range, 3))
    end
  end
  return #found > 0 and table.concat(found, " and ") or nil
end

---@type Check
local function convergence(fit, summaries)
  local rigid = fit.reason == "stalled"
    and axes_where(fit, summaries, function(range, extent, cells) return range > RIGID * extent / cells end)
  local cause = rigid and ("the range along %s spans so many cells that rounding hides the gradient. Try %s"
    .. "noise = 0, or fewer cells along that axis"):format(rigid, fit.model.kind == "SI" and "SA, " or "")
  cause = cause or STOPS[fit.reason]
  return cause and "The fit has not converged: " .. cause .. "."
end

---@type Check
local function long_range(fit, summaries)
  local axes = axes_where(fit, summaries, function(range, extent) return range > FAR * extent end)
  return axes and ("The range along %s is far beyond the domain, so the data say little of it or of the sd. "
    .. "If they have a mean or a trend, give it as covariates; else try a larger region."):format(axes)
end

--- A tilted ellipsoid that is thinner than a cell has short ranges along the axes, yet correlates the cells far.
---@type Check
local function short_range(fit, summaries)
  local axes = axes_where(fit, summaries, function(range, extent, cells, axis)
    return range < extent / cells and (model_text.range_on_grid(fit.model, axis) or 0) <= 2 * extent / cells
  end)
  return axes and ("The range along %s is below one cell, so neighbours are nearly independent and the field is "
    .. "hard to tell from noise. Try finer cells, or fix the noise."):format(axes)
end

--- Where ω is near 0, or v near the vertical, the vector form has parameters that do not matter. That says
--- nothing against the model, so the advice names the form that has none.
---@type Check
local function determination(fit)
  local model, se, units = fit.model, fit.se, fit.diagnostics.units
  local per_function, labels, vague = (#se - 1) // #units, model.labels, {}
  -- Across an axis of one cell H has no effect, so no data could determine its parameters. κ² then speaks for them.
  local flat = model.kind ~= "SI" and math.min(table.unpack(model.grid.cells)) == 1
  for f, unit in ipairs(flat and { units[1] } or units) do
    local count = 0
    for n = (f - 1) * per_function + 1, f * per_function do count = count + (se[n] / unit > VAGUE and 1 or 0) end
    if 2 * count > per_function then vague[#vague + 1] = labels[f * per_function] end
  end
  if fit.diagnostics.noise == "estimated" and se[#se] > VAGUE then vague[#vague + 1] = "the noise" end
  if #vague == 0 then return end
  local advice = model.kind == "NA" and "a larger penalty, a smaller basis or SA"
    or model.form == "vectors" and 'form = "tensor", SI or a fixed noise'
    or model.kind == "SA" and "SI or a fixed noise" or "a fixed noise"
  return ("The data do not determine %s: the standard errors are large. Try more frames or cells, or %s.")
    :format(table.concat(vague, ", "), advice)
end

---@type Check
local function time_correlation(fit)
  local facts = fit.diagnostics
  if facts.correlated then
    return ("The frames are correlated in time (%.2f from one to the next), so they say less than their "
      .. "number suggests. The intervals allow for that, but loglik and aic overstate the differences between models. "
      .. "Try the innovations of :ar1(), or frames further apart."):format(facts.autocorrelation)
  end
end

---@type Check
local function tails(fit)
  local facts = fit.diagnostics
  if facts.heavy_tailed then
    return ("The data have heavy tails (kurtosis %.1f, against 3 for a Gaussian), so intervals will miss the "
      .. "largest events. Look for outliers or a stormy frame, or transform with :map."):format(facts.kurtosis)
  end
end

local CHECKS = { checks.simultaneous, convergence, fallback, ties, offset, noise, overfitting, long_range, short_range,
  determination, time_correlation, tails, checks.collinear, checks.within_cells, checks.outliers }

---@param fit userdata
---@return string[]
return function(fit)
  local summaries, findings = model_text.summaries(fit.model), {}
  for _, check in ipairs(CHECKS) do findings[#findings + 1] = check(fit, summaries) end
  return findings
end
