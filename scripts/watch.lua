-- Follows a vehicle's growing log, and keeps the map and the next route up to date.
--
-- After each change DIR has the map that one run on the whole log would give: map.nc (the mean, the sd and, with
-- a threshold, the probability), belief.nc and map.png. With --minutes, a threshold or a limit it also has a route
-- from the vehicle's last place and time, as route.csv and, where the grid has positions, route.geojson. Each file is
-- replaced whole.
--
-- The log is only read, and a line counts once it has its line end. The lines are copied into DIR/.plume-watch, so
-- none is lost when the log is rotated or this command is started again. Give each mission its own DIR.
local cli = require("plume.script.cli")
local core = require("plume.core")
local host = require("plume.host")
local inputs = require("plume.script.inputs")
local planning = require("plume.script.planning")
local update = require("plume.watch.update")

--- Milliseconds between two looks at the log, which is short beside an update.
local POLL = 250

--- The options of belief:plan that are passed on only where they are given.
local LIMITS = { "depths", "within", "region", "surface_every", "via", "max_seconds", "from" }

local parser = cli.parser()
parser:option("--belief", "The prior, as belief:save has written it."):argname("FILE"):count(1)
parser:option("--log", "The vehicle's log, as CSV. It need not exist yet."):argname("FILE"):count(1)
inputs.reading_options(parser, "the only one left")
parser:option("--out", "A folder for the results."):argname("DIR"):count(1)
parser:mutex(
  parser:flag("--once", "Make one update, and end."),
  parser:option("--idle", "End when the log has not grown for so many seconds."):argname("S"):convert(cli.positive))
local first_of_plan = #parser._options + 1
parser:option("--minutes", "The longest that each route may take.", tostring(update.MINUTES)):argname("M")
  :convert(cli.positive)
planning.goal_options(parser)
planning.route_options(parser, tostring(update.EFFORT))
parser:option("--depths", "The depths to keep between."):argname("TOP,BOTTOM"):convert(cli.list(cli.number, 2))
parser:option("--within", "A file of areas to stay inside; may be repeated."):argname("FILE"):count("*")
parser:option("--region", "A file of areas whose water alone counts; may be repeated."):argname("FILE"):count("*")
parser:option("--surface-every", "The most minutes between visits to the surface."):argname("M"):convert(cli.positive)
parser:option("--via", "A place to pass, until the log has; may be repeated."):argname("X,Y[,Z]"):count("*")
  :convert(planning.place_at_any_depth)
parser:option("--max-seconds", "A limit on each search."):argname("S"):convert(cli.positive)
parser:option("--from", "A route to start each search from."):argname("FILE")
local options = parser:parse()
planning.check(parser, options)
for _, name in ipairs({ "within", "region", "from" }) do planning.check_files(parser, options, name) end
options.via = options.via[1] and options.via

--- Whether the command line has a flag of a plan, which a default does not show.
---@return boolean
local function wants_route()
  for _, word in ipairs(arg) do
    for n = first_of_plan, #parser._options do
      if word:match("^[^=]*") == parser._options[n]._name then return true end
    end
  end
  return false
end

---@param grid Grid
---@return table
local function plan_request(grid)
  local request = planning.request(options)
  for _, name in ipairs(LIMITS) do request[name] = options[name] end
  request.minutes, request.current = options.minutes, planning.current(options, grid)
  request.from = options.from and Path.read(options.from)
  return request
end

--- The absolute path of a file that need not exist. A link to the log is not followed, as rotation may move it.
---@param path string
---@return string
local function absolute(path)
  local folder, name = path:match("^(.-)([^/]*)$")
  local real = core.real_path(folder == "" and "." or folder)
  if real then return real:gsub("/$", "") .. "/" .. name end
  return absolute(folder:match("^(.-)/*$")) .. "/" .. name
end

--- Makes and locks the folder of the log's copy, and clears away what a killed run was writing.
---@param out string
---@return string
local function claim(out)
  local own = cli.folder(out .. "/.plume-watch")
  if not host.lock(own) then core.fail(out .. ": another plume watch writes here; end it, or choose another --out") end
  for _, name in ipairs(core.list_folder(own .. "/next") or {}) do os.remove(own .. "/next/" .. name) end
  for _, name in ipairs(core.list_folder(own)) do
    if name ~= "source" and not name:find("^part%-%d+$") then os.remove(own .. "/" .. name) end
  end
  return own
end

local path = absolute(core.expand_path(options.log))
if (core.file_kind(path) or "file") ~= "file" then parser:error(("--log: %s is not a file"):format(options.log)) end
local prior = Belief.load(options.belief)
local request = wants_route() and plan_request(prior.grid) or nil
local folder = cli.folder(options.out)
for flag, input in pairs({ log = path, belief = absolute(core.expand_path(options.belief)) }) do
  for _, name in ipairs(update.FILES) do
    if (core.real_path(input) or input) == absolute(folder .. "/" .. name) then
      parser:error(("--%s is %s, where a result goes; choose another --out"):format(flag, input))
    end
  end
end
local out <close> = require("plume.script.results").open(folder, update.FILES, folder .. "/.plume-watch/next")
local log = require("plume.watch.log").open(path, claim(folder))

---@type Watch
local watch = { prior = prior, log = log, out = out, noise = options.noise, request = request, bad_rows = {},
  reading = { value = options.value, columns = inputs.columns(options) } }

--- A message that names the log and not its copy, and no line of this script.
---@param message string
---@return string
local function about_log(message)
  message = message:gsub(debug.getinfo(1, "S").short_src:gsub("%p", "%%%0") .. ":%d+: ", "")
  return (message:gsub(log.folder:gsub("%p", "%%%0") .. "/joined%-%d+%.?%w*", function() return options.log end))
end

--- The warnings of the last update. Each update reads the whole log, and would repeat them with other counts.
local warned = {}

--- Makes an update and says so. Gives the reason if there could be none.
---@return string?
local function refresh()
  local written
  host.hold_warnings()
  local line, failure = core.try(function()
    local text
    text, written = update.run(watch)
    return text
  end)
  local before = warned
  warned = {}
  for _, warning in ipairs(host.take_warnings()) do
    local kind = warning:gsub("[%d.]+", "")
    if not (before[kind] or warned[kind]) then core.warn(about_log(warning)) end
    warned[kind] = true
  end
  if written then out:replace() else out:__close() end
  failure = failure and about_log(failure)
  if line or not options.once then print(line or "No new map: " .. failure) end
  io.stdout:flush()
  return failure
end

log:poll()
local failure, changed = refresh(), core.clock()
while not options.once do
  if log:poll() then
    failure, changed = refresh(), core.clock()
  elseif core.clock() - changed >= (options.idle or math.huge) then
    break
  else
    host.sleep(POLL)
  end
end
if log.unfinished then core.warn(options.log .. ": the last line has no line end yet, so it is left out") end
if not (log.parts[1] or core.file_kind(path)) then failure = options.log .. ": no such file" end
if failure then core.fail(failure) end
