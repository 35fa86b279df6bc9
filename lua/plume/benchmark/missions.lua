-- The benchmark's lines for beliefs, routes and scores. Each target is in units of F.
-- `context.model` is the model at a mission's size, and `context.data` a folder that may hold nidelva/.
--
-- A belief remembers the factor of its last conditioning, so each call of the timed work is given another noise.
local core = require("plume.core")
local parameters = require("plume.script.parameters")
local plume = require("plume")
local setting = require("plume.benchmark.setting")

local NOISE = 0.25

--- The time of the last frame of a forecast, how many it has, and the seconds between them.
local DEPART, FRAMES, STEP = 1652250000, 143, 600

--- A function that gives a slightly different noise each time.
---@return fun(): number
local function fresh_noise()
  local calls = 0
  return function()
    calls = calls + 1
    return NOISE * (1 + calls * 1e-6)
  end
end

--- The place at shares of a grid's extent.
---@param grid Grid
---@param ... number along x, y and z
---@return number[]
local function place(grid, ...)
  local point, edges = { ... }, grid.edges
  for n, list in ipairs({ edges.x, edges.y, edges.z }) do point[n] = list[1] + point[n] * (list[#list] - list[1]) end
  return point
end

--- A prior whose mean crosses 0 along a front, with its variances known. It is the article's unless it calibrates.
---@param model Model
---@param calibrate? boolean
---@return Belief
local function front(model, calibrate)
  local middle, far = place(model.grid, 0.5, 0.5, 0.3), place(model.grid, 1, 1, 1)
  local sd = math.sqrt(model:variance():summary().mean)
  return model:prior(function(x, y, z)
    local across = (x - middle[1]) / (far[1] - middle[1]) + (y - middle[2]) / (far[2] - middle[2])
    return 4 * sd * (across + 3 * (z - middle[3]) / (far[3] - middle[3]))
  end, { calibrate = calibrate or false })
end

--- A route that zigzags across a grid and through its layers, at 1.5 m/s on a grid of 1440 m.
---@param grid Grid
---@param minutes number
---@return Path
local function zigzag(grid, minutes)
  local low, high = place(grid, 0, 0, 0), place(grid, 1, 1, 1)
  local route = { speed = 1.5 * (high[1] - low[1]) / 1440 }
  for n = 0, 4 * minutes // 15 + 8 do
    route[n + 1] = place(grid, 0.5 + 0.45 * math.sin(0.41 * n), 0.5 + 0.45 * math.sin(0.29 * n + 1),
      n % 2 == 0 and 0.05 or 0.55)
  end
  return plume.Path(route):truncate(minutes)
end

--- So many measurements in a sample of a belief.
---@param belief Belief
---@param count integer
---@return Track
local function synthetic_track(belief, count)
  local truth, minutes = belief:sample(1, { seed = 1 }), 240
  while true do
    local track = zigzag(belief.grid, minutes):fly(truth, { noise = NOISE, seed = 1 })
    if #track >= count then return track:slice(1, count) end
    minutes = 2 * minutes
  end
end

--- The article's evaluation of some kinds of its model, from reading its files on.
---@param folder string
---@param kinds string[]
---@param calibrate boolean
---@return function
local function real_evaluation(folder, kinds, calibrate)
  return function()
    local mean, priors = plume.Field.read(folder .. "/mean.nc", "salinity"), {}
    local models = parameters.models(folder .. "/parameters.lua", mean.grid, kinds, "published")
    for kind, model in pairs(models) do priors[kind] = model:prior(mean, { calibrate = calibrate }) end
    return plume.evaluate(priors, plume.Track.read(folder .. "/mission.csv", { value = "salinity" }), { seed = 1 })
  end
end

--- The same amount of work on a synthetic track. The grid is new, so that it has not been analysed.
---@param model Model
---@param kinds string[]
---@param calibrate boolean
---@return function
local function synthetic_evaluation(model, kinds, calibrate)
  local mean = front(model):mean()
  local track = synthetic_track(front(model), 737):split({ count = 9 })
  return function()
    local options, priors = { theta = model.theta, form = model.form, basis = model.basis, scheme = "published" }, {}
    local grid = plume.Grid({ edges = model.grid.edges })
    for n = 1, #kinds do priors[n] = plume.Model(grid, model.kind, options):prior(mean, { calibrate = calibrate }) end
    return plume.evaluate(priors, track, { seed = 1 })
  end
end

---@param kinds string[]
---@param calibrate boolean
---@return fun(context: Setting): function, function
local function evaluation(kinds, calibrate)
  return function(context)
    local real = setting.real_file(context, "nidelva/mission.csv")
    local work = real and real_evaluation(context.data .. "/nidelva", kinds, calibrate)
      or synthetic_evaluation(context.model, kinds, calibrate)
    return work, function() return true, real and "Nidelva, from its files" or "a synthetic track" end
  end
end

--- The options of an hour's plan.
---@param grid Grid
---@return table
local function an_hour(grid)
  local x = grid.edges.x
  return { start = place(grid, 0.5, 0.1, 0.05), minutes = 60, speed = 1.5 * (x[#x] - x[1]) / 1440,
    noise = NOISE, below = 0 }
end

--- A polygon of 24 corners around a place, all as shares of the grid.
---@param grid Grid
---@param x number
---@param y number
---@param radius number
---@return number[][]
local function closed_area(grid, x, y, radius)
  local polygon = {}
  for n = 1, 24 do
    local angle, distance = 2 * math.pi * n / 24, radius * (n % 2 == 0 and 1 or 0.8)
    polygon[n] = place(grid, x + distance * math.cos(angle), y + distance * math.sin(angle), 0)
  end
  return polygon
end

--- A tide that runs to and fro at up to a third of a speed, and is slower at depth.
---@param grid Grid
---@param speed number
---@return Field[]
local function tide(grid, speed)
  local far, current, times = place(grid, 1, 1, 1), {}, {}
  for axis = 1, 2 do
    local pattern, frames = plume.Field(grid, function(x, y, z)
      return speed / 3 * math.cos(3 * (axis == 1 and y / far[2] or x / far[1])) * (1 - z / far[3] / 2) / axis
    end), {}
    for n = 1, 13 do frames[n], times[n] = (pattern * math.cos(n / 12)):values(), DEPART + STEP * (n - 1) end
    current[axis] = plume.Field(grid, frames, { times = times })
  end
  return current
end

--- Frames of an autoregression with a memory of three hours, around a prior's mean.
---@param prior Belief
---@return Field
local function forecast(prior)
  local mean, shocks = prior:mean(), prior.model:prior(0, { calibrate = false }):sample(FRAMES, { seed = 1 })
  local kept, frames, times, anomaly = math.exp(-STEP / 10800), {}, {}, shocks:slice(1, 1)
  for n = 1, FRAMES do
    if n > 1 then anomaly = kept * anomaly + math.sqrt(1 - kept ^ 2) * shocks:slice(n, n) end
    frames[n], times[n] = (mean + anomaly):values(), DEPART + STEP * (n - FRAMES)
  end
  return plume.Field(prior.grid, frames, { times = times })
end

--- The prior of a forecast, and so many measurements with their times from its last frame on. As after a fit, the
--- model's own variances are not yet known.
---@param model Model
---@param count integer
---@return Belief, Track
local function timed_mission(model, count)
  local still = front(model)
  local flown, rows = synthetic_track(still, count), { noise = NOISE }
  for n = 1, count do
    local sample = flown[n]
    rows[n] = { sample.x, sample.y, sample.z, sample.value, time = DEPART + sample.time }
  end
  return forecast(still):prior({ model = setting.copy(model) }), plume.Track(rows)
end

--- The work and the judge of a line that maps such a mission.
---@param count integer
---@return fun(context: Setting): function, function
local function timed_map(count)
  return function(context)
    local prior, track = timed_mission(context.model, count)
    return function()
      local after = prior:condition(track)
      return { after, after:mean(), after:variance() }
    end, function(result)
      return result[1].observations == count and result[1].weights ~= nil and result[3]:summary().min > 0,
        "a memory of " .. require("plume.format").duration(result[1].memory)
    end
  end
end

--- The work of a line that adds one observation to 700.
---@param mission fun(model: Model, count: integer): Belief, Track
---@return fun(context: Setting): function
local function one_more(mission)
  return function(context)
    local noise, prior, track = fresh_noise(), mission(context.model, 701)
    local belief, next_one = prior:condition(track:slice(1, 700)), track:slice(701)
    belief:variance()
    return function()
      local after = belief:condition(next_one, { noise = noise() })
      return after:mean(), after:variance()
    end
  end
end

---@param model Model
---@param count integer
---@return Belief, Track
local function plain_mission(model, count)
  local prior = front(model)
  return prior, synthetic_track(prior, count)
end

--- The work of a line that maps 20,000 observations.
---@param mission fun(model: Model, count: integer): Belief, Track
---@return fun(context: Setting): function
local function many(mission)
  return function(context)
    local noise, prior, track = fresh_noise(), mission(context.model, 20000)
    return function()
      local after = prior:condition(track, { noise = noise() })
      return after:mean(), after:variance()
    end
  end
end

---@param calibrate boolean
---@return fun(context: Setting): function
local function four_hours(calibrate)
  return function(context)
    local prior, path, noise = front(context.model, calibrate), zigzag(context.model.grid, 240), fresh_noise()
    return function() return prior:assess(path, { noise = noise(), below = 0 }) end
  end
end

--- The work and the judge of a line that sets the CPU time of a plan against that of one with a tenth of an option.
---@param option string
---@param tenth integer
---@return fun(context: Setting): function, function
local function tenfold(option, tenth)
  return function(context)
    local prior = front(context.model)
    local function seconds(amount)
      local options, start = an_hour(prior.grid), os.clock()
      options[option] = amount
      prior:plan(options)
      return os.clock() - start
    end
    prior:variance()
    local small = seconds(tenth)
    return function() return seconds(10 * tenth) / small end, function(ratio)
      return context.cells[1] < 45 or ratio <= 15, ("%.1f times the CPU time"):format(ratio)
    end
  end
end

return {
  timed_mission = timed_mission,
  { work = "evaluate 2 plain priors x 90 orders x 19 fractions", target = 15,
    prepare = evaluation({ "SA", "NA" }, false) },
  { work = "evaluate a calibrating prior, the same", target = 80, prepare = evaluation({ "NA" }, true) },
  { work = "one more observation after 700, plain, with mean and variance", target = 0.2,
    prepare = one_more(plain_mission) },
  { work = "one more observation, calibrated, the same", target = 1, prepare = one_more(timed_mission) },
  { work = "20,000 observations at once, plain, with mean and variance", megabytes = 600,
    prepare = many(plain_mission) },
  { work = "20,000 observations, calibrated, the same", target = 60, megabytes = 2000, prepare = many(timed_mission) },
  { work = "750 timed observations, calibrated, with their mean and variance", target = 10, prepare = timed_map(750) },
  { work = "5,000 timed observations, the same", megabytes = 1000, prepare = timed_map(5000) },
  {
    work = "refuse a million timed observations, plain",
    target = 1,
    prepare = function(context)
      local prior = forecast(front(context.model)):prior({ model = context.model, calibrate = false })
      local rows = { noise = NOISE }
      local x, y, z = table.unpack(place(prior.grid, 0.5, 0.5, 0.5))
      for n = 1, 1000000 do rows[n] = { x, y, z, 0, time = DEPART + n } end
      local track = plume.Track(rows)
      return function() return select(2, pcall(prior.condition, prior, track)) end, function(message)
        local refused = type(message) == "string" and message:find("track:bin", 1, true) ~= nil
        return refused, refused and "with a way out" or tostring(message)
      end
    end,
  },
  { work = "assess a four-hour path, plain", target = 8, prepare = four_hours(false) },
  { work = "assess it with a calibrating prior", prepare = four_hours(true) },
  {
    work = "plan 60 minutes",
    target = 100,
    prepare = function(context)
      local prior = front(context.model)
      return function() return prior:plan(an_hour(prior.grid)) end
    end,
  },
  { work = "plan 600 minutes", bound = "15 times 60 minutes", prepare = tenfold("minutes", 60) },
  { work = "plan 60 minutes for 10 vehicles", bound = "15 times one", prepare = tenfold("vehicles", 1) },
  {
    work = "plan 60 minutes with every limit",
    bound = "twice a plain plan",
    prepare = function(context)
      local prior, grid = front(context.model), context.model.grid
      local start = core.clock()
      prior:plan(an_hour(grid))
      local plain, options, far = core.clock() - start, an_hour(grid), place(grid, 1, 1, 1)
      local limits = { clearance = (far[1] - grid.edges.x[1]) / 60, altitude = (far[3] - grid.edges.z[1]) / 10,
        current = tide(grid, options.speed), depart = DEPART, pitch = 10,
        avoid = { closed_area(grid, 0.45, 0.5, 0.08), closed_area(grid, 0.2, 0.7, 0.1),
          closed_area(grid, 0.8, 0.3, 0.06) } }
      for key, value in pairs(limits) do options[key] = value end
      return function()
        start = core.clock()
        return { prior:plan(options), core.clock() - start }
      end, function(result)
        local sound = #result[1]:check(limits) == 0 and result[1].minutes <= options.minutes
        local timed = context.cells[1] >= 45 -- no target applies to the tiny grids of --quick
        return sound and (not timed or result[2] <= 2 * plain),
          sound and ("%.2f times the plain plan's"):format(result[2] / plain) or "it breaks a limit"
      end
    end,
  },
  {
    work = "plan 60 minutes with the prior of 143 frames",
    target = 60,
    prepare = function(context)
      local prior = forecast(front(context.model)):prior({ model = context.model })
      local options = an_hour(prior.grid)
      options.depart = DEPART
      prior:variance()
      return function() return prior:plan(options) end
    end,
  },
}
