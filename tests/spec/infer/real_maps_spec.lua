-- Maps with every default: on two real missions, and on frames of forecasts that the prior has not seen.
local forecasts = require("plume.skill.forecasts")
local methods = require("plume.skill.methods")
local missions = require("plume.skill.missions")
local support = require("support")
local trials = require("plume.skill.trials")

local real = support.with_real_data(it, pending)

--- For each mission: the highest CRPS allowed, and the CRPS and coverage of the depths' means, computed separately.
local MISSIONS = {
  { name = "Nidelva 2021", most = 0.475, depths = "0.793 0.805" },
  { name = "Nidelva 2022", most = 1.19, depths = "1.160 0.937" },
}

--- The CRPS of field:prior() in release 5ccea50: in still water, in moving water, and with a wrong forecast.
local RELEASED = {
  ["NorFjords salt"] = { 0.035807, 0.048946, 0.040030 },
  ["NorFjords temp"] = { 0.019108, 0.028791, 0.020182 },
  ["CMEMS"] = { 0.0072958, 0.0079454, 0.021867 },
  ["MITgcm"] = { 0.032170, 0.049814, 0.082838 },
  ["FOAM box"] = { 0.013370, 0.022363, 0.090713 },
  ["MIKE 3"] = { 0.0062788, 0.0087363, 0.012112 },
  ["synthetic example"] = { 0.18070, 0.23812, 0.34310 },
}

--- The highest shares of those that are allowed: as a geometric mean in each kind of water, and for any one.
local MOST_ON_AVERAGE, MOST = { still = 0.94, moving = 0.89, wrong = 0.45 }, 1.12

--- Notes a figure that is out of its range, so that a failure lists them all.
local function check(misses, what, value, low, high)
  if value >= low and value <= high then return end
  misses[#misses + 1] = ("%s is %.4g, not %g to %g"):format(what, value, low, high)
end

describe("model:prior", function()
  for n, expected in ipairs(MISSIONS) do
    real("maps " .. expected.name .. " with a low CRPS, intervals that hold and salinities that can be", function()
      local found, misses = missions.score(missions.read(support.real(""))[n]), {}
      assert.equal(expected.name, found.name)
      assert.equal(expected.depths, ("%.3f %.3f"):format(found.scores.depths.crps, found.scores.depths.coverage))
      check(misses, "the CRPS", found.scores.calibrated.crps, 0, expected.most)
      check(misses, "the coverage", found.scores.calibrated.coverage, 0.87, 0.99)
      check(misses, "the lowest salinity", found.map.min, 0, 36)
      check(misses, "the highest salinity", found.map.max, 0, 36)
      assert.equal("", table.concat(misses, "\n"))
    end)
  end
end)

describe("field:prior", function()
  real("maps seven forecasts, right or wrong, with a low CRPS and intervals that hold", function()
    local list, means, misses = forecasts.read(support.real("")), { still = 1, moving = 1, wrong = 1 }, {}
    assert.equal(7, #list)
    for _, forecast in ipairs(list) do
      local past, later = trials.split(forecast.field)
      local map = methods.conditioning(past:prior({ quiet = true }))
      local design = { observations = 150, noise = trials.usual_noise(past), seed = 20210527 }
      for w, water in ipairs(trials.waters(past, later, 4, design)) do
        local skill, what = methods.score(map, water.trials), forecast.name .. ", " .. water.title
        local share = skill.crps / RELEASED[forecast.name][w]
        check(misses, what .. ": the share of the CRPS", share, 0, MOST)
        check(misses, what .. ": the coverage", skill.coverage, 0.87, 0.99)
        means[water.name] = means[water.name] * share ^ (1 / #list)
      end
    end
    for name, most in pairs(MOST_ON_AVERAGE) do check(misses, name .. ": the geometric mean", means[name], 0, most) end
    assert.equal("", table.concat(misses, "\n"))
  end)
end)
