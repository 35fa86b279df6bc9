-- How a fit prints and is written.
local class = require("plume.class")
local format = require("plume.format")
local model_text = require("plume.types.model")

require("plume.types.fit.checks")

---@param fit userdata
---@return string[]
local function check(fit)
  return require("plume.types.fit.findings")(fit)
end

---@param fit userdata
---@return string
local function summary(fit)
  local rows, facts = model_text.rows(fit.model), fit.diagnostics
  if facts.noise == "zero" then rows[#rows][2] = "0 (its lower limit)" end
  if facts.noise == "rounding" then rows[#rows][2] = rows[#rows][2] .. " (the data's rounding)" end
  if facts.noise == "fixed" then rows[#rows][2] = rows[#rows][2] .. " (fixed)" end
  local beta, held_out = fit.beta, fit.held_out
  for n, value in ipairs(beta) do beta[n] = format.number(value, 4) end
  if #beta > 0 then rows[#rows + 1] = { "beta", table.concat(beta, ", ") } end
  if held_out then
    rows[#rows + 1] = { "penalty", ("%s, by %s of %s"):format(
      held_out.stationary and "as strong as SA" or ("%g"):format(fit.penalty[1]), format.count(held_out.folds, "fold"),
      held_out.by) }
    rows[#rows + 1] = { "held out", ("%.3f per observation, against SA's %.3f"):format(held_out.score, held_out.sa) }
  end
  rows[#rows + 1] = { "loglik", ("%.2f, or %.3f for each of %s in %s"):format(fit.loglik, fit.loglik / facts.values,
    format.count(facts.values, "value"), format.count(facts.replicates, "replicate")) }
  rows[#rows + 1] = { fit.converged and "converged" or "stopped", ("%safter %s, in %.1f s"):format(
    fit.converged and "" or "(" .. fit.reason .. ") ", format.count(fit.evaluations, "evaluation"), fit.seconds) }
  for _, finding in ipairs(check(fit)) do
    local label, line = "note", ""
    for word in finding:gmatch("%S+") do
      if #line + #word >= 66 then rows[#rows + 1], label, line = { label, line }, "", "" end
      line = line == "" and word or line .. " " .. word
    end
    rows[#rows + 1] = { label, line }
  end
  return format.summary(model_text.heading(fit.model, "fit"), rows)
end

---@param fit userdata
---@param path string
local function write(fit, path)
  local rows, theta, se = {}, fit.model.theta, fit.se
  for n, label in ipairs(fit.model.labels) do rows[n] = { n, label, theta[n], se[n] } end
  require("plume.csv").write(path, { "index", "parameter", "estimate", "se" }, rows)
end

---@param history table[]
---@param path string
local function write_history(history, path)
  local rows = {}
  for n, row in ipairs(history) do rows[n] = { row.evaluation, row.stage, row.loglik, row.objective, row.seconds } end
  require("plume.csv").write(path, { "evaluation", "stage", "loglik", "objective", "seconds" }, rows)
end

local properties = class.extend("Fit", { summary = summary, methods = { check = check, write = write } }).properties

-- The history stays a plain list, and prints as one.
local plain_history, writable = properties.history,
  { __index = { write = require("plume.overwrite").writer("history:write", write_history) } }
function properties.history(fit) return setmetatable(plain_history(fit), writable) end
