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

---@class Comparison
---@field name string the forecast's
---@field units string
---@field waters Water[]
---@field fit Fit that of the article's prior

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

--- A line about the article's fit if it did not converge, or else nothing.
---@param comparison Comparison
---@return string
local function caveat(comparison)
  return comparison.fit.converged and "" or ("\nThe fit of the article's prior to %s ended before it converged (%s).")
    :format(comparison.name, comparison.fit.reason)
end

--- A table for each kind of water, and what the last says of field:prior().
---@param comparison Comparison
---@return string
function report.text(comparison)
  local waters, units = comparison.waters, comparison.units
  local parts, last = {}, waters[#waters].prior
  for n, water in ipairs(waters) do parts[n] = score_table(water) end
  parts[#parts + 1] = ("With field:prior(), expect errors of about %s%s, and 95%% intervals that hold %.0f%% of the "
    .. "cells.\n%sThe truth here is the forecast itself, so expect larger errors at sea.")
    :format(format.number(last.rmse, 2), format.units(units), 100 * last.coverage, last.coverage < POOR_COVERAGE
    and "That is too few: the later frames do what the earlier ones did not. A longer forecast may help.\n" or "")
  return table.concat(parts, "\n\n") .. caveat(comparison)
end

--- A table for each kind of water, with a row for each forecast.
---@param comparisons Comparison[]
---@return string
function report.overview(comparisons)
  local parts, caveats = {}, ""
  for w, kind in ipairs(comparisons[1].waters) do
    local rows, means = { { "" } }, { 1, 1, 1 }
    for m, method in ipairs(METHODS) do table.move({ method.short, "coverage" }, 1, 2, 2 * m, rows[1]) end
    for n, comparison in ipairs(comparisons) do
      local water, row = comparison.waters[w], { comparison.name }
      for m, method in ipairs(METHODS) do
        local skill = water[method.key]
        local share = skill.crps / water.article.crps
        row[2 * m] = m == 1 and ("%#.3g"):format(skill.crps) or ("%.2f"):format(share)
        row[2 * m + 1], means[m] = ("%.2f"):format(skill.coverage), means[m] * share ^ (1 / #comparisons)
      end
      rows[n + 1] = row
    end
    rows[#rows + 1] = { "geometric mean", "", "", ("%.2f"):format(means[2]), "", ("%.2f"):format(means[3]) }
    parts[w] = ("In %s water: the article's CRPS, and the others' as shares of it\n%s")
      :format(kind.name, format.columns(rows, "lrrrrrr", "  "))
  end
  for _, comparison in ipairs(comparisons) do caveats = caveats .. caveat(comparison) end
  return table.concat(parts, "\n\n") .. caveats
end

--- Writes a row for each forecast, kind of water and method.
---@param comparisons Comparison[]
---@param path string
function report.write(comparisons, path)
  local rows = {}
  for _, comparison in ipairs(comparisons) do
    for _, water in ipairs(comparison.waters) do
      for _, method in ipairs(METHODS) do
        local skill = water[method.key]
        rows[#rows + 1] = { comparison.name, water.name, water.span, method.key, #skill.trials, skill.rmse, skill.crps,
          skill.coverage }
      end
    end
  end
  require("plume.csv").write(path, { "forecast", "water", "frames", "method", "trials", "rmse", "crps", "coverage" },
    rows)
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
