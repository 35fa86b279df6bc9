-- The benchmark's line for a fit to the real Nidelva track, which is there only if `context.data` holds nidelva/.
local plume = require("plume")
local setting = require("plume.benchmark.setting")

--- The CRPS of gstat 2.1's kriging with a trend in depth, each segment left out in turn, and the share of it to reach.
local GSTAT_CRPS, MOST_SHARE = 0.5232, 0.87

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

---@param context Setting
---@return Line[]
return function(context)
  local line = { work = "SA fit of the Nidelva track, with a trend", target = 20, prepare = fit_track }
  return { setting.real_file(context, "nidelva/mission.csv") and line }
end
