-- The benchmark's lines for the likelihood and the fit. Each target is in units of F.
local setting = require("plume.benchmark.setting")

local NA_MEGABYTES = 500

--- The preparation of a whole fit. It counts only if the fit converges at or above the true log-likelihood.
---@param kind string
---@param options? table of the fit; a noise is that of the data too
---@return function
local function whole_fit(kind, options)
  options = options or {}
  return function(context)
    local truth, data = setting.problem(context, context.cells, context.replicates, options.noise)
    if kind == "SA" then -- no SA model reaches a vortex's likelihood, so its own truth is the one to beat
      truth = require("plume.study.truth").models(truth.grid).SA
      data = setting.copy(truth):sample(context.replicates, { seed = context.seed, noise = true })
    end
    return function() return setting.fit(data, kind, options) end, function(fit)
      -- Splines in the tensor form cannot hold the vortex exactly, so their nearest to it is the one to beat.
      local rival = options.form
        and setting.fit(data, kind, { form = options.form, start = truth, max_evaluations = 1 })
      local lead = fit.loglik - (rival and rival.loglik or truth:loglik(data))
      return fit.converged and lead >= 0,
        ("%d evaluations, truth %+.1f%s"):format(fit.evaluations, lead, fit.converged and "" or ", " .. fit.reason)
    end
  end
end

---@param noise? number
---@return function
local function gradient(noise)
  return function(context)
    local model, data = setting.problem(context, context.cells, context.replicates, noise)
    return function() return model:loglik(data, { gradient = true }) end
  end
end

local default_fit = whole_fit("NA")

return {
  { work = "NA value and gradient", target = 2.2, prepare = gradient() },
  { work = "NA value and gradient, noise = 0", prepare = gradient(0) },
  {
    work = "variance of every cell",
    target = 2,
    prepare = function(context)
      local model = setting.model(context, context.cells)
      return function() return setting.copy(model):variance() end
    end,
  },
  { work = "whole SA fit, of SA data", target = 60, prepare = whole_fit("SA") },
  {
    work = "whole SA fit, of the vortex",
    target = 60,
    prepare = function(context) return setting.stationary_fit(context, context.cells, context.replicates) end,
  },
  { work = "whole NA fit", over_seeds = "median", target = 70, megabytes = NA_MEGABYTES, prepare = default_fit },
  { work = "whole NA fit, the worst seed", over_seeds = "worst", target = 130, megabytes = NA_MEGABYTES,
    prepare = default_fit },
  { work = "whole NA fit, tensor form", target = 55, megabytes = NA_MEGABYTES,
    prepare = whole_fit("NA", { form = "tensor" }) },
  { work = "whole NA fit, noise = 0", over_seeds = "worst", target = 30, megabytes = NA_MEGABYTES,
    prepare = whole_fit("NA", { noise = 0 }) },
  {
    work = "value and gradient, 100 cells of the study's cube",
    target = 2,
    prepare = function(context)
      local model, data = setting.problem(context, context.cube, 100)
      data = data:thin(100, { seed = context.seed })
      return function() return model:loglik(data, { gradient = true }) end
    end,
  },
}
