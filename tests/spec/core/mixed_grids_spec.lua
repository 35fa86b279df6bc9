describe("arithmetic on fields of two grids", function()
  it("keeps the land of both, and the positions of the one that has them", function()
    local function field(value, dry, positions)
      return Field(Grid({ cells = { 3, 1, 1 }, x = { 0, 3 }, y = { 0, 1 }, z = { 0, 1 }, positions = positions,
        wet = function(x) return x ~= dry end }), value)
    end
    local placed = field(2, 2.5, function(x) return 60, 10 + x / 1e5 end)
    for _, other in ipairs({ field(1, 0.5), field(1) }) do
      local grid = (other + placed).grid
      assert.same({ other.grid.wet[1], true, false }, grid.wet)
      assert.same({ placed.grid:latlon({ 1.5, 0.5, 0.5 }) }, { grid:latlon({ 1.5, 0.5, 0.5 }) })
    end
  end)
end)
