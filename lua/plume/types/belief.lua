-- How a belief and its small results print, and how they are written.
local class = require("plume.class")
local core = require("plume.core")
local extension = require("plume.extension")
local format = require("plume.format")

require("plume.types.field_prior")

local ROWS_SHOWN = 12

--- Errors this much larger or smaller than predicted are worth a word.
local NOTABLE_RATIO = 1.5

--- Adds the rows about the ensemble and about time.
---@param belief Belief
---@param rows string[][]
local function describe_parts(belief, rows)
  local times = belief.mean_times
  rows[#rows + 1] = times and { "prior mean", ("follows %s, %s to %s%s"):format(format.count(#times, "frame"),
    core.format_time(times[1]), core.format_time(times[#times]), belief.time and "" or "; above is their average") }
  rows[#rows + 1] = belief.share and { "ensemble", ("%s, with a share of %s")
    :format(format.count(belief.members, "frame"), format.number(belief.share, 3)) }
  rows[#rows + 1] = belief.memory and { "memory", format.duration(belief.memory) }
  if belief.time and (belief.memory or times) then rows[#rows + 1] = { "time", core.format_time(belief.time) } end
end

--- Adds the rows about the size of the errors.
---@param belief Belief
---@param rows string[][]
---@param units string
local function describe_calibration(belief, rows, units)
  local ratio, weights = math.sqrt(belief.scale), belief.weights
  if belief.calibrated and belief.observations == 0 then
    rows[#rows + 1] = { "calibrated", "by the observations to come" }
  elseif belief.calibrated then
    local text = "the model's sd is multiplied by " .. format.number(weights and math.sqrt(weights.model) or ratio, 3)
    local ensemble = weights and weights.ensemble
    rows[#rows + 1] = { "calibrated",
      text .. (ensemble and ", and the ensemble's by " .. format.number(math.sqrt(ensemble), 3) or "") }
    rows[#rows + 1] = belief.shift > 0 and { "shift", ("the prior's mean may be off by %s%s along the track")
      :format(format.number(belief.shift, 2), units) } or nil
  elseif math.max(ratio, 1 / ratio) > NOTABLE_RATIO then
    rows[#rows + 1] = { "errors", ("%s times the size that the model expects; condition with {calibrate = true}")
      :format(format.number(ratio, 3)) }
  end
end

---@param belief Belief
---@return string
local function summary(belief)
  local mean = belief:mean()
  local values, units = mean:summary(), format.units(mean.units)
  local rows = { { "mean", ("%s to %s%s"):format(format.number(values.min), format.number(values.max), units) } }
  local beta = belief.beta
  for n, value in ipairs(beta) do beta[n] = format.number(value) end
  if beta[1] then rows[#rows + 1] = { "beta", table.concat(beta, ", ") } end
  describe_parts(belief, rows)
  describe_calibration(belief, rows, units)
  local nx, ny, nz = table.unpack(belief.grid.cells)
  local data = belief.observations == 0 and "no observations" or format.count(belief.observations, "observation")
  return format.summary(("Belief%s: %s model, %d x %d x %d cells, %s")
    :format(mean.name ~= "mean" and " about " .. mean.name or "", belief.model.kind, nx, ny, nz, data), rows)
end

local write_netcdf = core.metatables.Belief.methods.save

---@param belief Belief
---@param path string
local function save(belief, path)
  extension.check(path, { "netCDF" }, "a belief is saved as netCDF, so use .nc")
  write_netcdf(belief, path)
end

class.extend("Belief", { summary = summary, methods = { save = save } })

class.extend("Predictions", {
  summary = function(predictions)
    local rows = { { "", "mean", "sd" } }
    for n = 1, math.min(#predictions, ROWS_SHOWN) do
      rows[n + 1] = { tostring(n), format.number(predictions[n].mean, 5), format.number(predictions[n].sd, 3) }
    end
    if #predictions > ROWS_SHOWN then rows[#rows + 1] = { "..." } end
    return ("Predictions at %s\n%s"):format(format.count(#predictions, "place"), format.columns(rows, "rrr", "  "))
  end,
  methods = {
    write = function(predictions, path)
      require("plume.csv").write(path, { "mean", "sd" }, function(n)
        return predictions[n] and { predictions[n].mean, predictions[n].sd }
      end)
    end,
  },
})

class.extend("MapScores", {
  summary = function(scores)
    return format.summary("Scores of a map against the truth", {
      { "RMSE", format.number(scores.rmse) },
      { "CRPS", format.number(scores.crps) },
      { "coverage", ("%.3f of the volume is within its 95%% interval"):format(scores.coverage) },
      scores.misclassified and { "misclassified", format.number(scores.misclassified) .. " m3" },
    })
  end,
  methods = {
    write = function(scores, path)
      require("plume.csv").write(path, { "rmse", "crps", "coverage", "misclassified" },
        { { scores.rmse, scores.crps, scores.coverage, scores.misclassified } })
    end,
  },
})
