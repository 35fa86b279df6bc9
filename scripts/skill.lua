-- How good will the map be here? Tries several ways to map a forecast's later frames from a vehicle's track.
--
-- The first 70% of the frames make the article's prior (plain, scaled and calibrated), ensemble interpolation
-- and field:prior(). The depths' means use the track alone. A vehicle then zigzags through the later frames,
-- and each map is scored against every wet cell of the frame in which it ends. In still water a mission lasts
-- one frame, and in moving water several. For a wrong forecast, the moving water's patterns are shifted and
-- weakened, and its values raised. Ensemble interpolation is given the taper that does best in these very
-- trials. Lower RMSE and CRPS are better, and coverage should be near 0.95.
--
-- Without --forecast or --data it uses the synthetic example. With --data it first scores two real missions.
-- --out gets report.txt, skill.csv, and skill.png for one forecast or missions.csv for --data. The results of
-- an earlier run move to previous/.
local cli = require("plume.script.cli")
local forecasts = require("plume.skill.forecasts")
local format = require("plume.format")
local inputs = require("plume.script.inputs")
local interpolation = require("plume.skill.interpolation")
local methods = require("plume.skill.methods")
local missions = require("plume.skill.missions")
local picture = require("plume.skill.picture")
local report = require("plume.skill.report")
local trials = require("plume.skill.trials")

local USUAL_SPAN = 4

local parser = cli.parser()
parser:mutex(
  parser:option("--forecast", "A netCDF file, or several that are joined in time."):argname("FILE"):args("+"),
  parser:option("--data", "A folder that holds nidelva/ and ocean/, for the manual's two missions and seven forecasts.")
    :argname("DIR"))
parser:option("--out", "A folder for the results. Without one, the picture is drawn here."):argname("DIR")
inputs.field_options(parser)
parser:group("The trials",
  parser:option("--observations", "How many a mission makes.", "150"):argname("N"):convert(cli.whole(1, 100000)),
  parser:option("--noise", "The standard deviation of their noise. (default: a tenth of the anomalies')")
    :argname("SD"):convert(cli.positive),
  parser:option("--span", "The frames that a mission in moving water lasts. (default: 4, or all the later ones)")
    :argname("N"):convert(cli.whole(2)),
  parser:option("--seed", "Fixes the routes and the noise.", "20210527"):argname("S"):convert(cli.whole(1, 2147483646)),
  parser:option("--max-seconds", "The most that one fit may take."):argname("S"):convert(cli.positive))
local options = parser:parse()
inputs.refuse_with_data(parser, options)

--- Makes the priors of a forecast, and tries every method in each kind of water.
---@param name string
---@param forecast Field
---@param announce fun(heading: string) is told what will be tried, before the work
---@return Comparison
local function compare(name, forecast, announce)
  local past, later = trials.split(forecast)
  local span = options.span or math.min(USUAL_SPAN, later.frames)
  if span > later.frames then
    parser:error(("--span is %d, and only %d frames are held out"):format(span, later.frames))
  end
  local design = { observations = options.observations, noise = options.noise or trials.usual_noise(past),
    seed = options.seed }
  announce(("Priors from the first %d frames; missions of %s with noise %s in the last %d.")
    :format(past.frames, format.count(design.observations, "observation"), format.number(design.noise, 3),
      later.frames))

  local prior = past:prior({ max_seconds = options.max_seconds, quiet = options.quiet or options.data ~= nil })
  local ar = past:ar1{ centre = false }
  local fit = cli.exit_if_interrupted(Fit(ar.innovations, "NA", { penalty = 1, max_seconds = options.max_seconds }))
  local priors = methods.article_priors(fit.model, ar.mean)
  priors.prior = prior

  local waters = trials.waters(past, later, span, design)
  for _, water in ipairs(waters) do
    water.taper = interpolation.best_taper(prior.model, past, water.trials)
    priors.interpolation = interpolation.prior(prior.model, past, water.taper)
    water.scores = {}
    for _, method in ipairs(methods.list) do
      local map = method.key == "depths" and methods.depth_means or methods.conditioning(priors[method.key])
      water.scores[method.key] = methods.score(map, water.trials, water.title .. ", " .. method.short)
    end
  end
  return { name = name, units = forecast.units, waters = waters, fit = fit }
end

local real_missions = options.data and missions.read(options.data)
local listed = options.data and forecasts.read(options.data)
local single = not options.data and inputs.field(options.forecast or plume.example("forecast.nc"), options)

local out <close> = options.out
  and require("plume.script.results").open(options.out, { "report.txt", "skill.csv", "missions.csv", "skill.png" })
local shown, comparisons = {}, {}
---@param text string
local function show(text)
  shown[#shown + 1] = text .. "\n"
  print(shown[#shown])
end

if options.data then
  local scored = {}
  for n, mission in ipairs(real_missions) do
    scored[n] = missions.score(mission)
    show(report.mission(scored[n]))
  end
  if out then report.write_missions(scored, out:path("missions.csv")) end
  for n, forecast in ipairs(listed) do
    comparisons[n] = compare(forecast.name, forecast.field, function(text) show(forecast.name .. "\n  " .. text) end)
  end
  show(report.overview(comparisons))
else
  if not options.forecast then show("No --forecast is given, so this is the synthetic example.") end
  show(tostring(single))
  comparisons[1] = compare(options.forecast and single.name or forecasts.EXAMPLE, single, show)
  show(report.text(comparisons[1]))
  picture.draw(comparisons[1].waters, out and out:path("skill.png"))
end
if out then
  report.write(comparisons, out:path("skill.csv"))
  out:write("report.txt", table.concat(shown, "\n"))
  print(out:keep())
end
