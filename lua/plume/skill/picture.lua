-- The picture of `plume skill`: every trial's scores, over maps of where the methods err.
local format = require("plume.format")
local methods = require("plume.skill.methods")
local plume = require("plume")

local picture = {}

--- The methods that get a line, since more than four hide each other, and the row of three that get a map.
local PLOTTED = { depths = true, article = true, calibrated = true, prior = true }
local MAPPED = { article = true, calibrated = true, prior = true }

--- One score of some methods, trial by trial.
---@param water Water
---@param score string
---@param label string
---@return table
local function by_trial(water, score, label)
  local part = { xlabel = "trial", ylabel = label, ylog = score == "crps", style = "both", title = water.title }
  for _, method in ipairs(methods.list) do
    if PLOTTED[method.key] then
      local series = { y = {}, label = method.short }
      for t, scores in ipairs(water.scores[method.key].trials) do series.y[t] = scores[score] end
      part[#part + 1] = series
    end
  end
  return part
end

--- The depth of the layer whose errors are largest.
---@param errors Field
---@return number
local function worst_depth(errors)
  local edges, values, worst, depth = errors.grid.edges.z, errors:values(), -1, nil
  for k = 1, #edges - 1 do
    local sum, count = 0, 0
    for cell = k, #values, #edges - 1 do
      if values[cell] == values[cell] then sum, count = sum + values[cell], count + 1 end
    end
    if count > 0 and sum / count > worst then worst, depth = sum / count, (edges[k] + edges[k + 1]) / 2 end
  end
  return depth
end

--- Adds maps of the errors, on one scale, in the layer where those of field:prior() are largest.
---@param parts table
---@param water Water
local function add_maps(parts, water)
  local depth, range = worst_depth(water.scores.prior.error), { 0, 0 }
  for _, method in ipairs(methods.list) do
    if MAPPED[method.key] then
      local errors = water.scores[method.key].error
      range[2] = math.max(range[2], errors:crop({ z = { depth, depth } }):summary().max)
      parts[#parts + 1] = { errors, z = depth, colours = "heat", range = range, north = false,
        label = ("RMSE at %s m"):format(format.number(depth, 3)), title = method.short .. ", " .. water.title }
    end
  end
end

--- Draws the CRPS and the coverage in each kind of water, and the errors in the last.
---@param waters Water[]
---@param file? string
function picture.draw(waters, file)
  local parts = { file = file, columns = file and 3, width = file and 250 }
  for _, water in ipairs(waters) do parts[#parts + 1] = by_trial(water, "crps", "CRPS") end
  for _, water in ipairs(waters) do parts[#parts + 1] = by_trial(water, "coverage", "95% coverage") end
  add_maps(parts, waters[#waters])
  plume.figure(parts)
end

return picture
