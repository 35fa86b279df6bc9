-- The measures of Table 1. NA has many coefficients for each parameter; its figure is the mean of theirs.
local rmse = {}

--- H does not change when v or ω turns round, so these are compared in absolute value.
local UNSIGNED = { vx = true, vy = true, vz = true, rho1 = true, rho2 = true }

--- A parameter and its coefficients' place in θ.
---@class Parameter
---@field name string
---@field first integer
---@field last integer

---@param labels string[] as Model's
---@return Parameter[]
function rmse.parameters(labels)
  local parameters = {}
  for n, label in ipairs(labels) do
    if label ~= labels[n - 1] then parameters[#parameters + 1] = { name = label, first = n } end
    parameters[#parameters].last = n
  end
  return parameters
end

--- The mean of a parameter's entries in a list like θ.
---@param parameter Parameter
---@param values number[]
---@return number
function rmse.mean(parameter, values)
  local sum = 0
  for n = parameter.first, parameter.last do sum = sum + values[n] end
  return sum / (parameter.last - parameter.first + 1)
end

--- The standard error of the mean of a sample; nil for a single value.
---@param sample number[]
---@return number?
local function standard_error(sample)
  local mean, squares = rmse.mean({ first = 1, last = #sample }, sample), 0
  for _, value in ipairs(sample) do squares = squares + (value - mean) ^ 2 end
  return #sample > 1 and math.sqrt(squares / (#sample - 1) / #sample) or nil
end

--- The RMSE over trials, and its Monte Carlo error by the delta method: with errors e and a coefficient's
--- RMSE R, a trial's influence is the mean of e²/2R over the coefficients.
---@param parameter Parameter
---@param truth number[]
---@param estimates number[][] a θ for each trial
---@return number, number?
function rmse.over_trials(parameter, truth, estimates)
  local fold = UNSIGNED[parameter.name] and math.abs or function(value) return value end
  local function square(theta, n) return (fold(theta[n]) - fold(truth[n])) ^ 2 end
  local roots, influences = {}, {}
  for n = parameter.first, parameter.last do
    local sum = 0
    for _, theta in ipairs(estimates) do sum = sum + square(theta, n) end
    roots[n] = math.sqrt(sum / #estimates)
  end
  for trial, theta in ipairs(estimates) do
    local terms = {}
    for n = parameter.first, parameter.last do terms[n] = roots[n] > 0 and square(theta, n) / (2 * roots[n]) or 0 end
    influences[trial] = rmse.mean(parameter, terms)
  end
  return rmse.mean(parameter, roots), standard_error(influences)
end

return rmse
