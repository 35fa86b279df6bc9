-- The small problems of expected/small.lua, which were solved with dense algebra.
local dense = require("dense")
local support = require("support")
local cases = dofile("tests/expected/small.lua")

local function largest(list)
  local size = 0
  for _, value in ipairs(list) do size = math.max(size, math.abs(value)) end
  return size
end

for name, case in pairs(cases) do
  describe("the case " .. name, function()
    local grid = Grid({ edges = case.edges, wet = case.wet })
    local model = Model(grid, case.kind, { theta = case.theta, scheme = case.scheme })
    local data = Field(grid, case.data)
    local options = { beta_variance = case.beta_variance }
    if case.covariates then options.covariates = { 1, function(_, _, z) return z end } end

    it("has its log-likelihood", function()
      support.close(case.loglik, model:loglik(data, options), 1e-9)
    end)

    it("has its gradient", function()
      options.gradient = true
      local value, gradient = model:loglik(data, options)
      support.close(case.loglik, value, 1e-9)
      -- The expected figures are finite differences, good to about 1e-6 of the largest.
      support.close(case.gradient, gradient, 1e-5, 1e-3 * largest(case.gradient))
    end)

    it("has its variances", function()
      support.close(case.variance, model:variance():values(), 1e-9)
    end)

    it("has the same variances in the tests' own dense algebra", function()
      local plain = { grid = case, theta = case.theta, basis = { 3, 3, 3 }, scheme = case.scheme }
      local covariance = dense.covariance(plain)
      for cell, variance in ipairs(case.variance) do
        if case.wet[cell] == 1 then support.close(variance, covariance({ cell = cell }, { cell = cell }), 1e-10) end
      end
    end)
  end)
end
