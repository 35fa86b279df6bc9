-- The values are those that release 0.1.0 draws.
local support = require("support")

describe("a seed gives the sample that it always gave", function()
  local grid = Grid({ cells = { 20, 14, 3 }, x = { 0, 20 }, y = { 0, 14 }, z = { 0, 3 } })
  local function model(scheme) return Model(grid, "SI", { kappa2 = 0.5, gamma = 1, scheme = scheme }) end
  local function draw(source) return source:sample(1, { seed = 1 }):get({ 5.5, 5.5, 1.5 }) end

  it("of a model in either scheme", function()
    support.close({ 0.0565227710754, -0.165499171107 }, { draw(model()), draw(model("published")) }, 1e-10)
  end)

  it("of a belief that has seen every cell", function()
    local rows = {}
    for n = 1, 840 do rows[n] = { n % 20 + 0.5, n // 20 % 14 + 0.5, n // 280 % 3 + 0.5, 0 } end
    support.close(-0.0856031364939, draw(model():prior(0):condition(Track(rows), { noise = 1, calibrate = false })),
      1e-10)
  end)
end)
