-- The benchmark's line for what comes before a fit.
local plume = require("plume")

--- So many samples for each cell of the mission's grid make a million.
local SAMPLES_PER_CELL = 50

--- The variance of a uniform number, which is the semivariance of independent ones at every lag.
local UNIFORM_VARIANCE = 1 / 12

return {
  {
    work = "variogram of a million scattered samples",
    prepare = function(context)
      local rows = {}
      math.randomseed(context.seed)
      for n = 1, SAMPLES_PER_CELL * context.model.grid.wet_cells do
        rows[n] = { 1440 * math.random(), 1440 * math.random(), 10 * math.random(), math.random() }
      end
      local track = plume.Track(rows)
      return function() return track:variogram() end, function(variogram)
        local pairs_used, worst = 0, 0
        for _, part in ipairs(variogram.parts) do
          for bin, count in ipairs(part.pairs) do
            pairs_used, worst = pairs_used + count, math.max(worst, math.abs(part.gamma[bin] / UNIFORM_VARIANCE - 1))
          end
        end
        return worst < 0.1, ("%.2g pairs, within %.1f%% of the truth"):format(pairs_used, 100 * worst)
      end
    end,
  },
}
