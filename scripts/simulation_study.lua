-- The article's simulation study (Table 1): how much data does each model need?
--
-- Simulates from known models, fits them again from nothing, and tabulates the errors in DIR/table.csv.
-- The true models, with the functions that define our vortex, are in lua/plume/study/truth.lua.
-- The full study is 2,700 fits; try --quick first, and see docs/reproduction.md for many machines.
local cli = require("plume.script.cli")
local Folder = require("plume.study.folder")
local jobs = require("plume.study.jobs")
local tabulate = require("plume.study.table")
local truth = require("plume.study.truth")

local options = require("plume.study.options")()
if options.gather then return print(tabulate(Folder.open(options.out))) end

local grid = truth.grid(options.cells)
local models = options.truth
  and require("plume.script.parameters").models(options.truth, grid, options.model, options.scheme)
  or truth.models(grid, options.scheme)

--- Noisy replicates of the true model at random cells.
---@param job Job
---@param replicates integer
---@param draw? integer
---@return userdata
local function simulate(job, replicates, draw)
  local seed = jobs.seed(options.seed, job, draw)
  return models[job.kind]:sample(replicates, { seed = seed, noise = true }):thin(job.locations, { seed = seed })
end

--- One fit. If the data defeat it, that is a result; a lack of memory is the machine's, and ends the run.
---@param job Job
---@return table
local function trial(job)
  local data = simulate(job, job.replicates)
  local fit, message, kind = require("plume.core").try(Fit, data, job.kind, { scheme = options.scheme,
    penalty = options.penalty, max_evaluations = options.max_evaluations, start = options.start and models[job.kind] })
  if kind == "no memory" then error(message, 0) end
  if not fit then return { converged = false, error = message } end
  cli.exit_if_interrupted(fit)
  return { theta = fit.model.theta, converged = fit.converged, reason = fit.reason, loglik = fit.loglik,
    loglik_of_truth = models[job.kind]:loglik(data), evaluations = fit.evaluations, seconds = fit.seconds }
end

--- The standard errors at the truth for one replicate. Those of 100 replicates are steadier, and are
--- scaled back. With few locations it matters which are drawn, so the variances of several draws are averaged.
---@param job Job
---@return table
local function bound(job)
  local replicates, draws, se = 100, math.min(10, math.ceil(1000 / job.locations)), {}
  for draw = 1, draws do
    for n, value in ipairs(models[job.kind]:se(simulate(job, replicates, draw))) do
      se[n] = math.sqrt((se[n] or 0) ^ 2 + value ^ 2 * replicates / draws)
    end
  end
  return { se = se }
end

local settings = { seed = options.seed, cells = options.cells, scheme = options.scheme, penalty = options.penalty,
  max_evaluations = options.max_evaluations, start = options.start }
for kind, model in pairs(models) do settings["truth_" .. kind] = model.theta end
options.out = cli.folder(options.out)
local folder = Folder.join(options.out, settings)

if options.slurm then
  return print("Submit the study with: " .. require("plume.study.slurm")(arg[0], options))
end

--- Those of some jobs that have no result yet.
---@param list Job[]
---@return Job[]
local function unfinished(list)
  local left = {}
  for _, job in ipairs(list) do left[#left + 1] = not folder:has(job) and job or nil end
  return left
end

local all = jobs.all(options)
local own = unfinished(jobs.shard(all, table.unpack(options.shard or { 1, 1 })))
for n, job in ipairs(own) do
  cli.progress("study", n - 1, #own, Folder.name(job))
  if not folder:has(job) then folder:save(job, job.trial and trial(job) or bound(job)) end
end
cli.progress("study", 1, 1)

local left, text = #unfinished(all), tabulate(folder)
print(left == 0 and text or ("This shard is done. Jobs left to others: %d. --gather prints the table."):format(left))
