-- Says whether NA is worth its parameters on a forecast, by how well it predicts frames that it has not seen.
--
-- Each model is fitted to the first 70% of the forecast's AR(1) innovations. Its score is the log-likelihood per
-- observation of the rest, so higher is better. Without --forecast or --data it uses the synthetic example.
local cli = require("plume.script.cli")
local format = require("plume.format")
local forecasts = require("plume.script.forecasts")
local inputs = require("plume.script.inputs")

local FITTED_SHARE, FEWEST_FRAMES = 0.7, 5

local parser = cli.parser()
parser:mutex(
  parser:option("--forecast", "A forecast, as netCDF. Several files are joined in time."):argname("FILE"):args("+"),
  parser:option("--data", "A folder that holds ocean/, to score the five forecasts of the manual."):argname("DIR"))
inputs.field_options(parser)
parser:option("--form", "The form of H: vectors or tensor.", "vectors"):argname("FORM")
  :convert(cli.choice({ "vectors", "tensor" }))
parser:option("--penalty", "NA's penalties: numbers, or auto.", "1,auto"):argname("LIST"):convert(cli.list(cli.penalty))
parser:option("--out", "Write the table as CSV too."):argname("FILE")
local options = parser:parse()
inputs.refuse_with_data(parser, options)
cli.check_table(options.out)

---@class HeldOutRow
---@field forecast string
---@field model string
---@field score number
---@field fit userdata

---@type HeldOutRow[]
local rows = {}

---@param name string
---@param field userdata
local function score(name, field)
  if field.frames < FEWEST_FRAMES then
    require("plume.core").fail(("%s has %s, and it takes %d to fit some innovations and hold out others")
      :format(name, format.count(field.frames, "frame"), FEWEST_FRAMES))
  end
  local innovations = field:ar1().innovations
  local fitted = math.floor(FITTED_SHARE * innovations.frames)
  local first, rest = innovations:slice(1, fitted), innovations:slice(fitted + 1, innovations.frames)
  local function add(model, kind, penalty)
    local fit = cli.exit_if_interrupted(Fit(first, kind, { form = options.form, penalty = penalty }))
    local per_observation = fit.model:loglik(rest) / rest:summary().count
    rows[#rows + 1] = { forecast = name, model = model, score = per_observation, fit = fit }
  end
  add("SA", "SA")
  for _, penalty in ipairs(options.penalty) do add("NA, penalty " .. penalty, "NA", penalty) end
end

---@param fit userdata
---@return string
local function remark(fit)
  local words, held_out = {}, fit.held_out
  if held_out then words[1] = held_out.stationary and "chose SA" or ("chose %g"):format(fit.penalty[1]) end
  words[#words + 1] = require("plume.types.fit.overfitting")(fit) and "says that it may be overfitted" or nil
  words[#words + 1] = not fit.converged and "not converged" or nil
  return table.concat(words, "; ")
end

if options.data then
  for _, forecast in ipairs(forecasts.list) do score(forecast.name, forecasts.read(options.data, forecast)) end
else
  local field = inputs.field(options.forecast or plume.example("forecast.nc"), options)
  score(options.forecast and field.name or "synthetic example", field)
end

local shown, written = { { "forecast", "model", "score", "evaluations", "seconds", "" } }, {}
for n, row in ipairs(rows) do
  local fit = row.fit
  shown[n + 1] = { row.model == "SA" and row.forecast or "", row.model, ("%.3f"):format(row.score),
    tostring(fit.evaluations), ("%.1f"):format(fit.seconds), remark(fit) }
  written[n] = { row.forecast, row.model, row.score, fit.evaluations, fit.seconds, remark(fit) }
end
print(format.columns(shown, "llrrr"))
if options.out then
  require("plume.csv").write(options.out, { "forecast", "model", "score", "evaluations", "seconds", "remark" }, written)
end
