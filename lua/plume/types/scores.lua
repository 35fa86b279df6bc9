-- `evaluate`, and how its scores print and are written.
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local scores = {}

local LISTS = { "rmse", "rmse_sd", "crps", "crps_sd", "coverage", "coverage_sd" }

--- 95% intervals that hold less than this share are too narrow to pass without a word.
local POOR_COVERAGE = 0.85

---@class Scores
---@field fractions number[]
---@field counts integer[]
---@field models table<string, table<string, number[]>> the lists by name, for each model
---@field names string[] those of the models, sorted
---@field calibrated table<string, boolean|"scale">
---@field observations integer
---@field segments integer
---@field orders integer|"all"
---@field noise number|"sd"

--- The keys of a table, in the order of their text.
---@param named table
---@return any[]
function scores.sorted_names(named)
  local names = {}
  for name in pairs(named) do names[#names + 1] = name end
  table.sort(names, function(a, b) return tostring(a) < tostring(b) end)
  return names
end

---@param list number[]
---@return number
function scores.mean(list)
  local sum = 0
  for _, value in ipairs(list) do sum = sum + value end
  return sum / #list
end

--- The line that points to `calibrate`, if the coverage calls for it.
---@param name any
---@param coverage number
---@return string?
function scores.advice(name, coverage)
  if coverage >= POOR_COVERAGE then return nil end
  return ("%s's 95%% intervals hold only %.0f%%. Try {calibrate = true}, which learns from the errors so far.")
    :format(name, 100 * coverage)
end

---@param result Scores
---@return string
local function heading(result)
  local orders = result.orders == "all" and "all orders" or format.count(result.orders, "order")
  local calibrated = {}
  for _, name in ipairs(result.names) do
    if result.calibrated[name] then calibrated[#calibrated + 1] = tostring(name) end
  end
  return ("Scores on %s in %s, %s, noise %s%s"):format(format.count(result.observations, "observation"),
    format.count(result.segments, "segment"), orders,
    result.noise == "sd" and "from each row's sd" or format.number(result.noise, 3),
    calibrated[1] and "; calibrated: " .. table.concat(calibrated, ", ") or "")
end

--- A row for each fraction and one for the mean; for each score, a column a model.
---@param result Scores
---@return string
local function score_table(result)
  local rows, last = { { "", "" }, { "observed", "count" } }, #result.fractions + 3
  for n, fraction in ipairs(result.fractions) do
    rows[n + 2] = { format.number(100 * fraction) .. "%", tostring(result.counts[n]) }
  end
  rows[last] = { "mean", "" }
  for _, score in ipairs({ "RMSE", "CRPS", "coverage" }) do
    local size = scores.mean(result.models[result.names[1]][score:lower()])
    local style = (score == "coverage" or size >= 0.1 and size < 1000) and "%.3f" or "%#.3g"
    for m, name in ipairs(result.names) do
      local list, gap = result.models[name][score:lower()], m == 1 and "  " or ""
      table.insert(rows[1], m == 1 and score or "")
      table.insert(rows[2], gap .. tostring(name))
      for n, value in ipairs(list) do table.insert(rows[n + 2], gap .. style:format(value)) end
      table.insert(rows[last], gap .. style:format(scores.mean(list)))
    end
  end
  return format.columns(rows, ("r"):rep(#rows[2]), "  ")
end

---@param result Scores
---@return string
local function summary(result)
  local lines, best_name, best = { heading(result), score_table(result) }, nil, -1
  for _, name in ipairs(result.names) do
    local coverage = scores.mean(result.models[name].coverage)
    if not result.calibrated[name] and scores.advice(name, coverage) and coverage > best then
      best_name, best = name, coverage
    end
  end
  lines[#lines + 1] = best_name and scores.advice(best_name, best)
  if result.segments == 1 then lines[#lines + 1] = "One segment has one order; track:split{count = 9} makes more." end
  return table.concat(lines, "\n")
end

---@param result Scores
---@param path string
local function write(result, path)
  local rows = {}
  for _, name in ipairs(result.names) do
    for n, fraction in ipairs(result.fractions) do
      local row = { name, fraction, result.counts[n] }
      for _, list in ipairs(LISTS) do row[#row + 1] = result.models[name][list][n] end
      rows[#rows + 1] = row
    end
  end
  require("plume.csv").write(path, { "model", "fraction", "count", table.unpack(LISTS) }, rows)
end

local Scores = class.extend("Scores", { summary = summary, methods = { write = write } })

--- The fractions as they were given, and in increasing order.
---@param given any
---@return number[], number[]
local function read_fractions(given)
  local fractions = {}
  if given == nil then
    for n = 1, 19 do fractions[n] = n / 20 end
  elseif type(given) == "table" and #given > 0 then
    table.move(given, 1, #given, 1, fractions)
  else
    core.type_error("evaluate", "fractions", "a list such as {0.25, 0.5}", given)
  end
  for n = 1, given and #given or 0 do
    if type(given[n]) ~= "number" or not (given[n] >= 0 and given[n] < 1) then
      core.type_error("evaluate", "each fraction", "at least 0 and less than 1", given[n])
    end
  end
  local sorted = table.move(fractions, 1, #fractions, 1, {})
  table.sort(sorted)
  return fractions, sorted
end

---@param beliefs any
---@return table<any, Belief>
local function read_beliefs(beliefs)
  if class.name(beliefs) == "Belief" then return { [beliefs.model and beliefs.model.kind or "kriged"] = beliefs } end
  if type(beliefs) ~= "table" or class.name(beliefs) or not next(beliefs) then
    core.type_error("evaluate", "the first argument", "beliefs by name, such as {NA = model:prior(mean)}", beliefs)
  end
  for name, belief in pairs(beliefs) do
    if class.name(belief) ~= "Belief" then
      core.type_error("evaluate", tostring(name), "a Belief, such as model:prior(mean)", belief)
    end
  end
  return beliefs
end

---@param beliefs table<string, Belief>|Belief
---@param track Track
---@param options? table
---@return Scores
function scores.evaluate(beliefs, track, options)
  options = core.options("evaluate", options, { "orders", "fractions", "noise", "seed", "calibrate" })
  beliefs = read_beliefs(beliefs)
  local fractions, sorted = read_fractions(options.fractions)
  local names, labels, listed = scores.sorted_names(beliefs), {}, {}
  for n, name in ipairs(names) do labels[n], listed[n] = tostring(name), beliefs[name] end
  local found = core.evaluate(labels, listed, track, sorted,
    { orders = options.orders, noise = options.noise, seed = options.seed, calibrate = options.calibrate })

  local function as_given(list)
    local by_fraction, ordered = {}, {}
    for n, fraction in ipairs(sorted) do by_fraction[fraction] = list[n] end
    for n, fraction in ipairs(fractions) do ordered[n] = by_fraction[fraction] end
    return ordered
  end
  local models, calibrated = {}, {}
  for n, name in ipairs(names) do
    models[name], calibrated[name] = {}, options.calibrate or options.calibrate == nil and listed[n].calibrated
    for _, list in ipairs(LISTS) do models[name][list] = as_given(found[n][list]) end
  end
  return setmetatable({
    fractions = fractions, counts = as_given(found.counts), models = models, names = names, calibrated = calibrated,
    observations = found.observations, segments = track.segments, noise = found.noise,
    orders = found.orders == 0 and "all" or found.orders,
  }, Scores)
end

return scores
