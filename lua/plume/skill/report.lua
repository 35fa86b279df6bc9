-- The tables of `plume skill`, as text and as CSV.
local csv = require("plume.csv")
local format = require("plume.format")
local methods = require("plume.skill.methods")

local report = {}

--- Coverage below this is too poor to pass without a word.
local POOR_COVERAGE = 0.85

---@class Comparison
---@field name string the forecast's
---@field units string
---@field waters Water[] still, moving and wrong
---@field fit Fit that of the article's prior

---@param metres number
---@return string
local function distance(metres)
  if metres == math.huge then return "any distance" end
  return metres < 1e4 and format.number(metres, 2) .. " m" or format.number(metres / 1000, 2) .. " km"
end

--- A row for each method that was scored.
---@param scores table<string, Score>
---@return string
local function score_table(scores)
  local rows = { { "", "RMSE", "CRPS", "of the article's", "coverage" } }
  for _, method in ipairs(methods.list) do
    local score = scores[method.key]
    rows[#rows + 1] = score and { method.label, ("%#.4g"):format(score.rmse), ("%#.4g"):format(score.crps),
      ("%.2f"):format(score.crps / scores.article.crps), ("%.2f"):format(score.coverage) }
  end
  return format.columns(rows, "lrrrr", "  ")
end

---@param water Water
---@return string
local function water_table(water)
  return ("%s, missions of %s: means over %d trials\n%s\n  The best taper reaches %s sideways and %s in depth.")
    :format(water.title:gsub("^%l", string.upper), format.count(water.span, "frame"), #water.scores.prior.trials,
      score_table(water.scores), distance(water.taper[1]), distance(water.taper[2]))
end

--- A line about the article's fit if it did not converge, or else nothing.
---@param comparison Comparison
---@return string
local function caveat(comparison)
  return comparison.fit.converged and "" or ("\nThe fit of the article's prior to %s ended before it converged (%s).")
    :format(comparison.name, comparison.fit.reason)
end

--- What to expect of field:prior() in moving water, if the forecast is right and if it is wrong.
---@param comparison Comparison
---@return string
local function expectation(comparison)
  local right, wrong = comparison.waters[2].scores.prior, comparison.waters[3].scores.prior
  local function errors(score) return format.number(score.rmse, 2) .. format.units(comparison.units) end
  local lines = {
    ("With field:prior(), expect errors of about %s if the forecast is right,"):format(errors(right)),
    ("and of about %s if it is as wrong as here."):format(errors(wrong)),
    ("Its 95%% intervals then hold %.0f%% and %.0f%% of the cells."):format(100 * right.coverage, 100 * wrong.coverage),
  }
  if right.coverage < POOR_COVERAGE then
    lines[#lines + 1] = "That is too few: the later frames do what the earlier ones did not. More frames may help."
  elseif wrong.coverage < POOR_COVERAGE then
    lines[#lines + 1] = "The second is too few: the track does not show all that is wrong. More observations may help."
  end
  if wrong.rmse < right.rmse then
    lines[#lines + 1] = "The wrong forecast's errors are the smaller because its water varies less."
  end
  lines[#lines + 1] = "Both truths are made from the forecast itself, so errors at sea may be larger."
  return table.concat(lines, "\n")
end

--- A table for each kind of water, and what they say of field:prior().
---@param comparison Comparison
---@return string
function report.text(comparison)
  local parts = {}
  for n, water in ipairs(comparison.waters) do parts[n] = water_table(water) end
  parts[#parts + 1] = expectation(comparison)
  return table.concat(parts, "\n\n") .. caveat(comparison)
end

---@param mission MissionSkill
---@return string
function report.mission(mission)
  return ("%s, a real mission: a part of the track predicts the rest\n%s\n"
    .. "  The calibrated map from the whole track runs from %.1f to %.1f.")
    :format(mission.name, score_table(mission.scores), mission.map.min, mission.map.max)
end

--- A row for each forecast in the wth kind of water, and one of geometric means.
---@param comparisons Comparison[]
---@param w integer
---@return string
local function overview_table(comparisons, w)
  local rows, last = { { "" } }, #comparisons + 2
  for n, comparison in ipairs(comparisons) do rows[n + 1] = { comparison.name } end
  rows[last] = { "geometric mean" }
  for m, method in ipairs(methods.list) do
    local is_article, mean = method.key == "article", 1
    for n, comparison in ipairs(comparisons) do
      local scores = comparison.waters[w].scores
      local score = scores[method.key]
      local share = score.crps / scores.article.crps
      rows[n + 1][m + 1] = (is_article and "%#.3g, %.2f" or "%.2f, %.2f")
        :format(is_article and score.crps or share, score.coverage)
      mean = mean * share ^ (1 / #comparisons)
    end
    -- The blanks stand for a coverage, and keep the mean under the shares.
    rows[1][m + 1], rows[last][m + 1] = method.short, is_article and "" or ("%.2f      "):format(mean)
  end
  return format.columns(rows, "l" .. ("r"):rep(#methods.list), "  ")
end

--- A table for each kind of water, with a row for each forecast.
---@param comparisons Comparison[]
---@return string
function report.overview(comparisons)
  local parts, caveats = {}, ""
  for w, water in ipairs(comparisons[1].waters) do
    parts[w] = ("%s: the article's CRPS, the others' as shares of it, and each one's coverage\n%s")
      :format(water.title:gsub("^%l", string.upper), overview_table(comparisons, w))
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
      for _, method in ipairs(methods.list) do
        local skill = water.scores[method.key]
        rows[#rows + 1] = { comparison.name, water.name, water.span, method.key, #skill.trials, skill.rmse, skill.crps,
          skill.coverage }
      end
    end
  end
  csv.write(path, { "forecast", "water", "frames", "method", "trials", "rmse", "crps", "coverage" }, rows)
end

--- Writes a row for each mission and method.
---@param missions MissionSkill[]
---@param path string
function report.write_missions(missions, path)
  local rows = {}
  for _, mission in ipairs(missions) do
    for _, method in ipairs(methods.list) do
      local score = mission.scores[method.key]
      rows[#rows + 1] = score and { mission.name, method.key, score.rmse, score.crps, score.coverage }
    end
  end
  csv.write(path, { "mission", "method", "rmse", "crps", "coverage" }, rows)
end

return report
