-- The benchmark's line for answers: a volume with its interval, from a forecast's prior and a synthetic mission.
local missions = require("plume.benchmark.missions")

local OBSERVATIONS = 750

---@param context Setting
---@return function work, function judge
local function prepare(context)
  local prior, track = missions.timed_mission(context.model, OBSERVATIONS)
  local belief = prior:condition(track)
  local middle = belief:mean():mean({ over = "volume" })
  belief:sd()
  return function() return belief:volume({ below = middle, seed = 1 }) end, function(volume)
    return volume.low < volume.mean and volume.mean < volume.high, ("%d samples"):format(volume.samples)
  end
end

return { { work = "a volume with its interval, after 750 observations", target = 10, prepare = prepare } }
