local support = require("support")

describe("Grid", function()
  local grid = Grid({ edges = { x = { 0, 1, 3 }, y = { 10, 20, 30, 40 }, z = { 0, 0.5 } },
    wet = function(x, y) return x > 1 or y > 20 end })

  it("takes its positions from a function", function()
    local options = { cells = { 3, 3, 1 }, x = { 0, 300 }, y = { 0, 300 }, z = { 0, 1 },
      positions = function(x, y) return 60 + y / 1e5, 5 + x / 1e5 end }
    support.close({ 60.0025, 5.0005 }, { Grid(options):latlon({ 50, 250, 0 }) }, 1e-12)
    options.positions = function() return 91, 0 end
    support.fails("not on Earth", Grid, options)
  end)

  it("counts cells and water", function()
    assert.same({ 2, 3, 1 }, grid.cells)
    assert.same({ false, true, true, true, true, true }, grid.wet)
    assert.equal(5, grid.wet_cells)
  end)

  it("locates places, the outer faces included", function()
    assert.same({ 2, 3, 1 }, { grid:locate({ 3, 40, 0 }) })
    assert.same({ 2, 2, 1 }, { grid:locate({ x = 1, y = 20, depth = 0.1 }) })
    assert.same({ 2, 15, 0.25 }, { grid:centre({ i = 2, j = 1, k = 1 }) })
    assert.is_nil(grid:locate({ 3.01, 15, 0 }))
    assert.is_nil(grid:locate({ i = 3, j = 1, k = 1 }))
  end)

  it("names what is wrong", function()
    local unit = { 0, 1 }
    support.fails('did you mean "cells"', Grid, { cels = { 1, 1, 1 } })
    support.fails("x edges must be finite and increase", Grid, { edges = { x = { 1, 0 }, y = unit, z = unit } })
    support.fails("are free", Grid, { cells = { 1e5, 1e5, 1e4 }, x = unit, y = unit, z = unit })
    support.fails("every cell is land", Grid, { edges = { x = unit, y = unit, z = unit }, wet = { 0 } })
    support.fails("call it with a colon", function() grid.locate({ 1, 1, 1 }) end)
    support.fails("no latitudes", function() grid:locate({ lat = 63, lon = 10, depth = 0 }) end)
    support.fails("does not change", function() grid.cells = 1 end)
  end)
end)
