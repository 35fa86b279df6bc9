-- Rehearsal: routes are flown through fields that stand for the truth, and the maps that they give are scored.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")
local paths = require("plume.path")
local scores = require("plume.types.scores")

local WHO = "Belief:rehearse"
local SCORES = { "rmse", "crps", "coverage", "misclassified" }
local SAMPLES = 10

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
    :format(format.count(result.frames, "frame"), format.number(result.noise, 3))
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
---@field truth Field
---@field options table with the noise and the seed filled in
---@field opening table<table, Path> the first plan of each route that replans, which no data can change

--- The belief after flying a path in one frame. Each stage of each frame has noise of its own.
---@param setting Setting
---@param belief Belief
---@param path Path
---@param frame integer
---@param stage integer
---@return Belief
local function observe(setting, belief, path, frame, stage)
  local options = setting.options
  local seed = (options.seed * 1000003 + frame * 1009 + stage) & math.maxinteger
  local track = path:fly(setting.truth, { noise = options.noise, frame = frame, seed = seed })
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
    local assessment = belief:assess(path, { noise = request.noise, below = request.below, above = request.above })
    return assessment.eibv or assessment.variance
  end
  return left(fresh) <= left(old) and fresh or old
end

--- Flies a route that plans all the time that is left, follows that plan for `replan` minutes, and starts again.
---@param setting Setting
---@param route table
---@param frame integer
---@return Belief, Path the latter as it was flown
local function fly_replanning(setting, route, frame)
  local belief, options, flown, stage = setting.belief, setting.options, {}, 0
  local request = { start = route.start, finish = route.finish, minutes = route.minutes, speed = route.speed,
    pitch = route.pitch, swing = route.swing, effort = route.effort, noise = options.noise, below = options.below,
    above = options.above }
  setting.opening[route] = setting.opening[route] or belief:plan(request)
  local plan = setting.opening[route]
  local left = route.minutes or plan.minutes
  while true do
    local last = plan.minutes < 1.01 * route.replan
    local part = last and plan or plan:truncate(route.replan)
    local points = part.waypoints
    belief, stage, left = observe(setting, belief, part, frame, stage), stage + 1, left - part.minutes
    table.move(points, #flown == 0 and 1 or 2, #points, #flown + 1, flown)
    if last then return belief, paths.Path(flown, { speed = plan.speed, grid = plan.grid }) end
    local here = points[#points]
    request.start, request.minutes = { here.x, here.y, here.z }, left
    local rest = table.move(plan.waypoints, #points, #plan.waypoints, 2, { here })
    plan = better_plan(belief, request, paths.Path(rest, { speed = plan.speed, grid = plan.grid }))
  end
end

--- The scores in each frame of the belief that `learn(frame)` gives, with their means and standard deviations.
---@param setting Setting
---@param learn fun(frame: integer): Belief, Path?
---@return table
local function score_frames(setting, learn)
  local found, options = { frames = {}, paths = {} }, setting.options
  for frame = 1, setting.truth.frames do
    local belief, path = learn(frame)
    found.frames[frame] = belief:score(setting.truth, { frame = frame, below = options.below, above = options.above })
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

--- The routes by name. They are checked before any is flown.
---@param routes any
---@param grid Grid
---@return table
local function read_routes(routes, grid)
  if class.name(routes) == "Path" or type(routes) == "table" and type(routes.replan) == "number" then
    routes = { route = routes }
  end
  if type(routes) ~= "table" or not next(routes) then
    core.type_error(WHO, "the routes", "a Path, or several by name", routes)
  end
  for name, route in pairs(routes) do
    local who = ("%s: %s"):format(WHO, name)
    if class.name(route) == "Path" then
      core.check_path(who, grid, paths.points(route, grid, who))
    elseif type(route) == "table" and not class.name(route) then
      core.options(who, route, { "replan", "start", "finish", "minutes", "speed", "pitch", "swing", "effort" })
      paths.positive(route, "replan", who)
    else
      core.type_error(WHO, tostring(name), "a Path, or a table such as {start =, minutes = 60, replan = 15}", route)
    end
  end
  return routes
end

---@param belief Belief
---@param truth any
---@param seed integer
---@return Field
local function read_truth(belief, truth, seed)
  if class.name(truth) == "Field" then return truth end
  local count = truth == nil and SAMPLES or type(truth) == "number" and math.tointeger(truth)
  if not count or count < 1 then core.type_error(WHO, "the truth", "a Field, or a count of samples to draw", truth) end
  return belief:sample(count, { seed = seed })
end

---@param belief Belief
---@param routes Path|table
---@param truth? Field|integer
---@param given? table
---@return table
return function(belief, routes, truth, given)
  if given == nil and type(truth) == "table" and not class.name(truth) then truth, given = nil, truth end
  local options = { noise = belief.noise, seed = math.random(0, 1 << 31), calibrate = belief.calibrated }
  for name, value in pairs(core.options(WHO, given, { "noise", "below", "above", "calibrate", "seed" })) do
    options[name] = value
  end
  options.seed = type(options.seed) == "number" and math.tointeger(options.seed)
    or core.type_error(WHO, "seed", "a whole number", options.seed)
  routes = read_routes(routes, belief.grid)
  local setting = { belief = belief, truth = read_truth(belief, truth, options.seed), options = options, opening = {} }
  local names, frames, found = scores.sorted_names(routes), setting.truth.frames, {}
  local before = score_frames(setting, function() return belief end)
  for n, name in ipairs(names) do
    local route = routes[name]
    found[name] = score_frames(setting, function(frame)
      core.progress("rehearse", (n - 1) * frames + frame - 1, #names * frames, tostring(name))
      if class.name(route) then return observe(setting, belief, route, frame, 0), route end
      return fly_replanning(setting, route, frame)
    end)
  end
  core.progress("rehearse", 1, 1)
  return setmetatable({ routes = found, before = before, names = names, frames = frames, noise = options.noise,
    calibrated = options.calibrate }, Rehearsal)
end
