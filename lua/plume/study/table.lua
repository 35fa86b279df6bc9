-- Our Table 1, from all the trials in a study's folder.
local article = require("plume.study.article")
local csv = require("plume.csv")
local warnings = require("plume.study.warnings")
local format = require("plume.format")
local plume = require("plume")
local rmse = require("plume.study.rmse")
local truth = require("plume.study.truth")

local RANK = { SI = 1, SA = 2, NA = 3 }
local ARTICLE_SIDE = 30

local LEGEND = [[
RMSE: over all trials, converged or not; v and rho in absolute value; for NA the mean over the coefficients.
+-: its Monte Carlo error. Bound: the RMSE that the standard errors at the truth predict.
Article: Table 1, from 100 trials on 30 x 30 x 30 cells, and for NA with the authors' vortex.]]

---@class StudyCell
---@field kind string
---@field locations integer
---@field replicates integer
---@field trials integer
---@field warnings integer[] how many trials each of plume.study.warnings applies to
---@field estimates number[][]
---@field rows { parameter: string, rmse: number?, mc_error: number?, bound: number?, article: number? }[]

---@param a Job
---@param b Job
---@return boolean
local function in_order(a, b)
  if a.kind ~= b.kind then return RANK[a.kind] < RANK[b.kind] end
  if a.locations ~= b.locations then return a.locations < b.locations end
  if a.replicates ~= b.replicates then return (a.replicates or 0) < (b.replicates or 0) end
  return (a.trial or 0) < (b.trial or 0)
end

---@param folder StudyFolder
---@param jobs Job[]
---@return StudyCell[]
local function cells_of(folder, jobs)
  local cells, cell = {}, {}
  table.sort(jobs, in_order)
  for _, job in ipairs(jobs) do
    if job.trial then
      if job.kind ~= cell.kind or job.locations ~= cell.locations or job.replicates ~= cell.replicates then
        cell = { kind = job.kind, locations = job.locations, replicates = job.replicates, trials = 0,
          warnings = {}, estimates = {}, rows = {} }
        cells[#cells + 1] = cell
      end
      local result, theta = folder:load(job), folder:truth(job.kind)
      cell.trials, cell.estimates[#cell.estimates + 1] = cell.trials + 1, result.theta
      for n, warning in ipairs(warnings) do
        cell.warnings[n] = (cell.warnings[n] or 0) + (warning.applies(result, theta) and 1 or 0)
      end
    end
  end
  return cells
end

--- Fills in a cell's rows. On a smaller grid, "every cell observed" stands beside the article's 27000.
---@param folder StudyFolder
---@param cell StudyCell
local function measure(folder, cell)
  local theta, bound = folder:truth(cell.kind), { kind = cell.kind, locations = cell.locations }
  local se = folder:has(bound) and folder:load(bound).se or nil
  local side = tonumber(folder.settings.cells)
  local column = article[cell.kind][cell.locations == side ^ 3 and ARTICLE_SIDE ^ 3 or cell.locations] or {}
  local labels = plume.Model(truth.grid(side), cell.kind, { theta = theta }).labels
  for n, parameter in ipairs(rmse.parameters(labels)) do
    local row = { parameter = parameter.name, article = (column[cell.replicates] or {})[n] }
    if #cell.estimates > 0 then row.rmse, row.mc_error = rmse.over_trials(parameter, theta, cell.estimates) end
    row.bound = se and rmse.mean(parameter, se) / math.sqrt(cell.replicates)
    cell.rows[n] = row
  end
end

---@param cells StudyCell[]
---@param path string
local function write(cells, path)
  local function rounded(value) return value and tonumber(("%.6g"):format(value)) or value end
  local header = { "model", "locations", "replicates", "parameter", "rmse", "mc_error", "bound", "article", "trials" }
  local lines, before = {}, #header
  for n, warning in ipairs(warnings) do header[before + n] = warning.column end
  for _, cell in ipairs(cells) do
    for _, row in ipairs(cell.rows) do
      lines[#lines + 1] = { cell.kind, cell.locations, cell.replicates, row.parameter, rounded(row.rmse),
        rounded(row.mc_error), rounded(row.bound), row.article, cell.trials, table.unpack(cell.warnings) }
    end
  end
  csv.write(path, header, lines)
end

---@param cell StudyCell
---@return string
local function cell_text(cell)
  local lines = { { "" }, { "RMSE" }, { "+-" }, { "bound" }, cell.rows[1].article and { "article" } or nil }
  for n, row in ipairs(cell.rows) do
    lines[1][n + 1] = row.parameter
    for line, name in ipairs({ "rmse", "mc_error", "bound", row.article and "article" or nil }) do
      local value = row[name]
      lines[line + 1][n + 1] = value and (value < 100 and "%.3f" or "%.3g"):format(value) or "-"
    end
  end
  local counts = { format.count(cell.trials, "trial") }
  for n, warning in ipairs(warnings) do
    if warning.always or cell.warnings[n] > 0 then counts[#counts + 1] = cell.warnings[n] .. " " .. warning.text end
  end
  return ("%s, %s x %s: %s\n%s"):format(cell.kind, format.count(cell.locations, "location"),
    format.count(cell.replicates, "replicate"), table.concat(counts, ", "), format.columns(lines, "lrrrrrrrr", "  "))
end

--- Writes table.csv in the folder, and gives the table as text. It starts again if another process has
--- ended a job meanwhile, so the last table to be written is never a stale one.
---@param folder StudyFolder
---@return string
return function(folder)
  local cells
  repeat
    local jobs = folder:jobs()
    cells = cells_of(folder, jobs)
    for _, cell in ipairs(cells) do measure(folder, cell) end
    folder:replace("table.csv", function(path) write(cells, path) end)
  until #folder:jobs() == #jobs

  local settings = folder.settings
  local parts = { ("Simulation study on %s x %s x %s cells: seed %s, %s scheme, penalty %s"):format(settings.cells,
    settings.cells, settings.cells, settings.seed, settings.scheme, settings.penalty)
    .. (settings.start and ", started at the truth" or "") }
  for _, cell in ipairs(cells) do parts[#parts + 1] = cell_text(cell) end
  parts[#parts + 1] = #cells > 0 and LEGEND or "No trial has ended yet."
  return table.concat(parts, "\n\n")
end
