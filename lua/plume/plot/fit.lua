-- A fit's history: how the log-likelihood rose, and how fast the objective closed in on its best value.
local format = require("plume.format")
local lines = require("plume.plot.lines")

local plot = {}

plot.OPTIONS = { "columns" }

--- The evaluations of each stage, without the trial steps that fell below the stage's start, which would only
--- hide the progress. Each stage has its `best` objective.
---@param history table[]
---@return table[][]
local function by_stage(history)
  local stages, by_name = {}, {}
  for _, step in ipairs(history) do
    local stage = by_name[step.stage] or { start = -math.huge, best = -math.huge }
    if step.objective >= stage.start then
      if not stage[1] then stages[#stages + 1], by_name[step.stage], stage.start = stage, stage, step.objective end
      stage[#stage + 1], stage.best = step, math.max(stage.best, step.objective)
    end
  end
  return stages
end

---@param fit Fit
---@param options PlotOptions
---@return Chart
function plot.chart(fit, options)
  local stages, logliks, gaps = by_stage(fit.history), {}, {}
  if #stages == 0 then options:fail("the fit stopped before its first evaluation") end
  for n, steps in ipairs(stages) do
    local x, loglik, gap = {}, {}, {}
    for s, step in ipairs(steps) do
      x[s], loglik[s], gap[s] = step.evaluation, step.loglik, steps.best - step.objective
    end
    logliks[n] = lines.styled({ x = x, y = loglik, label = steps[1].stage }, n, "both")
    gaps[n] = lines.styled({ x = x, y = gap }, n, "both")
  end
  local outcome = fit.converged and "converged" or ("stopped (%s)"):format(fit.reason)
  local function evaluations() return { label = "evaluation", whole = true, range = { 0, fit.evaluations + 1 } } end
  return {
    titles = { ("%s fit: %s after %s"):format(fit.model.kind, outcome, format.count(fit.evaluations, "evaluation")) },
    panels = {
      lines.panel(logliks, evaluations(), { label = "log-likelihood" }),
      lines.panel(gaps, evaluations(), { label = "gain left in the stage", log = true }),
    },
    columns = options:whole("columns", 1, 2),
    legend = lines.legend(logliks),
  }
end

return plot
