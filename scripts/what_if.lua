-- Compares a lawnmower, a yo-yo and a planned route, for several durations and sensors, before a mission.
--
-- The lawnmower keeps one depth, and the yo-yo goes up and down along such lines. Both are laid over the open water
-- that is most uncertain, wherever --start is.
--
-- With a threshold the goal is to know which water is in the plume (the EIBV), and without one to lower the
-- variance. Without --model it fits the bundled synthetic example, whose plume is the water below 27.
--
-- DIR gets what_if.csv, what_if.png, and the route planned for the first of --minutes as route.csv and, where
-- the grid has positions, route.geojson.
local cli = require("plume.script.cli")
local core = require("plume.core")
local format = require("plume.format")
local paths = require("plume.path")
local survey = require("plume.path.survey")

local ROUTES = { "lawnmower", "yo-yo", "planned" }
local EXAMPLE_THRESHOLD = 27

local parser = cli.parser()
parser:option("--model", "A saved model, such as the NA.nc that plume emulator writes."):argname("FILE")
parser:option("--mean", "A netCDF file with the prior's mean; several frames are averaged."):argname("FILE")
parser:option("--variable", "The variable in that file, if it has several."):argname("NAME")
parser:mutex(
  parser:option("--below", "The plume is the water below this value."):argname("T"):convert(cli.number),
  parser:option("--above", "Or above this."):argname("T"):convert(cli.number))
parser:option("--minutes", "The durations to compare; the first is drawn and saved.", "30,60,120")
  :argname("M,..."):convert(cli.list(cli.positive))
parser:option("--noise", "The sensors' standard deviations; routes are planned for the first.", "0.25,0.1")
  :argname("SD,..."):convert(cli.list(cli.not_negative))
parser:option("--speed", "Metres a second.", tostring(paths.SPEED)):argname("V"):convert(cli.positive)
parser:option("--pitch", "The steepest, in degrees.", tostring(paths.PITCH)):argname("DEG"):convert(cli.positive)
parser:option("--start", "Where planned routes begin; else where is best."):argname("X,Y,Z")
  :convert(cli.list(cli.number, 3))
parser:option("--finish", "Where they must end."):argname("X,Y,Z"):convert(cli.list(cli.number, 3))
parser:option("--effort", "Multiplies the number of routes tried.", "0.5"):argname("E"):convert(cli.positive)
parser:option("--seed", "Fixes the search.", "1"):argname("S"):convert(cli.whole(0))
parser:option("--out", "A folder for the results."):argname("DIR")
-- argparse takes a negative number for an option, unless "=" joins it to its own.
local words = {}
for _, word in ipairs(arg) do
  if word:find("^%-[%d.]") and words[1] then word = table.remove(words) .. "=" .. word end
  words[#words + 1] = word
end
local options = parser:parse(words)
if (options.model == nil) ~= (options.mean == nil) then parser:error("--model and --mean go together") end
if options.finish and not options.start then parser:error("--finish needs --start") end
if options.pitch > 90 then parser:error("--pitch is at most 90") end
local shown = options.minutes[1]
table.sort(options.minutes)
for n = #options.minutes, 2, -1 do
  if options.minutes[n] == options.minutes[n - 1] then table.remove(options.minutes, n) end
end

---@return Belief
local function read_prior()
  if options.model then
    return Model.load(options.model):prior(Field.read(options.mean, options.variable):mean())
  end
  print("The data are synthetic: NA is fitted to the bundled example. --model and --mean take your own.\n")
  options.below = options.below or not options.above and EXAMPLE_THRESHOLD or nil
  local ar = Field.read(plume.example("forecast.nc"), "salinity"):ar1()
  return cli.exit_if_interrupted(Fit(ar.innovations, "NA")).model:prior(ar.mean)
end

local out <close> = options.out
  and require("plume.script.results").open(options.out, { "what_if.csv", "what_if.png", "route.csv", "route.geojson" })
local prior = read_prior()
local threshold = (options.below or options.above) and { below = options.below, above = options.above }
local goal = threshold and "eibv" or "variance"
local uncertainty = threshold and prior:excursion(threshold):map(function(p) return p * (1 - p) end)
  or prior:variance()
if threshold and uncertainty:summary().max < 1e-12 then
  local mean = prior:mean():summary()
  core.fail(("what_if: no cell is in doubt about the threshold %s, as the mean is %s to %s; choose one in that range")
    :format(format.number(options.below or options.above), format.number(mean.min), format.number(mean.max)))
end

--- The routes of one duration, by name.
---@param minutes number
---@return table<string, Path>
local function make_routes(minutes)
  local vehicle = { minutes = minutes, speed = options.speed, pitch = options.pitch }
  return {
    lawnmower = survey.lawnmower(uncertainty, vehicle),
    ["yo-yo"] = survey.yoyo(uncertainty, vehicle),
    planned = prior:plan({ start = options.start, finish = options.finish, minutes = minutes, speed = options.speed,
      pitch = options.pitch, noise = options.noise[1], below = options.below, above = options.above,
      effort = options.effort, seed = options.seed }),
  }
end

--- By how many percent an assessment lowers "eibv" or "variance".
---@param found table
---@param key string
---@return number
local function fall(found, key)
  return found[key .. "_before"] > 0 and 100 * (1 - found[key] / found[key .. "_before"]) or 0
end

-- trials[n] is one route of one duration, with an assessment for each noise. `chosen` has those that are shown.
local trials, chosen = {}, {}
for done, minutes in ipairs(options.minutes) do
  cli.progress("what_if", done - 1, #options.minutes, format.number(minutes) .. " minutes")
  local routes = make_routes(minutes)
  for r, name in ipairs(ROUTES) do
    local trial = { name = name, minutes = minutes, path = routes[name] }
    for n, noise in ipairs(options.noise) do
      trial[n] = prior:assess(routes[name], { noise = noise, below = options.below, above = options.above })
    end
    trials[#trials + 1] = trial
    if minutes == shown then chosen[r] = trial end
  end
end
cli.progress("what_if", 1, 1)

---@return string
local function comparison()
  local rows = { { "", "", "" }, { "minutes", "route", "observations" } }
  for n, trial in ipairs(trials) do
    rows[n + 2] = { trial.name == ROUTES[1] and format.number(trial.minutes) or "", trial.name,
      tostring(trial[1].observations) }
  end
  for _, key in ipairs(threshold and { "eibv", "variance" } or { "variance" }) do
    for sensor, noise in ipairs(options.noise) do
      table.insert(rows[1], key == "eibv" and "EIBV" or key)
      table.insert(rows[2], "noise " .. format.number(noise))
      for n, trial in ipairs(trials) do table.insert(rows[n + 2], ("-%.1f%%"):format(fall(trial[sensor], key))) end
    end
  end
  local first = trials[1][1]
  local before = ("Before any route the mean variance is %s"):format(format.number(first.variance_before))
  if threshold then
    before = ("%s, and the EIBV of the water %s %s is %s m3"):format(before, options.below and "below" or "above",
      format.number(options.below or options.above), format.number(first.eibv_before))
  end
  return before .. ".\n\n" .. format.columns(rows, "rl" .. ("r"):rep(#rows[2]), "  ") .. "\n"
end

--- A field's integral over the depth of each column, on a grid of one layer, so that a whole route lies in it.
---@param field Field
---@return Field
local function from_above(field)
  local grid, values, sums, wet = field.grid, field:values(), {}, {}
  local edges, layers = grid.edges, grid.cells[3]
  for column = 1, #values // layers do
    sums[column], wet[column] = 0, false
    for k = 1, layers do
      local value, thickness = values[(column - 1) * layers + k], edges.z[k + 1] - edges.z[k]
      if value == value then sums[column], wet[column] = sums[column] + thickness * value, true end
    end
  end
  local flat = Grid({ edges = { x = edges.x, y = edges.y, z = { edges.z[1], edges.z[layers + 1] } }, wet = wet,
    positions = grid.has_positions and function(x, y) return grid:latlon({ x, y, edges.z[1] }) end or nil })
  return Field(flat, { sums }, { name = threshold and "fall in EIBV (m3/m2)" or "fall in variance x depth" })
end

--- For each of the chosen routes, a map of where it teaches, all on one scale.
---@return table[]
local function maps()
  local parts, range = {}, { 0, 1e-300 }
  for _, trial in ipairs(chosen) do
    local map = from_above(trial[1].map)
    range[2] = math.max(range[2], map:summary().max)
    parts[#parts + 1] = { map, z = map.grid.edges.z[1], path = trial.path, range = range,
      title = ("%s, %s minutes"):format(trial.name, format.number(trial.minutes)) }
  end
  return parts
end

---@param file? string
local function draw(file)
  local label = threshold and "EIBV" or "variance"
  local curves = { xlabel = "minutes", ylabel = ("fall in %s (%%)"):format(label), x = options.minutes,
    title = "what the time buys, at noise " .. format.number(options.noise[1]) }
  for sensor, noise in ipairs(options.noise) do
    for r, name in ipairs(ROUTES) do
      local y = {}
      for n = r, #trials, #ROUTES do y[#y + 1] = fall(trials[n][sensor], goal) end
      curves[#curves + 1] = { y = y, colour = ({ "red", "green", "blue" })[r], shape = "circle",
        style = (sensor == 1 and "both") or (#y > 1 and "dashed") or "points",
        label = sensor == 1 and name or r == #ROUTES and "with noise " .. format.number(noise) or nil }
    end
  end
  local parts = maps()
  parts = file and { parts[1], parts[2], parts[3], curves } or { parts[3], curves }
  plume.figure(parts, { file = file, dpi = file and 150,
    title = not options.model and "What if, on the synthetic example" or nil })
end

---@param path string
local function write_table(path)
  local keys, rows = { "noise", "observations", "variance_before", "variance", "eibv_before", "eibv" }, {}
  for _, trial in ipairs(trials) do
    for _, found in ipairs(trial) do
      rows[#rows + 1] = { trial.name, trial.minutes }
      for n, key in ipairs(keys) do rows[#rows][n + 2] = found[key] end
    end
  end
  require("plume.csv").write(path, { "route", "minutes", table.unpack(keys) }, rows)
end

print(comparison())
local saved
if out then
  write_table(out:path("what_if.csv"))
  draw(out:path("what_if.png"))
  local planned = chosen[#ROUTES].path
  planned:write(out:path("route.csv"))
  if prior.grid.has_positions then planned:write(out:path("route.geojson")) end
  saved = out:keep()
end
draw()
if saved then print(saved) end
