-- field:prior() on frames of real forecasts that it has not seen, beside the article's prior.
local forecasts = require("plume.script.forecasts")
local methods = require("plume.skill.methods")
local support = require("support")
local trials = require("plume.skill.trials")

local real = support.with_real_data(it, pending)

--- The CRPS of the article's prior in release 0.1.0, in still and in moving water.
local ARTICLE = {
  ["NorFjords salt"] = { 0.037105, 0.063355 },
  ["NorFjords temp"] = { 0.021098, 0.029003 },
  ["CMEMS"] = { 0.016416, 0.017131 },
  ["MITgcm"] = { 0.050236, 0.19071 },
  ["FOAM box"] = { 0.027882, 0.033422 },
  ["synthetic"] = { 0.22137, 0.28241 },
}

describe("field:prior", function()
  real("maps six forecasts better than the article's prior, with intervals that hold", function()
    local fields, means = { synthetic = Field.read(plume.example("forecast.nc"), "salinity") }, { 1, 1 }
    for _, forecast in ipairs(forecasts.list) do fields[forecast.name] = forecasts.read(support.real(""), forecast) end
    for name, article in pairs(ARTICLE) do
      local past, later = trials.split(fields[name])
      local map = methods.conditioning(past:prior({ quiet = true }))
      local design = { observations = 150, noise = trials.usual_noise(past), seed = 20210527 }
      for water, span in ipairs({ 1, 4 }) do
        local skill = methods.score(map, trials.make(later, span, design))
        local share = skill.crps / article[water]
        assert.is_true(share <= 1.02 and skill.coverage >= 0.88 and skill.coverage <= 0.99,
          ("%s, %d frames: %g of the CRPS, coverage %g"):format(name, span, share, skill.coverage))
        means[water] = means[water] * share ^ (1 / 6)
      end
    end
    assert.is_true(means[1] <= 0.70 and means[2] <= 0.63, table.concat(means, " and "))
  end)
end)
