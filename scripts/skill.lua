-- How good will the map be here? Tries three ways to map a forecast's later frames from a vehicle's track.
--
-- The first 70% of the frames make the article's prior, ensemble interpolation and field:prior(). A vehicle then
-- zigzags through the later frames, and each map is scored against every wet cell of the frame in which it ends.
-- In still water a mission lasts one frame, and in moving water several. Ensemble interpolation is given the taper
-- that does best in these very trials. Lower RMSE and CRPS are better, and coverage should be near 0.95.
--
-- Without --forecast or --data it uses the synthetic example.
-- --out gets report.txt, skill.csv and, for one forecast, skill.png. The results of an earlier run move to previous/.
local cli = require("plume.script.cli")
local forecasts = require("plume.script.forecasts")
local format = require("plume.format")
local inputs = require("plume.script.inputs")
local methods = require("plume.skill.methods")
local report = require("plume.skill.report")
local trials = require("plume.skill.trials")

local USUAL_SPAN = 4

local parser = cli.parser()
parser:mutex(
  parser:option("--forecast", "A netCDF file, or several that are joined in time."):argname("FILE"):args("+"),
  parser:option("--data", "A folder that holds ocean/, for one table of the manual's six forecasts."):argname("DIR"))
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

--- Makes the three priors of a forecast, and tries them in still and in moving water.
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
  local ar = past:ar1()
  local fit = cli.exit_if_interrupted(Fit(ar.innovations, "NA", { max_seconds = options.max_seconds }))
  local article = fit.model:prior(ar.mean)

  local waters = { { name = "still", span = 1 }, { name = "moving", span = span } }
  for _, water in ipairs(waters) do
    local list, task = trials.make(later, water.span, design), water.name .. " water"
    water.taper = methods.best_taper(prior, list)
    water.article = methods.score(methods.conditioning(article), list, task)
    water.interpolation = methods.score(methods.interpolation(prior, water.taper), list, task)
    water.prior = methods.score(methods.conditioning(prior), list, task)
  end
  return { name = name, units = forecast.units, waters = waters, fit = fit }
end

local fields, names = {}, {}
for n, forecast in ipairs(options.data and forecasts.list or {}) do
  fields[n], names[n] = forecasts.read(options.data, forecast), forecast.name
end
local last = inputs.field(options.forecast or plume.example("forecast.nc"), options)
fields[#fields + 1], names[#names + 1] = last, options.forecast and last.name or "synthetic example"

local out <close> = options.out
  and require("plume.script.results").open(options.out, { "report.txt", "skill.csv", "skill.png" })
local shown, comparisons = {}, {}
---@param text string
local function show(text)
  shown[#shown + 1] = text .. "\n"
  print(shown[#shown])
end

if options.data then
  for n, field in ipairs(fields) do
    comparisons[n] = compare(names[n], field, function(heading) show(names[n] .. ". " .. heading) end)
  end
  show(report.overview(comparisons))
else
  if not options.forecast then show("No --forecast is given, so this is the synthetic example.") end
  show(tostring(last))
  comparisons[1] = compare(names[1], last, show)
  show(report.text(comparisons[1]))
  report.draw(comparisons[1].waters, out and out:path("skill.png"))
end
if out then
  report.write(comparisons, out:path("skill.csv"))
  out:write("report.txt", table.concat(shown, "\n"))
  print(out:keep())
end
