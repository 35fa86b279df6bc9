-- track:krige() on synthetic samples that fill very many cells.
local sparse = require("plume.types.krige.sparse")
local support = require("support")

local NOISE = 0.1

--- Noisy samples of a short-ranged field, a broad wave and a profile; those in a square gap are kept apart.
local function survey(cells)
  local grid = Grid({ cells = cells, x = { 0, cells[1] }, y = { 0, cells[2] }, z = { 0, cells[3] } })
  local values = Model(grid, "SA", { sd = 0.5, range = { 8, 6, 3 }, noise = NOISE })
    :sample(1, { seed = 1, noise = true }):values()
  local seen, hidden = { name = "salinity", units = "g/kg" }, {}
  for n, value in ipairs(values) do
    local x, y, z = (n - 1) // cells[3] % cells[1] + 0.5, (n - 1) // (cells[3] * cells[1]) + 0.5, (n - 1) % cells[3]
      + 0.5
    local in_gap = math.abs(x / cells[1] - 0.3) < 0.15 and math.abs(y / cells[2] - 0.5) < 0.15
    table.insert(in_gap and hidden or seen, { x, y, z, 20 + z ^ 2 + 3 * math.sin(5 * x / cells[1]) + value })
  end
  return grid, seen, Track(hidden)
end

local function check_gap(belief, hidden)
  local squares, inside = 0, 0
  for _, one in ipairs(belief:predict(hidden, { noise = true })) do
    squares = squares + (one.value - one.mean) ^ 2
    inside = inside + (math.abs(one.value - one.mean) < 1.96 * one.sd and 1 or 0)
  end
  -- Knowing the wave and the profile, and nothing else, leaves an error of 0.5 to 0.6.
  assert.is_true(math.sqrt(squares / #hidden) < 0.7, math.sqrt(squares / #hidden))
  assert.is_true(inside / #hidden > 0.9, inside / #hidden)
end

describe("track:krige of very many samples", function()
  it("fills a gap in an image, without its gross errors and repeated rows, as an ordinary belief", function()
    local grid, seen, hidden = survey({ 120, 115, 1 })
    local count = #seen
    seen[500][4] = 9999
    table.move(seen, 1001, count, count + 1)
    local belief = Track(seen):krige({ grid = grid })
    assert.same({ "SA", count - 1, 0 }, { belief.model.kind, belief.observations, belief.bounds[1] })
    assert.same({ "salinity", "g/kg" }, { belief:mean().name, belief:mean().units })
    assert.near(NOISE, belief.noise, 0.03)
    check_gap(belief, hidden)

    local place, path = { 36.5, 57.5, 0.5 }, support.temporary("image.nc")
    local before = belief:predict({ place })[1]
    belief:save(path)
    assert.near(before.mean, Belief.load(path):predict({ place })[1].mean, 1e-6)
    assert.is_true(belief:condition(hidden, { noise = NOISE }):predict({ place })[1].sd < before.sd / 2)
    assert.is_true(belief:assess(belief:plan({ start = place, minutes = 0.5, effort = 0.1 })).observations > 0)
  end)

  it("fills a gap in layers, and obeys noise and bounds", function()
    local grid, seen, hidden = survey({ 70, 64, 3 })
    local belief = Track(seen):krige({ grid = grid, noise = NOISE, bounds = { 0, 30 } })
    assert.same({ "SA", { 0, 30 } }, { belief.model.kind, belief.bounds })
    assert.near(NOISE, belief.noise, 1e-12)
    assert.is_true(belief:mean():summary().max <= 30)
    check_gap(belief, hidden)
  end)

  it("is for samples that fill many cells, where time plays no part and the factor is affordable", function()
    local grid, seen = survey({ 120, 115, 1 })
    local function over(cells) return Grid({ cells = cells, x = { 0, 120 }, y = { 0, 115 }, z = { 0, 1 } }) end
    assert.is_true(sparse.suits(Track(seen), grid, {}))
    assert.is_false(sparse.suits(Track(seen), grid, { memory = 3600 }))
    assert.is_false(sparse.suits(Track(seen), over({ 60, 60, 1 }), {}))
    assert.is_false(sparse.suits(Track(seen), over({ 120, 115, 15 }), {}))
    for n, row in ipairs(seen) do row.time = n end
    assert.is_false(sparse.suits(Track(seen), grid, {}))
    assert.is_true(sparse.suits(Track(seen), grid, { memory = false }))
  end)
end)
