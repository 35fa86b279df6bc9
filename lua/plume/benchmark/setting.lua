-- The synthetic problems that the benchmark times: a vortex on grids of any size, and replicates of it.
local plume = require("plume")
local core = require("plume.core")

local setting = {}

local NOISE = 0.1

---@class Setting
---@field cells integer[] the mission's size
---@field cube integer[] the simulation study's
---@field million integer[] the largest
---@field replicates integer
---@field loop integer how many fits make a long loop
---@field small_fits integer how many take a second or two
---@field theta number[] NA's true parameters
---@field seed integer
---@field seeds integer how many, from that one on, a median or a worst is taken over
---@field data? string the folder with the real files
---@field model userdata the true model at the mission's size

--- The true model on so many cells of the simulation study's size, stretched to fill them. Each call makes
--- a new grid, which has not been analysed.
---@param context Setting
---@param cells integer[]
---@param noise? number
---@return userdata
function setting.model(context, cells, noise)
  local function span(axis) return { 0, cells[axis] * 4 / 3 } end
  local grid = plume.Grid({ cells = cells, x = span(1), y = span(2), z = span(3) })
  return plume.Model(grid, "NA", { theta = context.theta, noise = noise or NOISE })
end

--- The true model and its noisy replicates. The model holds no factor.
---@param context Setting
---@param cells integer[]
---@param replicates integer
---@param noise? number
---@return userdata, userdata
function setting.problem(context, cells, replicates, noise)
  local model = setting.model(context, cells, noise)
  return setting.copy(model), model:sample(replicates, { seed = context.seed, noise = true })
end

--- Fit, except that Ctrl-C ends the benchmark, and not just this fit.
---@param ... any
---@return userdata
function setting.fit(...)
  return require("plume.script.cli").exit_if_interrupted(plume.Fit(...))
end

--- The work and the judge of a line that fits SA to the vortex.
---@param context Setting
---@param cells integer[]
---@param replicates integer
---@return function, function
function setting.stationary_fit(context, cells, replicates)
  local _, data = setting.problem(context, cells, replicates)
  return function() return setting.fit(data, "SA") end,
    function(fit) return fit.converged, ("%d evaluations"):format(fit.evaluations) end
end

--- The path of a file in the folder with the real files, if it is there.
---@param context Setting
---@param name string
---@return string?
function setting.real_file(context, name)
  local path = context.data and context.data .. "/" .. name
  local file <close> = path and io.open(core.expand_path(path))
  return file and path
end

--- The same model on the same grid, without the results that a model remembers.
---@param model userdata
---@return userdata
function setting.copy(model)
  return plume.Model(model.grid, model.kind, { theta = model.theta })
end

---@param options {quick: boolean?, truth: string?, data: string?, seed: integer, seeds: integer?}
---@return Setting
function setting.new(options)
  local study = require("plume.study.truth")
  local truths = options.truth and require("plume.script.parameters").models(options.truth, study.grid(3), { "NA" })
    or study.models(study.grid(30))
  local context = options.quick
    and { cells = { 12, 12, 4 }, cube = { 8, 8, 8 }, million = { 40, 40, 4 }, replicates = 30, loop = 4 }
    or { cells = { 45, 45, 10 }, cube = { 30, 30, 30 }, million = { 300, 300, 11 }, replicates = 143, loop = 200 }
  context.theta, context.seed, context.data = truths.NA.theta, options.seed, options.data
  context.seeds, context.small_fits = options.seeds or 1, options.quick and 1 or 4
  context.model = setting.model(context, context.cells)
  return context
end

return setting
