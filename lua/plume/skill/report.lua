-- The table, the rows and the picture of `plume skill`.
local format = require("plume.format")
local plume = require("plume")

local report = {}

--- The methods in the order of the table, with the article's first.
local METHODS = {
  { key = "article", label = "the article's prior", short = "article" },
  { key = "interpolation", label = "ensemble interpolation", short = "ensemble" },
  { key = "prior", label = "field:prior()", short = "field:prior()" },
}

--- Coverage below this is too poor to pass without a word.
local POOR_COVERAGE = 0.85

---@class Water
---@field name "still"|"moving"
---@field span integer frames that a mission lasts
---@field taper number[]
---@field article Skill
---@field interpolation Skill
---@field prior Skill

---@param metres number
---@return string
local function reach(metres)
  if metres == math.huge then return "any distance" end
  return metres < 1e4 and format.number(metres, 2) .. " m" or format.number(metres / 1000, 2) .. " km"
end

---@param water Water
---@return string
local function score_table(water)
  local rows = { { "", "RMSE", "CRPS", "of the article's", "coverage" } }
  for n, method in ipairs(METHODS) do
    local skill = water[method.key]
    rows[n + 1] = { method.label, ("%#.4g"):format(skill.rmse), ("%#.4g"):format(skill.crps),
      ("%.2f"):format(skill.crps / water.article.crps), ("%.2f"):format(skill.coverage) }
  end
  local heading = water.name == "still" and "Still water" or ("Moving water, missions of %d frames"):format(water.span)
  return ("%s: means over %d trials\n%s\n  The best taper reaches %s sideways and %s in depth."):format(heading,
    #water.prior.trials, format.columns(rows, "lrrrr", "  "), reach(water.taper[1]), reach(water.taper[2]))
end

--- A table for each kind of water, and what the last says of field:prior().
---@param waters Water[]
---@param units? string
---@return string
function report.text(waters, units)
  local parts, last = {}, waters[#waters].prior
  for n, water in ipairs(waters) do parts[n] = score_table(water) end
  parts[#parts + 1] = ("With field:prior(), expect errors of about %s%s, and 95%% intervals that hold %.0f%% of the "
    .. "cells.\n%sThe truth here is the forecast itself, so expect larger errors at sea.")
    :format(format.number(last.rmse, 2), format.units(units), 100 * last.coverage, last.coverage < POOR_COVERAGE
    and "That is too few: the later frames do what the earlier ones did not. A longer forecast may help.\n" or "")
  return table.concat(parts, "\n\n")
end

--- Writes a row for each kind of water and each method.
---@param waters Water[]
---@param path string
function report.write(waters, path)
  local rows = {}
  for _, water in ipairs(waters) do
    for _, method in ipairs(METHODS) do
      local skill = water[method.key]
      rows[#rows + 1] = { water.name, water.span, method.key, #skill.trials, skill.rmse, skill.crps, skill.coverage }
    end
  end
  require("plume.csv").write(path, { "water", "frames", "method", "trials", "rmse", "crps", "coverage" }, rows)
end

--- One score of each method, trial by trial.
---@param water Water
---@param score string
---@param label string
---@return table
local function by_trial(water, score, label)
  local part = { xlabel = "trial", ylabel = label, style = "both", title = water.name .. " water" }
  for n, method in ipairs(METHODS) do
    part[n] = { y = {}, label = method.short }
    for t, scores in ipairs(water[method.key].trials) do part[n].y[t] = scores[score] end
  end
  return part
end

--- The depth of the layer whose errors are largest, and the largest error there of any method.
---@param water Water
---@return number, number
local function worst_layer(water)
  local edges, worst, depth, highest = water.prior.error.grid.edges.z, -1, nil, 0
  for k = 1, #edges - 1 do
    local z = (edges[k] + edges[k + 1]) / 2
    local values, sum, count = water.prior.error:values(), 0, 0
    for cell = k, #values, #edges - 1 do
      if values[cell] == values[cell] then sum, count = sum + values[cell], count + 1 end
    end
    if count > 0 and sum / count > worst then worst, depth = sum / count, z end
  end
  for _, method in ipairs(METHODS) do
    highest = math.max(highest, water[method.key].error:crop({ z = { depth, depth } }):summary().max)
  end
  return depth, highest
end

--- Draws the scores of every trial, over maps of where each method errs in the last kind of water.
---@param waters Water[]
---@param file? string
function report.draw(waters, file)
  local last, parts = waters[#waters], { file = file, columns = file and 3, width = file and 250 }
  for n, water in ipairs(waters) do parts[n] = by_trial(water, "crps", "CRPS") end
  parts[#parts + 1] = by_trial(last, "coverage", "95% coverage")
  local depth, highest = worst_layer(last)
  for _, method in ipairs(METHODS) do
    parts[#parts + 1] = { last[method.key].error, z = depth, colours = "heat", range = { 0, highest }, north = false,
      label = ("RMSE at %s m"):format(format.number(depth, 3)), title = method.short }
  end
  plume.figure(parts)
end

return report
