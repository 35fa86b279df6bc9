-- The options by which a script takes the goal and the limits of a route, and the request for belief:plan from them.
local cli = require("plume.script.cli")
local core = require("plume.core")
local paths = require("plume.path")

local planning = {}

--- The options that belief:plan takes as they are.
local PASSED_ON = { "below", "above", "speed", "pitch", "finish", "avoid", "clearance", "altitude", "effort", "seed" }

--- A converter for a place from "X,Y,Z" in metres, or from degrees with their sides, as in "63.44N,10.39E,0.5".
---@param needs_depth boolean
---@return Converter
local function place(needs_depth)
  return function(text)
    local lat, north, lon, east, rest = text:upper():match("^([%d.]+)([NS]),([%d.]+)([EW])(.*)$")
    local numbers = (not lat or rest == "" or rest:find("^,"))
      and cli.list(cli.number)(lat and lat .. "," .. lon .. rest or text)
    if not numbers or #numbers > 3 or #numbers < (needs_depth and 3 or 2) then
      return nil, ('"%s" is not a place such as 425,225,0.5 or 63.44N,10.39E,0.5'):format(text)
    end
    return lat and { lat = north == "N" and numbers[1] or -numbers[1],
      lon = east == "E" and numbers[2] or -numbers[2], depth = numbers[3] } or numbers
  end
end

planning.place, planning.place_at_any_depth = place(true), place(false)

--- Adds --below and --above.
---@param parser table
function planning.goal_options(parser)
  parser:mutex(
    parser:option("--below", "The plume is the water below this value."):argname("T"):convert(cli.number),
    parser:option("--above", "Or above this."):argname("T"):convert(cli.number))
end

--- Adds the options of the vehicle, its limits and the search.
---@param parser table
---@param effort string the default of --effort
function planning.route_options(parser, effort)
  parser:option("--speed", "Metres a second.", tostring(paths.SPEED)):argname("V"):convert(cli.positive)
  parser:option("--pitch", "The steepest, in degrees.", tostring(paths.PITCH)):argname("DEG"):convert(cli.positive)
  parser:option("--finish", "Where routes must end."):argname("X,Y,Z"):convert(planning.place)
  parser:option("--current",
    "Metres a second along x and y, or a forecast that holds the currents."):argname("U,V|FILE")
  parser:option("--avoid", "A file of closed areas; may be repeated."):argname("FILE"):count("*")
  parser:option("--clearance", "Metres to keep from land and from those."):argname("M"):convert(cli.not_negative)
  parser:option("--altitude", "Metres to keep above the bed."):argname("M"):convert(cli.not_negative)
  parser:option("--effort", "Multiplies the number of routes tried.", effort):argname("E"):convert(cli.positive)
  parser:option("--seed", "Fixes the search.", "1"):argname("S"):convert(cli.whole(0))
end

--- Refuses a file that is not there. An option that may be repeated becomes nil if it was not given.
---@param parser table
---@param options table
---@param name string
function planning.check_files(parser, options, name)
  local files = type(options[name]) == "table" and options[name] or { options[name] }
  for _, file in ipairs(files) do
    if not core.file_kind(file) then parser:error(("--%s: there is no file %s"):format(name, file)) end
  end
  if not files[1] then options[name] = nil end
end

--- Refuses what can be refused before any work, and turns a steady --current into its two numbers.
---@param parser table
---@param options table
function planning.check(parser, options)
  if options.pitch > 90 then parser:error("--pitch is at most 90") end
  planning.check_files(parser, options, "avoid")
  local steady = options.current and cli.list(cli.number, 2)(options.current)
  if steady then
    options.current = steady
  elseif options.current and options.current:find("^[-+%d.,%s]+$") then
    parser:error("--current: give two numbers, as in 0.3,-0.1, or a file")
  else
    planning.check_files(parser, options, "current")
  end
end

--- The current that --current gives, on a grid.
---@param options table
---@param grid Grid
---@return table?
function planning.current(options, grid)
  if type(options.current) ~= "string" then return options.current end
  return require("plume").Field.currents(options.current, { grid = grid })
end

--- The options of belief:plan that these flags give, but for the current.
---@param options table
---@return table
function planning.request(options)
  local request = {}
  for _, name in ipairs(PASSED_ON) do request[name] = options[name] end
  return request
end

return planning
