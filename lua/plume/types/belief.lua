-- How a belief and its small results print, and how they are written.
local class = require("plume.class")
local core = require("plume.core")
local extension = require("plume.extension")
local format = require("plume.format")
local lessons = require("plume.types.lessons")

require("plume.types.field_prior")
require("plume.types.krige")

local ROWS_SHOWN = 12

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

---@param belief Belief
---@return string
local function summary(belief)
  local mean = belief:mean()
  local values, units = mean:summary(), format.units(mean.units)
  local rows = { { "mean", ("%s to %s%s"):format(format.number(values.min), format.number(values.max), units) } }
  local beta = belief.beta
  for n, value in ipairs(beta) do beta[n] = format.number(value) end
  if beta[1] then rows[#rows + 1] = { "beta", beta[ROWS_SHOWN] and #beta .. " coefficients"
    or table.concat(beta, ", ") } end
  describe_parts(belief, rows)
  for _, row in ipairs(lessons(belief, mean)) do rows[#rows + 1] = row end
  local nx, ny, nz = table.unpack(belief.grid.cells)
  local data = belief.observations == 0 and "no observations" or format.count(belief.observations, "observation")
  return format.summary(("Belief%s: %s, %d x %d x %d cells, %s")
    :format(mean.name ~= "mean" and " about " .. mean.name or "", belief.model and belief.model.kind .. " model"
      or "kriged", nx, ny, nz, data), rows)
end

local write_netcdf = core.metatables.Belief.methods.save

---@param belief Belief
---@param path string
local function save(belief, path)
  extension.check(path, { "netCDF" }, "a belief is saved as netCDF, so use .nc")
  write_netcdf(belief, path)
end

class.extend("Belief", { summary = summary, methods = { save = save, write = require("plume.answers.map_file") } })

--- The keys of a prediction that at least one of them has, in the order of their columns.
---@param predictions table[]
---@param keys string[]
---@return string[]
local function known_keys(predictions, keys)
  local known = { "mean", "sd" }
  for _, key in ipairs(keys) do
    for _, prediction in ipairs(predictions) do
      if prediction[key] then
        known[#known + 1] = key
        break
      end
    end
  end
  return known
end

class.extend("Predictions", {
  summary = function(predictions)
    local keys = known_keys(predictions, { "value" })
    local rows = { { "", "mean", "sd", keys[3] and "measured" } }
    for n = 1, math.min(#predictions, ROWS_SHOWN) do
      local found = predictions[n]
      rows[n + 1] = { tostring(n), format.number(found.mean, 5), format.number(found.sd, 3),
        keys[3] and format.number(found.value, 5) }
    end
    if #predictions > ROWS_SHOWN then rows[#rows + 1] = { "..." } end
    return ("Predictions at %s\n%s"):format(format.count(#predictions, "place"), format.columns(rows, "rrrr", "  "))
  end,
  methods = {
    write = function(predictions, path)
      local keys = known_keys(predictions, { "value", "time", "x", "y", "z", "lat", "lon" })
      require("plume.csv").write(path, keys, function(n)
        local found, row = predictions[n], {}
        if not found then return nil end
        for column, key in ipairs(keys) do
          row[column] = key == "time" and found.time and core.format_time(found.time) or found[key]
        end
        return row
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
