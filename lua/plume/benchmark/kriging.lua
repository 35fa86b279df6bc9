-- The benchmark's lines for maps from samples alone. Those of real files are there only if `context.data` holds them.
local plume = require("plume")
local setting = require("plume.benchmark.setting")

--- The CRPS of gstat 2.1's kriging with a trend in depth, each segment left out in turn, and the share of it to reach.
local GSTAT_CRPS, MOST_SHARE = 0.5232, 0.87
--- What the hidden pixels of Heaton and others' competition must be predicted with.
local SATELLITE = { rmse = 1.45, coverage = { 0.92, 0.98 } }
--- Half of a 95% interval, in standard deviations.
local NORMAL_95 = 1.95996

---@param context Setting
---@return function, function
local function fit_track(context)
  local folder = context.data .. "/nidelva"
  local track = plume.Track.read(folder .. "/mission.csv", { value = "salinity" })
  local options = { grid = plume.Field.read(folder .. "/mean.nc", "salinity").grid,
    covariates = { 1, function(_, _, z) return z end } }
  return function() return setting.fit(track, "SA", options) end, function(fit)
    local scores = fit:cross_validate({ by = "segment" })
    local share = scores.crps / GSTAT_CRPS
    return fit.converged and share <= MOST_SHARE,
      ("%d evaluations, CRPS %.3f of gstat's, coverage %.3f"):format(fit.evaluations, share, scores.coverage)
  end
end

--- The work and the judge of a line that kriges a track and takes its mean and sd.
---@param track Track
---@return function, function
local function map_of(track)
  return function()
    local belief = track:krige()
    return { mean = belief:mean(), sd = belief:sd() }
  end, function(map)
    local mean, sd, values = map.mean:summary(), map.sd:summary(), track.ranges.value
    local span = values[2] - values[1]
    return sd.min > 0 and sd.max < span and mean.min > values[1] - span and mean.max < values[2] + span,
      ("%d samples, sd %.2g to %.2g"):format(#track, sd.min, sd.max)
  end
end

--- Synthetic casts over 20 km, 100 m and three days, through a thermocline that an eddy and a tide displace.
---@param context Setting
---@param casts integer
---@param depths integer samples in each cast
---@return Track
local function synthetic_survey(context, casts, depths)
  math.randomseed(context.seed)
  local rows = { name = "temperature" }
  for cast = 1, casts do
    local x, y, start = 2e4 * math.random(), 2e4 * math.random(), 3 * 86400 * cast / casts
    local thermocline = 40 + 10 * math.sin(x / 3000) * math.cos(y / 4000) + 3 * math.sin(start / 7100)
    for n = 1, depths do
      local z = 100 * (n - 0.5) / depths
      local value = 6 + 8 / (1 + math.exp((z - thermocline) / 8)) + 0.1 * (math.random() - 0.5)
      rows[#rows + 1] = { x, y, z, value, time = start + z, segment = cast }
    end
  end
  return plume.Track(rows)
end

---@param context Setting
---@return function, function
local function krige_satellite(context)
  local function read(name)
    return plume.Track.read(("%s/satellite/%s.csv"):format(context.data, name), { value = "temp", depth = 0 })
  end
  local seen, hidden = read("seen"), read("hidden")
  return function() return seen:krige({ spacing = 900 }):predict(hidden, { noise = true }) end, function(predictions)
    local squares, inside = 0, 0
    for _, one in ipairs(predictions) do
      squares = squares + (one.value - one.mean) ^ 2
      inside = inside + (math.abs(one.value - one.mean) < NORMAL_95 * one.sd and 1 or 0)
    end
    local rmse, coverage = math.sqrt(squares / #hidden), inside / #hidden
    return rmse <= SATELLITE.rmse and coverage >= SATELLITE.coverage[1] and coverage <= SATELLITE.coverage[2],
      ("RMSE %.3f, coverage %.3f"):format(rmse, coverage)
  end
end

--- A line for each real set of casts, or without any one for a synthetic set.
---@param context Setting
---@return Line[]
local function cast_lines(context)
  local lines = {}
  for _, place in ipairs({ "bering", "montague", "baltic" }) do
    local path = setting.real_file(context, ("casts/%s.csv"):format(place))
    for _, value in ipairs(path and { "salinity", "temperature" } or {}) do
      lines[#lines + 1] = { work = ("kriged map of real casts, %s %s"):format(place, value), target = 10,
        prepare = function() return map_of(plume.Track.read(path, { value = value })) end }
    end
  end
  lines[1] = lines[1] or { work = "kriged map of synthetic casts", target = 10,
    prepare = function() return map_of(synthetic_survey(context, context.replicates, 16)) end }
  return lines
end

---@param context Setting
---@return Line[]
return function(context)
  local lines = cast_lines(context)
  lines[#lines + 1] = { work = "kriged map of a raw synthetic survey", target = 60, megabytes = 2000,
    prepare = function() return map_of(synthetic_survey(context, context.loop, 500)) end }
  lines[#lines + 1] = setting.real_file(context, "satellite/seen.csv")
    and { work = "kriged gaps of a satellite image", target = 400, prepare = krige_satellite } or nil
  lines[#lines + 1] = setting.real_file(context, "nidelva/mission.csv")
    and { work = "SA fit of the Nidelva track, with a trend", target = 20, prepare = fit_track } or nil
  return lines
end
