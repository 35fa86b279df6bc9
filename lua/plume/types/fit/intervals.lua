-- A fit's uncertainty in users' terms: intervals of its ranges, sd, noise and coefficients, and its AIC.
local checks = require("plume.types.fit.checks")
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local AXES = { "x", "y", "z" }

--- The wet cell whose exact sd is the median.
---@param model Model
---@return table
local function typical_place(model)
  local variances, cells = model:variance():values(), {}
  for cell, variance in ipairs(variances) do cells[#cells + 1] = variance == variance and cell or nil end
  table.sort(cells, function(a, b) return variances[a] < variances[b] or variances[a] == variances[b] and a < b end)
  return checks.place_of(model.grid, cells[(#cells + 1) // 2])
end

---@param fit userdata
---@param options? { level: number, place: table }
---@return table
local function intervals(fit, options)
  local who, model, grid = "Fit:intervals", fit.model, fit.model.grid
  options = core.options(who, options, { "level", "place" })
  local level = options.level == nil and 0.95 or options.level
  if type(level) ~= "number" or not (level > 0 and level < 1) then
    core.type_error(who, "level", "between 0 and 1, such as 0.95", level)
  end
  local place = options.place or typical_place(model)
  local i, j, k = grid:locate(place)
  if not i or not grid.wet[((j - 1) * grid.cells[1] + i - 1) * grid.cells[3] + k] then
    core.fail(who .. ": the place is outside the grid or on land")
  end
  if not fit.converged then core.warn(who .. ": the fit has not converged, so its intervals may mislead") end

  local result = core.fit_intervals(fit, place, level)
  result.level, result.place, result.model = level, { grid:metres(place) }, model
  return setmetatable(result, core.metatables.Intervals)
end

--- A row for each interval: its name, the estimate, and the two ends.
---@param result table
---@return any[][]
local function rows_of(result)
  local rows = {}
  local function add(name, found) rows[#rows + 1] = { name, found.estimate, found.low, found.high } end
  for n, axis in ipairs(AXES) do
    if result.model.grid.cells[n] > 1 then add("range." .. axis, result.range[axis]) end
  end
  for _, name in ipairs({ "sd", "exact_sd", "noise" }) do add(name, result[name]) end
  for n, found in ipairs(result.beta) do add(("beta[%d]"):format(n), found) end
  return rows
end

class.extend("Intervals", {
  summary = function(result)
    local rows, place, unbounded = rows_of(result), {}, false
    for _, row in ipairs(rows) do
      unbounded = unbounded or row[4] == math.huge
      local digits = checks.digits_to_show(row[2], row[4] - row[3])
      for n = 2, 4 do row[n] = format.number(row[n], digits) end
    end
    table.insert(rows, 1, { "", "estimate", "low", "high" })
    for n, metres in ipairs(result.place) do place[n] = format.number(metres) end
    return ("%g%% intervals, %sat {%s}\n%s%s"):format(100 * result.level,
      result.model.kind == "NA" and "" or "with the exact sd ", table.concat(place, ", "),
      format.columns(rows, "lrrr", "  "), unbounded and "\n  Where an end is inf, the data set no limit." or "")
  end,
  methods = {
    write = function(result, path)
      require("plume.csv").write(path, { "quantity", "estimate", "low", "high" }, rows_of(result))
    end,
  },
})

class.extend("Fit", {
  methods = { intervals = intervals },
  properties = {
    effective_parameters = function(fit) return (select(2, core.fit_aic(fit))) end,
    aic = function(fit) return (core.fit_aic(fit)) end,
  },
})
