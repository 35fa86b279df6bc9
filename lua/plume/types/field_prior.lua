-- field:prior(): the whole way from a forecast's frames to a Belief.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local WHO = "Field:prior"

--- Two frames have one anomaly, mirrored, which says nothing of memory and leaves nothing to hold out.
local FEWEST_FRAMES = 3

--- With fewer frames than this, a cell's sd is known to no better than a quarter.
local FEW_FRAMES = 10

local FIT_OPTIONS = { "noise", "penalty", "basis", "form", "scheme", "start", "max_evaluations", "max_seconds" }
local OPTIONS = { "kind", "model", "mean", "share", "memory", "calibrate", "covariates", "beta_variance", "bounds",
  "quiet", table.unpack(FIT_OPTIONS) }

---@param field Field
---@param options table
---@return Fit
local function fit_anomalies(field, options)
  local kind, given = options.kind or "NA", {}
  for _, name in ipairs(FIT_OPTIONS) do given[name] = options[name] end
  -- The map gains from a model that follows the frames closely, since the track tempers it.
  given.penalty = given.penalty or 1
  if kind == "NA" and not options.start then given.form = given.form or "tensor" end
  -- Taking the mean out leaves anomalies whose mean square is (T - 1)/T of the variance.
  local anomalies = (field - field:mean()) * math.sqrt(field.frames / (field.frames - 1))
  local fit = core.Fit(anomalies:label({ name = field.name, units = field.units }), kind, given)
  if fit.reason == "interrupted" then core.fail(WHO .. ": interrupted") end
  if not fit.converged then
    core.warn(("%s: the fit ended before it converged (%s), so the prior has its best model so far")
      :format(WHO, fit.reason))
  end
  return fit
end

--- How many frames have a value, counted no further than is of interest.
---@param field Field
---@return integer
local function frames_with_values(field)
  local count = 0
  for n = 1, field.frames do
    if count < FEW_FRAMES and field:slice(n, n):summary().count > 0 then count = count + 1 end
  end
  return count
end

---@param field Field
---@param options table
local function check(field, options)
  local frames = frames_with_values(field)
  if frames < FEWEST_FRAMES then
    core.fail(("%s: the field has %s%s, and learning how it varies takes %d or more; read more of the forecast, or "
      .. "give a model its mean, as in model:prior(field:mean())")
      :format(WHO, format.count(frames, "frame"), frames < field.frames and " with values" or "", FEWEST_FRAMES))
  end
  local spread = field:sd():summary()
  if spread.count == 0 or spread.max == 0 then
    core.fail(WHO .. ": no cell changes from frame to frame, so the frames do not show how the water varies; give a "
      .. "model its mean, as in model:prior(field:mean())")
  end
  for _, name in ipairs(options.model and { "kind", table.unpack(FIT_OPTIONS) } or {}) do
    if options[name] ~= nil then core.fail(("%s: %s is for the fit, which `model` skips"):format(WHO, name)) end
  end
  if options.model then class.check(options.model, "Model", WHO, "model") end
  if frames < FEW_FRAMES then
    core.warn(("%s: %d frames show little of how the water varies, so the prior's intervals are a guess until a track "
      .. "calibrates them"):format(WHO, frames))
  end
  if options.memory == nil and not field.times then
    core.warn(WHO .. ": the frames have no times, so the water is taken to stand still; give `memory` in seconds, or "
      .. "false to say so")
  end
end

---@param field Field
---@param options? table
---@return Belief
local function prior(field, options)
  options = core.options(WHO, options, OPTIONS)
  check(field, options)
  local mean, memory = options.mean or field:mean(), options.memory
  if memory == nil then memory = field.times and "auto" or false end
  local parts = { ensemble = field, share = options.share, memory = memory, covariates = options.covariates,
    beta_variance = options.beta_variance, calibrate = options.calibrate, bounds = options.bounds }
  -- Any model will show what is wrong with the other parts, without the wait for the fit.
  if not options.model then core.prior(core.Model(field.grid, "SI", { theta = { 0, 0, 0 } }), mean, parts, WHO) end
  local fit = not options.model and fit_anomalies(field, options)
  local belief = core.prior(options.model or fit.model, mean, parts, WHO)
  if fit and not options.quiet then
    io.stderr:write(("%s chose an %s model, a share of %g for the %d frames' own patterns, and %s%s.\n")
      :format(WHO, belief.model.kind, belief.share, field.frames,
        belief.memory and "a memory of " .. format.duration(belief.memory) or "water that stands still",
        belief.calibrated and "; a track will calibrate it" or ""))
  end
  return belief
end

class.extend("Field", { methods = { prior = prior } })
