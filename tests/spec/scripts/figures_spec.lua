local core = require("plume.core")
local diagrams = require("plume.study.diagrams")
local support = require("support")
local truth = require("plume.study.truth")

local it_with_data = support.with_real_data(it, pending)

local function figures(...)
  local out = support.folder()
  local status, output, errors = support.plume("figures", "--quiet", "--cells", "8", "--out", out, ...)
  assert(status == 0, errors)
  return out, output
end

describe("plume figures", function()
  it("draws all nine from the example", function()
    local out, count = figures("--coarsen", "3,3,1", "--z", "0,3"), 0
    for _, name in ipairs(core.list_folder(out)) do
      if name:find("%.png$") then
        count = count + 1
        assert.equal("\137PNG", support.read(out .. "/" .. name):sub(1, 4))
      end
    end
    assert.equal(9, count)
  end)

  it("leaves out what it has no data for, and never mixes a user's files with the example", function()
    local mean, file = support.temporary("mean.nc"), support.temporary("parameters.lua")
    local grid = truth.grid(4)
    local models = truth.models(grid)
    Field(grid, function(x) return x end, { name = "salinity" }):write(mean)
    support.write(file, ("return { SA = { %s }, NA = { %s } }")
      :format(table.concat(models.SA.theta, ","), table.concat(models.NA.theta, ",")))
    local out, output = figures("--mean", mean, "--parameters", file, "--format", "pdf")
    assert.same({ ".plume-results", "figure1_ellipsoid.pdf", "figure2_splines.pdf", "figure3_basis.pdf",
      "figure4_vortex.pdf",
      "figure7_prior_NA.pdf", "figureS3_prior_SA.pdf" }, core.list_folder(out))
    assert.matches("Figures 8 and 9 are left out", output)
    assert.equal(2, (support.plume("figures", "--out", out, "--mean", mean)))
    assert.equal(2, (support.plume("figures", "--out", out, "--parameters", file)))
  end)

  it("has the splines of the closed form, and an ellipsoid with semi-axes sqrt(lambda) / kappa", function()
    local splines = diagrams.splines(3)
    local middle = (#splines.x + 1) // 2
    support.close({ 1, 1 / 8, 3 / 4, 1 / 8 },
      { splines[1].y[1], splines[1].y[middle], splines[2].y[middle], splines[3].y[middle] }, 1e-12)
    local function peak(coefficient) return diagrams.basis_function(truth.grid(3), coefficient):get{ 20, 20, 20 } end
    support.close({ (3 / 4) ^ 3, 3 / 4 / 8 / 8 }, { peak(14), peak(4) }, 1e-12)
    local part = diagrams.ellipsoid(Model(truth.grid(3), "SA", { kappa2 = 4, gamma = 1, v = { 0, math.sqrt(8), 0 } }))
    assert.same({ "v1: 1.50 m", "v2: 0.50 m" }, { part[2].label, part[3].label })
  end)

  it_with_data("gives the scores of the article's mission", function()
    local out = figures("--mean", support.real("nidelva/mean.nc"), "--track", support.real("nidelva/mission.csv"),
      "--parameters", support.real("nidelva/parameters.lua"), "--format", "svg")
    local expected, saved = dofile("tests/expected/nidelva.lua"), support.read(out .. "/figure9_scores.csv")
    for _, kind in ipairs({ "SA", "NA" }) do
      local found = {}
      for value in saved:gmatch("\n" .. kind .. ",[^,]+,%d+,([^,]+)") do found[#found + 1] = tonumber(value) end
      support.close(expected[kind].all_orders.rmse, found, 1e-4)
    end
  end)
end)
