-- The article's Section 5 on your own files: fits SA and NA to a forecast, and scores them.
--
-- With a track, each prior predicts the rest of it from a part. Without one, models of the earlier frames
-- are scored by their log-likelihood on the later ones. Either way the saved models are fitted to all frames.
--
-- DIR gets SA.nc and NA.nc (for Model.load), mean.nc, SA.csv and NA.csv (estimates and standard errors),
-- scores.csv, report.txt and, with a track, scores.png. The results of an earlier run move to DIR/previous.
--
-- field:prior(), which usually maps better, is saved as ensemble_prior.nc (for Belief.load), and scored on the track
-- beside the others, always calibrated. `--prior article` leaves it out. `plume skill` tries it without a track.
local cli = require("plume.script.cli")
local format = require("plume.format")
local inputs = require("plume.script.inputs")

local KINDS = { "SA", "NA" }
local TRAINING_SHARE, FEW_INNOVATIONS = 0.7, 10

local parser = cli.parser()
parser:option("--forecast", "A netCDF file, or several that are joined in time."):argname("FILE"):args("+"):count(1)
parser:option("--out", "The folder for the results."):argname("DIR"):count(1)
inputs.field_options(parser)
inputs.track_options(parser)
parser:group("Fitting and scoring",
  parser:option("--prior", "ensemble, for field:prior() beside SA and NA; or article, for those alone.", "ensemble")
    :argname("NAME"):convert(cli.choice({ "article", "ensemble" })),
  parser:flag("--centre", "Subtract each cell's mean before the AR(1) step, which is the default."),
  parser:flag("--no-centre", "Leave it in, as the article's text does."):target("centre"):action("store_false"),
  parser:option("--basis", "NA's splines along each axis.", "3,3,3"):argname("NX,NY,NZ")
    :convert(cli.list(cli.whole(1), 3)),
  parser:option("--penalty",
    "NA's roughness penalty: a number, or auto. (default: the data's choice)"):argname("P"):convert(cli.penalty),
  parser:option("--form", "How H is written: vectors or tensor.", "vectors"):argname("NAME")
    :convert(cli.choice({ "vectors", "tensor" })),
  parser:option("--max-seconds", "The most that one fit may take."):argname("S"):convert(cli.positive),
  parser:flag("--calibrate", "Learn the size of the errors along the track."),
  parser:option("--seed", "Fixes the orders of the track's segments.", "1"):argname("S"):convert(cli.whole(0)))
local options = parser:parse()

local report = {}
--- Prints something, with any advice in terms of this script's options, and keeps it for report.txt.
---@param result any
local function show(result)
  report[#report + 1] = tostring(result):gsub("{?calibrate%s+=%s+true}?", "--calibrate") .. "\n"
  print(report[#report])
end

--- A fit of each kind, by name.
---@param innovations userdata
---@param earlier? table<string, userdata> fits to start from
---@return table<string, userdata>
local function fit_both(innovations, earlier)
  local fits = {}
  for _, kind in ipairs(KINDS) do
    fits[kind] = cli.exit_if_interrupted(Fit(innovations, kind, {
      start = earlier and earlier[kind], basis = kind == "NA" and options.basis or nil,
      penalty = options.penalty, form = options.form, max_seconds = options.max_seconds,
    }))
  end
  return fits
end

--- Fits the earlier innovations, scores the later ones, and gives the fits.
---@param innovations userdata
---@param path string where the scores go
---@return table<string, userdata>
local function score_held_out(innovations, path)
  local training = math.max(1, math.floor(TRAINING_SHARE * innovations.frames))
  local fits, later = fit_both(innovations:slice(1, training)), innovations:slice(training + 1)
  local values, rows, lines = later:summary().count, {}, {}
  for n, kind in ipairs(KINDS) do
    local loglik, converged = fits[kind].model:loglik(later), fits[kind].converged
    rows[n] = { kind, training, later.frames, values, loglik, loglik / values, converged }
    lines[n] = { kind, ("%.3f per observation%s"):format(loglik / values, converged and "" or " (not converged)") }
  end
  if innovations.frames < FEW_INNOVATIONS then
    lines[#lines + 1] = { "note", "So few innovations are tied together by their AR(1) fit, which flatters NA." }
  end
  require("plume.csv").write(path,
    { "model", "frames_fitted", "frames_held_out", "values", "loglik", "loglik_per_value", "converged" }, rows)
  show(format.summary(("Held-out log-likelihood of the last %s, from fits to the first %d; higher is better")
    :format(format.count(later.frames, "innovation"), training), lines))
  return fits
end

local forecast = inputs.field(options.forecast, options)
show(forecast)
local track = options.track and inputs.track(options.track, forecast, options)
if track then show(track) end
local ar = forecast:ar1{ centre = options.centre }
if not track and ar.innovations.frames < 2 then
  error("holding frames out needs three or more of them; give a longer forecast, or a --track", 0)
end

local out <close> = require("plume.script.results").open(options.out,
  { "SA.nc", "NA.nc", "mean.nc", "SA.csv", "NA.csv", "scores.csv", "scores.png", "report.txt", "ensemble_prior.nc" })
local priors = {}
if options.prior == "ensemble" then
  priors.ensemble = forecast:prior{ basis = options.basis, max_seconds = options.max_seconds, quiet = true }
  show(priors.ensemble)
  priors.ensemble:save(out:path("ensemble_prior.nc"))
end
local fits = fit_both(ar.innovations, not track and score_held_out(ar.innovations, out:path("scores.csv")) or nil)
for _, kind in ipairs(KINDS) do
  show(fits[kind])
  fits[kind].model:save(out:path(kind .. ".nc"))
  fits[kind]:write(out:path(kind .. ".csv"))
  priors[kind] = fits[kind].model:prior(ar.mean, { calibrate = false })
end
ar.mean:write(out:path("mean.nc"))

if track then
  local scores = evaluate(priors, track, { noise = options.noise, seed = options.seed, calibrate = options.calibrate })
  show(scores)
  scores:write(out:path("scores.csv"))
  scores:plot{ file = out:path("scores.png") }
end
out:write("report.txt", table.concat(report, "\n"))
print(out:keep())
