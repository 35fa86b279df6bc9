-- Rehearsal: routes are flown through fields that stand for the truth, and the maps that they give are scored.
local class = require("plume.class")
local core = require("plume.core")
local fleet = require("plume.path.fleet")
local format = require("plume.format")
local limits = require("plume.path.limits")
local mission = require("plume.types.mission")
local paths = require("plume.path")
local scores = require("plume.types.scores")
local truths = require("plume.types.mission.truths")
local vehicles = require("plume.path.vehicle")

local WHO = "Belief:rehearse"
local SCORES = { "rmse", "crps", "coverage", "misclassified" }

--- The fewest minutes between two plans, which is about the time that one takes to find, and the most plans in a route.
local LEAST_REPLAN, MOST_PLANS = 0.1, 500

--- The rows of a result: the map before any route, and then each route's.
---@param result table
---@return { [1]: any, [2]: table }[]
local function named_rows(result)
  local rows = { { "no route", result.before } }
  for n, name in ipairs(result.names) do rows[n + 1] = { name, result.routes[name] } end
  return rows
end

---@param result table
---@return string
local function summary(result)
  local rows = { { "route", "RMSE", "CRPS", "coverage", result.before.misclassified and "misclassified (m3)" } }
  local advice
  for _, row in ipairs(named_rows(result)) do
    local name, found = table.unpack(row)
    rows[#rows + 1] = { tostring(name), ("%#.3g"):format(found.rmse), ("%#.3g"):format(found.crps),
      ("%.3f"):format(found.coverage), found.misclassified and format.number(found.misclassified) }
    if found ~= result.before and not result.calibrated then advice = advice or scores.advice(name, found.coverage) end
  end
  local heading = ("Rehearsal in %s, with noise %s: mean scores of the maps")
    :format(result.moving and result.frames == 1 and "moving water" or format.count(result.frames, "frame"),
      (mission.describe_noise(result.noises)))
  return table.concat({ heading, format.columns(rows, "lrrrr", "  "), advice }, "\n")
end

---@param result table
---@param path string
local function write(result, path)
  local rows = {}
  for _, row in ipairs(named_rows(result)) do
    for frame, found in ipairs(row[2].frames) do
      rows[#rows + 1] = { row[1], frame, found.rmse, found.crps, found.coverage, found.misclassified }
    end
  end
  require("plume.csv").write(path, { "route", "frame", table.unpack(SCORES) }, rows)
end

local Rehearsal = class.extend("Rehearsal", { summary = summary, methods = { write = write } })

--- What the routes of one rehearsal share.
---@class Setting
---@field belief Belief
---@field truths Truths
---@field options table with the seed filled in

--- A route with its vehicles' noises and departures settled. It has `paths`, or else `request` and `replan`.
---@class Rehearsed
---@field given Path|table
---@field vehicles Vehicle[]
---@field paths? Path[]
---@field request? table plan's options
---@field replan? number
---@field opening? Path the first plan, which no data can change
---@field finish? number the latest time at which it ends, if it has a departure

--- The belief after flying a path in one truth. Each stage of each has noise of its own.
---@param setting Setting
---@param belief Belief
---@param path Path
---@param vehicle Vehicle
---@param frame integer
---@param stage integer
---@return Belief
local function observe(setting, belief, path, vehicle, frame, stage)
  local options = setting.options
  local seed = (options.seed * 1000003 + frame * 1009 + stage) & math.maxinteger
  local water, still = setting.truths.water(frame)
  local depart = vehicle.depart or belief.memory and belief.time
    or belief.mean_times and water.times and water.times[still] or false
  local track = path:fly(water, { noise = vehicle.noise, frame = still, seed = seed, depart = depart })
  return belief:condition(track, { calibrate = options.calibrate })
end

--- A new plan for the time that is left, unless the rest of the old one is worth more. The search can also miss a
--- way home that only just fits the time, which the old plan still has.
---@param belief Belief
---@param request table plan's options
---@param old Path
---@return Path
local function better_plan(belief, request, old)
  local fresh, message, kind = core.try(belief.plan, belief, request)
  if not fresh then return kind == "unreachable" and old or error(message, 0) end
  local function left(path)
    local worth = belief:assess(path, { noise = request.noise, depart = request.depart, below = request.below,
      above = request.above, region = request.region })
    return worth.eibv or worth.variance
  end
  return left(fresh) <= left(old) and fresh or old
end

--- Takes the places that a part of a route has passed from a request, and notes how long ago it surfaced.
---@param request table plan's options
---@param part Path
---@param grid Grid
local function carry_limits(request, part, grid)
  local via = limits.places(request.via, WHO)
  local _, _, passed, submerged = core.check(WHO, paths.route(part, grid, WHO), grid,
    limits.read({ via = via, submerged = request.submerged }, {}, grid, WHO))
  request.via, request.submerged, request.from = table.move(via, passed + 1, #via, 1, {}), submerged, nil
end

--- Flies a route that plans all the time that is left, follows that plan for `replan` minutes, and starts again.
---@param setting Setting
---@param route Rehearsed
---@param frame integer
---@return Belief, Path, number? the path as it was flown, and when it ended
local function fly_replanning(setting, route, frame)
  local belief, request, flown, stage = setting.belief, vehicles.merged({}, route.request), {}, 0
  route.opening = route.opening or belief:plan(request)
  local plan = route.opening
  local left = request.minutes or plan.minutes
  while true do
    local last = plan.minutes < 1.01 * route.replan
    local part = last and plan or plan:truncate(route.replan)
    local points = part.waypoints
    belief, stage, left = observe(setting, belief, part, request, frame, stage), stage + 1, left - part.minutes
    table.move(points, #flown == 0 and 1 or 2, #points, #flown + 1, flown)
    request.depart = request.depart and request.depart + 60 * part.minutes
    if last then
      return belief, paths.new(flown, paths.vehicle(route.opening, { quiet = true }), WHO), request.depart
    end
    local here = points[#points]
    request.start, request.minutes = { here.x, here.y, here.z }, left
    carry_limits(request, part, belief.grid)
    local rest = table.move(plan.waypoints, #points, #plan.waypoints, 2, { here })
    plan = better_plan(belief, request,
      paths.new(rest, paths.vehicle(plan, { depart = request.depart, quiet = true }), WHO))
  end
end

---@param setting Setting
---@param route Rehearsed
---@param frame integer
---@return Belief, Path|Path[], number? what was flown, and when it ended
local function fly(setting, route, frame)
  if route.request then return fly_replanning(setting, route, frame) end
  local belief = setting.belief
  for n, path in ipairs(route.paths) do belief = observe(setting, belief, path, route.vehicles[n], frame, n - 1) end
  return belief, route.given, route.finish
end

--- The scores in each truth, with their means and standard deviations. `learn(frame)` gives the belief, what was
--- flown, and the time to score the map at.
---@param setting Setting
---@param learn fun(frame: integer): Belief, any, number?
---@return table
local function score_frames(setting, learn)
  local found, options = { frames = {}, paths = {} }, setting.options
  for frame = 1, setting.truths.count do
    local belief, path, time = learn(frame)
    local water, still = setting.truths.water(frame)
    found.frames[frame] = (time and belief:at(time) or belief):score(still and water or water:at(time),
      { frame = still, below = options.below, above = options.above })
    found.paths[frame] = path
  end
  for _, score in ipairs(SCORES) do
    local values, squares = {}, {}
    for frame, scored in ipairs(found.frames) do values[frame] = scored[score] end
    found[score] = values[1] and scores.mean(values)
    for frame, value in ipairs(values) do squares[frame] = (value - found[score]) ^ 2 end
    found[score .. "_sd"] = values[1] and math.sqrt(scores.mean(squares))
  end
  return found
end

--- The routes by name. A bare list of paths is so many routes, numbered; a Fleet is one.
---@param routes any
---@return table
local function named_routes(routes)
  local kind = class.name(routes)
  if kind == "Path" or kind == "Fleet" or type(routes) == "table" and type(routes.replan) == "number" then
    return { route = routes }
  end
  if type(routes) ~= "table" or not next(routes) then
    core.type_error(WHO, "the routes", "a Path, or several by name", routes)
  end
  for name, route in pairs(routes) do
    if not fleet.is_route(route) and (type(route) ~= "table" or class.name(route)) then
      core.type_error(WHO, tostring(name), "a Path, or a table such as {start =, minutes = 60, replan = 15}", route)
    end
  end
  return routes
end

--- The earliest departure that a route has for itself.
---@param route table
---@param who string
---@return number?
local function own_departure(route, who)
  if fleet.is_route(route) then return fleet.first_departure(fleet.new(route, who)) end
  return vehicles.depart(route, who)
end

---@param given table
---@param belief Belief
---@param options table
---@param who string
---@return Rehearsed
local function read_replanning(given, belief, options, who)
  core.options(who, given, { "replan", "effort", "max_seconds", table.unpack(mission.SORTIE) })
  local request = vehicles.merged({}, given)
  request.replan, request.below, request.above = nil, options.below, options.above
  request.noise, request.depart = options.noise or given.noise or fleet.default_noise(belief), options.depart
  if not request.depart and vehicles.field_of(vehicles.current(given.current, who), true) then
    core.fail(who .. ": the current changes in time; say when the vehicle leaves with depart =")
  end
  local minutes = paths.positive(given, "minutes", who, mission.MINUTES)
  local replan, least = paths.positive(given, "replan", who), math.max(LEAST_REPLAN, minutes / MOST_PLANS)
  if replan < least then
    core.fail(("%s: replan is the minutes between two plans, and must be at least %g for a route of %g, not %g")
      :format(who, least, minutes, replan))
  end
  return { given = given, request = request, replan = replan, vehicles = { request },
    finish = request.depart and request.depart + 60 * minutes }
end

---@param given Path|Path[]
---@param belief Belief
---@param options table
---@param who string
---@return Rehearsed
local function read_paths(given, belief, options, who)
  local route = { given = given, paths = fleet.new(given, who) }
  route.vehicles = fleet.routes(route.paths, belief, options, who)
  for _, vehicle in ipairs(route.vehicles) do
    local seconds = core.arrivals(who, vehicle)
    route.finish = vehicle.depart and math.max(route.finish or -math.huge, vehicle.depart + seconds[#seconds])
  end
  return route
end

--- When routes leave of which none says: at the belief's time if the truth has it, or else as early as the truth and
--- the currents allow. Nil where the water has no clock.
---@param given table by name
---@param belief Belief
---@param truth any
---@return number?
local function default_departure(given, belief, truth)
  local all, now = {}, belief.time
  for name, route in pairs(given) do
    local who = ("%s: %s"):format(WHO, name)
    local list = fleet.is_route(route) and fleet.new(route, who)
      or { { current = vehicles.current(route.current, who) } }
    table.move(list, 1, #list, #all + 1, all)
  end
  if class.name(truth) ~= "Field" then
    if not (belief.memory or belief.mean_times) then return vehicles.earliest(nil, all) and now end
    return now or vehicles.earliest(belief.mean_times and belief.mean_times[1], all) or 0
  end
  local times = truth.times
  if not times then return vehicles.earliest(nil, all) and now end
  return now and now >= times[1] and (now < times[#times] or #times == 1) and now or vehicles.earliest(times[1], all)
end

--- Checks every route before any is flown. Unless the option `depart` says otherwise, each leaves at its own time,
--- and one that has none with the first of the others.
---@param given table by name
---@param belief Belief
---@param truth any
---@param options table
---@return table<any, Rehearsed> routes
---@return number[]? span from the first departure to the last arrival
local function read_routes(given, belief, truth, options)
  local routes, own, span, depart, first = {}, {}, nil, vehicles.depart(options, WHO), nil
  for name, route in pairs(options.depart == nil and given or {}) do
    own[name] = own_departure(route, ("%s: %s"):format(WHO, name))
    first = own[name] and math.min(first or math.huge, own[name]) or first
  end
  if options.depart == nil then first = first or default_departure(given, belief, truth) end
  for name, route in pairs(given) do
    local settled = vehicles.merged({}, options)
    settled.depart = depart or own[name] or first or false
    routes[name] = (fleet.is_route(route) and read_paths or read_replanning)(route, belief, settled,
      ("%s: %s"):format(WHO, name))
    span = settled.depart and { depart or first, math.max(span and span[2] or -math.huge, routes[name].finish) } or nil
  end
  return routes, span
end

--- The noises of all the routes' vehicles, each once.
---@param routes table<any, Rehearsed>
---@return number[]
local function noises_of(routes)
  local noises, seen = {}, {}
  for _, route in pairs(routes) do
    for _, vehicle in ipairs(route.vehicles) do
      noises[#noises + 1], seen[vehicle.noise] = not seen[vehicle.noise] and vehicle.noise or nil, true
    end
  end
  table.sort(noises)
  return noises
end

---@param belief Belief
---@param routes Path|table
---@param truth? Field|integer
---@param given? table
---@return table
return function(belief, routes, truth, given)
  if given == nil and type(truth) == "table" and not class.name(truth) then truth, given = nil, truth end
  local options = { seed = math.random(0, 1 << 31), calibrate = belief.calibrated }
  for name, value in pairs(core.options(WHO, given, { "noise", "below", "above", "calibrate", "seed", "depart" })) do
    options[name] = value
  end
  options.seed = type(options.seed) == "number" and math.tointeger(options.seed)
    or core.type_error(WHO, "seed", "a whole number", options.seed)
  local rehearsed, span = read_routes(named_routes(routes), belief, truth, options)
  local setting = { belief = belief, truths = truths(belief, truth, span, options.seed, WHO), options = options }
  local names, noises, frames, found = scores.sorted_names(rehearsed), noises_of(rehearsed),
    setting.truths.count, {}
  for n, name in ipairs(names) do
    found[name] = score_frames(setting, function(frame)
      core.progress("rehearse", (n - 1) * frames + frame - 1, #names * frames, tostring(name))
      return fly(setting, rehearsed[name], frame)
    end)
  end
  local before = score_frames(setting, function() return belief, nil, span and span[2] end)
  core.progress("rehearse", 1, 1)
  return setmetatable({ routes = found, before = before, names = names, frames = frames, noises = noises,
    noise = not noises[2] and noises[1] or nil, moving = setting.truths.moving, calibrated = options.calibrate },
    Rehearsal)
end
