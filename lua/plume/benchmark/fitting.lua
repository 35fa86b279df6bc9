-- The benchmark's lines for the likelihood and the fit. Each target is in units of F.
local setting = require("plume.benchmark.setting")

--- A line for a whole fit. It counts only if the fit converges at or above the true log-likelihood.
---@param work string
---@param target number
---@param kind string
---@param noise? number fixed in the fit, and that of the data
---@return Line
local function whole_fit(work, target, kind, noise)
  local function prepare(context)
    local truth, data = setting.problem(context, context.cells, context.replicates, noise)
    if kind == "SA" then -- no SA model reaches a vortex's likelihood, so its own truth is the one to beat
      truth = require("plume.study.truth").models(truth.grid).SA
      data = setting.copy(truth):sample(context.replicates, { seed = context.seed, noise = true })
    end
    return function() return setting.fit(data, kind, { noise = noise }) end, function(fit)
      local lead = fit.loglik - truth:loglik(data)
      return fit.converged and lead >= 0,
        ("%d evaluations, truth %+.1f%s"):format(fit.evaluations, lead, fit.converged and "" or ", " .. fit.reason)
    end
  end
  return { work = work, target = target, prepare = prepare, megabytes = kind == "NA" and 600 or nil }
end

return {
  {
    work = "NA value and gradient",
    target = 3,
    prepare = function(context)
      local model, data = setting.problem(context, context.cells, context.replicates)
      return function() return model:loglik(data, { gradient = true }) end
    end,
  },
  {
    work = "variance of every cell",
    target = 2,
    prepare = function(context)
      local model = setting.model(context, context.cells)
      return function() return setting.copy(model):variance() end
    end,
  },
  whole_fit("whole SA fit, of SA data", 60, "SA"),
  {
    work = "whole SA fit, of the vortex",
    target = 60,
    prepare = function(context) return setting.stationary_fit(context, context.cells, context.replicates) end,
  },
  whole_fit("whole NA fit", 200, "NA"),
  whole_fit("whole NA fit, noise = 0", 50, "NA", 0),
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
