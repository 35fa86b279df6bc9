-- Compares a lawnmower, a yo-yo and planned routes, for several durations, sensors, departures and fleets.
--
-- The lawnmower keeps one depth, and the yo-yo goes up and down along such lines. Both are laid over the open
-- water that is most uncertain, wherever --start is, and are flown by one vehicle.
--
-- With a threshold the goal is to know which water is in the plume (the EIBV), and without one to lower the
-- variance. --forecast takes the prior of field:prior(), in which the water moves on, and --model with --mean
-- the article's. Without either it takes field:prior() of the bundled synthetic example, whose plume is the
-- water below 27.
--
-- DIR gets what_if.csv, what_if.png, and the route planned for the first of --minutes, --depart and
-- --vehicles as route.csv and, where the grid has positions, route.geojson.
local cli = require("plume.script.cli")
local comparison = require("plume.script.comparison")
local core = require("plume.core")
local format = require("plume.format")
local inputs = require("plume.script.inputs")
local planning = require("plume.script.planning")
local survey = require("plume.path.survey")

local EXAMPLE_THRESHOLD = 27

--- Seconds since 1970, from those or from ISO 8601.
---@type Converter
local function time(text)
  local seconds = cli.number(text) or core.try(core.parse_time, text, "what_if", "depart")
  return seconds, not seconds and ('"%s" is not a time such as 2022-05-11T07:25Z'):format(text) or nil
end

local parser = cli.parser()
parser:option("--forecast", "A netCDF forecast, whose frames give the prior."):argname("FILE")
parser:option("--belief", "Or a belief that belief:save has written."):argname("FILE")
parser:option("--model", "Or a saved model, such as the NA.nc that plume emulator writes."):argname("FILE")
parser:option("--mean", "A netCDF file with the prior's mean. With --model its frames are averaged; with "
  .. "--forecast the mean follows them in time."):argname("FILE")
parser:option("--prior", "For a forecast or the example: ensemble, which is field:prior(), or article. (default: "
  .. "ensemble)"):argname("NAME"):convert(cli.choice({ "ensemble", "article" }))
planning.goal_options(parser)
parser:option("--minutes", "The durations to compare; the first is drawn and saved.", "30,60,120")
  :argname("M,..."):convert(cli.list(cli.positive))
parser:option("--noise", "The sensors' standard deviations; routes are planned for the first.", "0.25,0.1")
  :argname("SD,..."):convert(cli.list(cli.not_negative))
parser:option("--start", "Where planned routes begin, in metres or as 63.44N,10.39E,0.5; else where is best.")
  :argname("X,Y,Z"):convert(planning.place)
parser:option("--vehicles", "How many vehicles to plan together; several counts are compared."):argname("N,...")
  :convert(cli.list(cli.whole(1, 64)))
parser:option("--depart", "When they leave, as ISO 8601; several times are compared."):argname("TIME,...")
  :convert(cli.list(time))
planning.route_options(parser, "0.5")
parser:option("--out", "A folder for the results."):argname("DIR")
inputs.field_options(parser)
local options = parser:parse()
planning.check(parser, options)
if options.model and not options.mean then parser:error("--model and --mean go together") end
if options.mean and not (options.model or options.forecast and options.prior ~= "article") then
  parser:error("--mean goes with --model, or with --forecast and its ensemble prior")
end
if options.finish and not options.start then parser:error("--finish needs --start") end
if (options.forecast and 1 or 0) + (options.belief and 1 or 0) + (options.model and 1 or 0) > 1 then
  parser:error("give one of --forecast, --belief and --model")
end
if options.prior and (options.model or options.belief) then parser:error("--prior is for a forecast or the example") end
local example = not (options.forecast or options.belief or options.model)

---@return Belief
local function read_prior()
  if options.belief then return Belief.load(options.belief) end
  if options.model then
    return Model.load(options.model):prior(inputs.field(options.mean, options):mean(), { calibrate = false })
  end
  if example then
    print(("The data are synthetic: %s the bundled example. %s your own.\n"):format(table.unpack(
      options.prior ~= "article" and { "the prior is from", "--forecast takes" }
      or { "NA is fitted to", "--model and --mean take" })))
    options.below = options.below or not options.above and EXAMPLE_THRESHOLD or nil
    options.variable = "salinity"
  end
  local forecast = inputs.field(options.forecast or plume.example("forecast.nc"), options)
  if options.prior ~= "article" then
    return forecast:prior({ mean = options.mean and inputs.field(options.mean, options) })
  end
  local ar = forecast:ar1{ centre = false }
  return cli.exit_if_interrupted(Fit(ar.innovations, "NA", { penalty = 1 })).model:prior(ar.mean, { calibrate = false })
end

--- The numbers of a list in increasing order, each once, and the one that came first.
---@param list? number[]
---@return (number|false)[], number|false
local function sorted(list)
  if not list then return { false }, false end
  local first = list[1]
  table.sort(list)
  for n = #list, 2, -1 do
    if list[n] == list[n - 1] then table.remove(list, n) end
  end
  return list, first
end

local out <close> = options.out
  and require("plume.script.results").open(options.out, { "what_if.csv", "what_if.png", "route.csv", "route.geojson" })
local prior = read_prior()
local current = planning.current(options, prior.grid)
local threshold = (options.below or options.above) and { below = options.below, above = options.above }

--- How much each cell matters to the patterns at a time.
---@param depart number|false
---@return Field
local function uncertainty(depart)
  local belief = depart and prior:at(depart) or prior
  if not threshold then return belief:variance() end
  local doubt = belief:excursion(threshold):map(function(p) return p * (1 - p) end)
  if doubt:summary().max < 1e-12 then
    local mean = belief:mean():summary()
    core.fail(("what_if: no cell is in doubt about the threshold %s, as the mean is %s to %s; choose one in that range")
      :format(format.number(options.below or options.above), format.number(mean.min), format.number(mean.max)))
  end
  return doubt
end

--- Limits and currents may leave no room for a pattern, which is then left out.
---@param name string
---@param lay fun(weight: Field, vehicle: table): Path
---@param weight Field
---@param vehicle table
---@return Path?
local function pattern(name, lay, weight, vehicle)
  if not (current or options.avoid or options.clearance or options.altitude) then return lay(weight, vehicle) end
  local path = core.try(lay, survey.within(weight, options), vehicle)
  return path or core.warn(("what_if: no %s of %s minutes can be flown within the limits")
    :format(name, format.number(vehicle.minutes)))
end

---@param vehicle table
---@param count integer|false
---@return Path|Fleet
local function plan(vehicle, count)
  local request = planning.request(options)
  request.start, request.noise, request.vehicles = options.start, options.noise[1], count and count > 1 and count or nil
  for key, value in pairs(vehicle) do request[key] = value end
  return prior:plan(request)
end

---@type Study
local study = { trials = {}, noises = options.noise, threshold = threshold, avoid = options.avoid, current = current,
  title = example and "What if, on the synthetic example" or nil }
study.durations, study.minutes = sorted(options.minutes)
study.departures, study.depart = sorted(options.depart)
study.fleets, study.vehicles = sorted(options.vehicles)

--- Adds the trials of one departure and one duration.
---@param depart number|false
---@param minutes number
local function try_routes(depart, minutes)
  local vehicle = { minutes = minutes, speed = options.speed, pitch = options.pitch, current = current,
    depart = depart }
  local weight, planned = uncertainty(depart), {}
  for n, count in ipairs(study.fleets) do planned[n] = plan(vehicle, count) end
  local function add(name, route, count)
    local trial = { name = name, route = route, minutes = minutes, depart = depart, vehicles = count }
    for n, noise in ipairs(route and options.noise or {}) do
      trial[n] = prior:assess(route, { noise = noise, below = options.below, above = options.above })
    end
    study.trials[#study.trials + 1] = route and trial
  end
  add("lawnmower", pattern("lawnmower", survey.lawnmower, weight, vehicle))
  add("yo-yo", pattern("yo-yo", survey.yoyo, weight, vehicle))
  for n, count in ipairs(study.fleets) do add("planned", planned[n], count) end
end

local done, total = 0, #study.departures * #study.durations
for _, depart in ipairs(study.departures) do
  for _, minutes in ipairs(study.durations) do
    cli.progress("what_if", done, total, format.number(minutes) .. " minutes")
    try_routes(depart, minutes)
    done = done + 1
  end
end
cli.progress("what_if", 1, 1)

print(comparison.text(study))
if comparison.timeless(study) then
  core.warn("what_if: the departures come out alike, as nothing here depends on the hour; give --current a forecast, "
    .. "or a threshold and --forecast with a --mean that has frames")
end
local saved
if out then
  comparison.write(study, out:path("what_if.csv"))
  comparison.draw(study, out:path("what_if.png"))
  local shown = comparison.shown(study)
  shown[#shown].route:write(out:path("route.csv"))
  if prior.grid.has_positions then shown[#shown].route:write(out:path("route.geojson")) end
  saved = out:keep()
end
comparison.draw(study)
if saved then print(saved) end
