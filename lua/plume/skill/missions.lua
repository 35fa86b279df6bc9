-- The article's evaluation on the two real missions in the Nidelva plume, whose files are not part of Plume.
local core = require("plume.core")
local depth_means = require("plume.skill.depth_means")
local methods = require("plume.skill.methods")
local parameters = require("plume.script.parameters")
local scores = require("plume.types.scores")

local missions = {}

local FILES = {
  { name = "Nidelva 2021", mean = "mean.nc", track = "mission.csv" },
  { name = "Nidelva 2022", mean = "mean_2022.nc", track = "mission_2022.csv" },
}

--- Orders of the nine segments. They are listed so that every build and every method is scored on the same ones.
missions.ORDERS = {
  { 8, 1, 2, 5, 3, 6, 9, 7, 4 }, { 2, 8, 7, 1, 3, 4, 5, 6, 9 }, { 2, 4, 7, 1, 8, 5, 6, 9, 3 },
  { 1, 3, 8, 2, 4, 7, 5, 6, 9 }, { 1, 9, 7, 2, 4, 3, 8, 5, 6 }, { 2, 4, 9, 3, 5, 1, 6, 8, 7 },
}

--- The shares of a track that predict the rest of it: the middle of each fifth of a mission.
missions.FRACTIONS = { 0.1, 0.3, 0.5, 0.7, 0.9 }

---@class Mission
---@field name string
---@field model Model the article's NA model
---@field mean Field the forecast's
---@field track Track

---@class MissionSkill
---@field name string
---@field scores table<string, Score> by the method's key
---@field map {min: number, max: number} of the default prior's mean, given the whole track

---@param folder string that holds nidelva/
---@return Mission[]
function missions.read(folder)
  local list = {}
  folder = folder .. "/nidelva/"
  for n, files in ipairs(FILES) do
    local mean = core.Field.read(folder .. files.mean, "salinity")
    list[n] = { name = files.name, mean = mean, track = core.Track.read(folder .. files.track, { value = "salinity" }),
      model = parameters.models(folder .. "parameters.lua", mean.grid, { "NA" }, "published").NA }
  end
  return list
end

--- The samples of a track, with its segments in an order.
---@param track Track
---@param order integer[]
---@return table[]
local function reordered(track, order)
  local samples = {}
  for _, segment in ipairs(order) do
    for n = 1, #track do
      if track[n].segment == segment then samples[#samples + 1] = track[n] end
    end
  end
  return samples
end

--- Scores the depths' means on the same splits as `evaluate` scores a prior.
---@param mission Mission
---@return Score
local function score_depth_means(mission)
  local grid, splits = mission.mean.grid, {}
  for _, order in ipairs(missions.ORDERS) do
    local samples = reordered(mission.track, order)
    for _, fraction in ipairs(missions.FRACTIONS) do
      local known, truth, mean, variance = math.floor(fraction * #samples + 0.5), {}, {}, {}
      local layers = depth_means.of(grid, table.move(samples, 1, known, 1, {}), mission.track.noise or 0)
      for n = 1, #samples - known do
        local sample = samples[known + n]
        local layer = layers[depth_means.layer(grid, sample)]
        truth[n], mean[n], variance[n] = sample.value, layer.mean, layer.variance
      end
      splits[#splits + 1] = methods.score_values(truth, mean, variance)
    end
  end
  return methods.average(splits)
end

--- Means over the orders and the fractions.
---@param mission Mission
---@return MissionSkill
function missions.score(mission)
  local priors = methods.article_priors(mission.model, mission.mean)
  local found = scores.evaluate(priors, mission.track, { orders = missions.ORDERS, fractions = missions.FRACTIONS })
  local by_method = { depths = score_depth_means(mission) }
  for key, lists in pairs(found.models) do
    by_method[key] = { rmse = scores.mean(lists.rmse), crps = scores.mean(lists.crps),
      coverage = scores.mean(lists.coverage) }
  end
  return { name = mission.name, scores = by_method, map = priors.calibrated:condition(mission.track):mean():summary() }
end

return missions
