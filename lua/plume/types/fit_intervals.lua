-- A fit's uncertainty in users' terms: intervals of its ranges, sd, noise and coefficients, and its AIC.
--
-- Standard errors follow by the delta method. An interval is symmetric in log(v + offset), for the power v of the
-- quantity in which the likelihood stays regular down to 0. So it is logarithmic where the data say much, and still
-- has a useful end where the estimate is at a limit.
local checks = require("plume.types.fit_checks")
local class = require("plume.class")
local core = require("plume.core")
local format = require("plume.format")

local AXES = { "x", "y", "z" }

--- The step of a central difference, in unit-free terms.
local STEP = 1e-5

--- The offset of a squared range, in squared cell widths. The correlation then falls by e in half a cell, and shorter
--- ranges look much alike on the grid.
local RANGE_OFFSET = 2.25

--- A range of so many times the grid's extent is as good as infinite.
local LONGEST_RANGE = 1000

--- The offset of the other quantities, in standard errors. It keeps the coverage at the limit near its level.
local ERRORS_OFFSET = 3

--- With fewer degrees of freedom neither Satterthwaite's approximation nor the series for t holds.
local LEAST_FREEDOM = 3

---@alias Interval { estimate: number, low: number, high: number }

local uncertainty = checks.remembered(core.fit_uncertainty)

---@param model Model
---@param theta number[]
---@return Model
local function with_theta(model, theta)
  return core.Model(model.grid, model.kind, { theta = theta, scheme = model.scheme,
    form = model.kind ~= "SI" and model.form or nil, basis = model.kind == "NA" and model.basis or nil })
end

--- The three ranges and the sd at a place.
---@param model Model
---@param place table
---@return number[]
local function summaries(model, place)
  local summary = model:at(place)
  return { summary.range[1], summary.range[2], summary.range[3], math.sqrt(summary.variance) }
end

--- The gradient in θ of the logarithm of each of those. The noise plays no part.
---@param fit userdata
---@param place table
---@return number[][]
local function log_gradients(fit, place)
  local model, theta, units, gradients = fit.model, fit.model.theta, fit.diagnostics.units, { {}, {}, {}, {} }
  for n = 1, #theta - 1 do
    local own, step = theta[n], STEP * units[(n - 1) * #units // (#theta - 1) + 1]
    theta[n] = own + step
    local above = summaries(with_theta(model, theta), place)
    theta[n] = own - step
    local below = summaries(with_theta(model, theta), place)
    theta[n] = own
    for k, gradient in ipairs(gradients) do gradient[n] = math.log(above[k] / below[k]) / (2 * step) end
  end
  return gradients
end

--- The standard error of a function of θ with this gradient.
---@param fit userdata
---@param gradient number[]
---@return number
local function standard_error(fit, gradient)
  local covariance, size, sum = uncertainty(fit).theta, #fit.model.theta, 0
  for i, left in ipairs(gradient) do
    for j, right in ipairs(gradient) do sum = sum + left * covariance[(i - 1) * size + j] * right end
  end
  return sum >= 0 and math.sqrt(sum) or math.huge
end

--- The interval that is symmetric in log(v + offset), for v = estimate ^ power with the standard error `se`.
---@param estimate number
---@param power number
---@param se number
---@param offset number
---@param z number
---@return Interval
local function interval(estimate, power, se, offset, z)
  if se == 0 then return { estimate = estimate, low = estimate, high = estimate } end
  if se == math.huge then return { estimate = estimate, low = 0, high = math.huge } end
  local shifted = estimate ^ power + offset
  local function limit(sign) return math.max(0, shifted * math.exp(sign * z * se / shifted) - offset) ^ (1 / power) end
  return { estimate = estimate, low = math.min(limit(-1), limit(1)), high = math.max(limit(-1), limit(1)) }
end

--- That of an sd, given the gradient of its logarithm. In open water sd⁻⁴ is κ² det H, but for a factor.
---@param fit userdata
---@param sd number
---@param gradient number[]
---@param z number
---@return Interval
local function sd_interval(fit, sd, gradient, z)
  local se = 4 * sd ^ -4 * standard_error(fit, gradient)
  return interval(sd, -4, se, ERRORS_OFFSET * se, z)
end

--- The exact sd in a cell. A value of 0 there, without noise, has the log-likelihood -log(sd √(2π)).
---@param fit userdata
---@param place table
---@param z number
---@return Interval
local function exact_sd(fit, place, z)
  local theta, x, y, depth = fit.model.theta, fit.model.grid:centre(place)
  theta[#theta] = math.huge
  local loglik, gradient = with_theta(fit.model, theta):loglik(core.Track({ { x, y, depth, 0 } }),
    { gradient = true, covariates = {} })
  return sd_interval(fit, math.exp(-loglik) / math.sqrt(2 * math.pi), gradient, z)
end

--- The quantile of Student's t that matches the normal's z, by Fisher's series.
---@param z number
---@param freedom number
---@return number
local function student(z, freedom)
  return z + (z ^ 3 + z) / (4 * freedom) + (5 * z ^ 5 + 16 * z ^ 3 + 3 * z) / (96 * freedom ^ 2)
    + (3 * z ^ 7 + 19 * z ^ 5 + 17 * z ^ 3 - 15 * z) / (384 * freedom ^ 3)
end

--- A coefficient's variance is itself estimated, so it takes t with Satterthwaite's degrees of freedom.
---@param fit userdata
---@param z number
---@return Interval[]
local function coefficients(fit, z)
  local known, beta, size, intervals = uncertainty(fit), fit.beta, #fit.model.theta, {}
  for n, estimate in ipairs(beta) do
    local variance = known.beta[(n - 1) * #beta + n]
    local spread = standard_error(fit, table.move(known.beta_gradients, (n - 1) * size + 1, n * size, 1, {}))
    local half = student(z, math.max(LEAST_FREEDOM, 2 * (variance / spread) ^ 2)) * math.sqrt(variance)
    intervals[n] = { estimate = estimate, low = estimate - half, high = estimate + half }
  end
  for _, n in ipairs(core.fit_inputs(fit).beta_variance and {} or core.fit_collinear(fit)) do
    intervals[n].low, intervals[n].high = -math.huge, math.huge
  end
  return intervals
end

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
  local place, z = options.place or typical_place(model), core.normal_quantile((1 + level) / 2)
  local i, j, k = grid:locate(place)
  if not i or not grid.wet[((j - 1) * grid.cells[1] + i - 1) * grid.cells[3] + k] then
    core.fail(who .. ": the place is outside the grid or on land")
  end
  if not fit.converged then core.warn(who .. ": the fit has not converged, so its intervals may mislead") end

  local estimates, gradients, range = summaries(model, place), log_gradients(fit, place), {}
  for n, axis in ipairs(AXES) do
    local edges = grid.edges[axis]
    local se = #edges > 2 and 2 * estimates[n] ^ 2 * standard_error(fit, gradients[n]) or math.huge
    local extent = edges[#edges] - edges[1]
    range[axis] = interval(estimates[n], 2, se, RANGE_OFFSET * (extent / (#edges - 1)) ^ 2, z)
    if range[axis].high > LONGEST_RANGE * extent then range[axis].high = math.huge end
  end
  local noise_se = uncertainty(fit).noise_se
  return setmetatable({
    level = level,
    place = { grid:metres(place) },
    model = model,
    range = range,
    sd = sd_interval(fit, estimates[4], gradients[4], z),
    exact_sd = exact_sd(fit, place, z),
    noise = interval(model.noise, 2, noise_se, ERRORS_OFFSET * noise_se, z),
    beta = coefficients(fit, z),
  }, core.metatables.Intervals)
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
    effective_parameters = function(fit) return uncertainty(fit).parameters end,
    aic = function(fit) return 2 * (uncertainty(fit).parameters - uncertainty(fit).loglik) end,
  },
})
