local support = require("support")
local close, fails = support.close, support.fails
local NaN = 0 / 0

local function row(count, wet)
  return Grid({ cells = { count, 1, 1 }, x = { 0, count }, y = { 0, 1 }, z = { 0, 1 }, wet = wet })
end

local function run(code) return support.plume(support.write(support.temporary("script.lua"), code)) end

local function linear(x, y, z) return 1 + 2 * x - y + 10 * z end

local box = Grid({ edges = { x = { 0, 1, 3, 4, 8, 9 }, y = { 0, 2, 4, 6 }, z = { 0, 1, 4 } } })

describe("Field", function()
  it("carries a name, units and times", function()
    local field = Field(row(1), { { 1 }, { 2 } }, { name = "salt", units = "psu", times = { 0, "1970-01-01T01:00Z" } })
    assert.same({ "salt", "psu", { 0, 3600 } }, { field.name, field.units, field.times })
    local other = field:label({ units = "g/kg" })
    assert.same({ "salt", "g/kg", { 0, 3600 }, "psu" }, { other.name, other.units, other.times, field.units })
    assert.is_nil(Field(box, 1).times)
  end)

  it("refuses bad sources and times", function()
    fails("frame 2[1] is infinite", Field, row(1), { { 1 }, { math.huge } })
    fails("finite number", Field, box, -math.huge)
    fails("finite number", Field, box, function() return 1 / 0 end)
    fails("for one frame give {values}", Field, row(2), { 1, 2 })
    fails("each of the 2 frames, not 1", Field, row(1), { { 1 }, { 2 } }, { times = { 5 } })
    fails("times[2]", Field, row(1), { { 1 }, { 2 } }, { times = { 5, 5 } })
  end)

  it("gives the value at a place", function()
    assert.equal(linear(2, 3, 2.5), Field(box, linear):get({ 1.2, 3.9, 2 }))
    assert.equal(4, Field(row(2), { { 1, 2 }, { 3, 4 } }):get({ i = 2, j = 1, k = 1 }, 2))
    fails("outside the grid", function() return Field(box, 1):get({ 10, 0, 0 }) end)
  end)

  it("prints a summary", function()
    local field = Field(row(2), { { 1, 2 }, { 3, NaN } }, { name = "salt", units = "psu", times = { 0, 600 } })
    local text = tostring(field)
    for _, part in ipairs({ "salt", "2 x 1 x 1 cells", "2 frames", "1 to 3 psu", "1 missing", "1970-01-01" }) do
      assert.truthy(text:find(part, 1, true), part)
    end
    assert.truthy(tostring(Field(box, NaN)):find("none"))
  end)
end)

describe("a field over its frames", function()
  local field = Field(row(3), { { 1, NaN, NaN }, { 2, 5, NaN }, { 6, NaN, NaN } }, { times = { 0, 10, 20 } })

  it("is sliced with its times", function()
    assert.same({ 10, 20 }, field:slice(2).times)
    close({ 2, 5, NaN }, field:slice(2, 2):values(), 0)
    fails("the last frame", field.slice, field, 2, 1)
  end)

  it("has statistics that leave missing values out", function()
    close({ 3, 5, NaN }, field:mean():values(), 1e-15)
    close({ math.sqrt(7), NaN, NaN }, field:sd():values(), 1e-15)
    close(math.sqrt(7), (field + 1e9):sd():values()[1], 1e-7)
    local s = field:summary()
    close({ 4, 1, 3.5, 6, math.sqrt(17 / 3) }, { s.count, s.min, s.mean, s.max, s.sd }, 1e-15)
    fails("at least two", field.sd, field:mean())
  end)
end)

describe("field arithmetic", function()
  local field = Field(row(2), { { 1, 2 }, { 4, NaN } }, { units = "m", times = { 0, 10 } })

  it("takes numbers on either side", function()
    close({ 9, 8 }, (10 - field):values(), 0)
    close({ 1, NaN }, (4 / field):values(2), 0)
    close({ -1, -3 }, (-(field * 4 / 2) + 1):values(), 0)
    close({ 1, NaN }, (field ^ 0):values(2), 0)
    assert.same({ "m", "" }, { (-field + 1).units, (field * field).units })
  end)

  it("repeats a single frame", function()
    local anomaly = field:mean() - field
    close({ -1.5, NaN }, anomaly:values(2), 0)
    assert.same({ 0, 10 }, anomaly.times)
  end)

  it("takes the land of both", function()
    local sum = Field(row(3, { 0, 1, 1 }), 1) + Field(row(3, { 1, 1, 0 }), 2)
    assert.same({ false, true, false }, sum.grid.wet)
    close({ NaN, 3, NaN }, sum:values(), 0)
  end)

  it("refuses what does not match", function()
    fails("different grids", function() return field + Field(box, 1) end)
    fails("2 and 3 frames", function() return field + Field(row(2), { { 1, 1 }, { 1, 1 }, { 1, 1 } }) end)
    fails("a Field or a finite number", function() return field + {} end)
  end)

  it("maps the present values", function()
    close({ 2, NaN }, field:map(math.sqrt):values(2), 0)
    fails("result is missing", field.map, field, function() end)
  end)

  it("warns when a result is infinite", function()
    local _, output, errors = run([[
      local grid = Grid{ cells = {2, 1, 1}, x = {0, 2}, y = {0, 1}, z = {0, 1} }
      print((1 / Field(grid, { {0, 2} })):summary().count)]])
    assert.equal("1\n", output)
    assert.truthy(errors:find("1 of the field's values came out infinite", 1, true))
  end)
end)

describe("a reshaped field", function()
  local field = Field(box, linear)

  it("is cropped to the cells whose centres are in range", function()
    local part = field:crop({ x = { 2, 6 }, z = { 1, math.huge } })
    assert.same({ x = { 1, 3, 4, 8 }, y = { 0, 2, 4, 6 }, z = { 1, 4 } }, part.grid.edges)
    assert.same(Field(part.grid, linear):values(), part:values())
    fails("centres run from 0.5 to 8.5", field.crop, field, { x = { 20, 30 } })
    fails("no latitudes", field.crop, field, { lat = { 60, 61 } })
    fails("no times", field.crop, field, { time = { 0, 1 } })
    fails("low end first", field.crop, field, { x = { 3, 1 } })
  end)

  it("keeps its positions, and is cropped by them across the date line", function()
    local placed = Field(Grid({ cells = { 6, 4, 1 }, x = { 0, 600 }, y = { 0, 400 }, z = { 0, 1 },
      positions = function(x, y) return y / 1e5, 180 + (x - 300) / 1e5 end }), linear)
    local part = placed:crop({ lon = { 179.999, -179.998 }, lat = { 0.001, 1 } })
    assert.same({ x = { 200, 300, 400, 500 }, y = { 100, 200, 300, 400 }, z = { 0, 1 } }, part.grid.edges)
    for _, other in ipairs({ part, placed:coarsen({ 2, 2, 1 }), placed:pad({ 2, 2, 0 }) }) do
      close({ 0.002, -179.999 }, { other.grid:latlon({ 400, 200, 0 }) }, 1e-8)
    end
    fails("no cell has its centre", placed.crop, placed, { lon = { 0, 10 } })
  end)

  it("is cropped in time", function()
    local series = Field(row(1), { { 1 }, { 2 }, { 3 } }, { times = { 0, 3600, 7200 } })
    local part = series:crop({ time = { "1970-01-01T01:00:00Z", 1e6 } })
    assert.same({ { 3600, 7200 }, { 2 } }, { part.times, part:values() })
  end)

  it("is coarsened by volume, which is exact for a linear function", function()
    local coarse = field:coarsen({ 2, 2, 5 })
    assert.same({ x = { 0, 3, 8, 9 }, y = { 0, 4, 6 }, z = { 0, 4 } }, coarse.grid.edges)
    close(Field(coarse.grid, linear):values(), coarse:values(), 1e-14)
    local coast = Field(row(6, { 0, 0, 0, 1, 1, 1 }), { { 0, 0, 0, 7, NaN, NaN } }):coarsen({ 2, 1, 1 })
    assert.same({ false, true, true }, coast.grid.wet)
    close({ NaN, 7, NaN }, coast:values(), 0)
    fails("at least 1", field.coarsen, field, { 0, 1, 1 })
  end)

  it("is padded with unobserved water", function()
    local padded = field:pad({ 2, 1, 0 })
    assert.same({ -2, -1, 0, 1, 3, 4, 8, 9, 10, 11 }, padded.grid.edges.x)
    assert.equal(9 * 5 * 2, padded.grid.wet_cells)
    assert.equal(30, padded:summary().count)
    assert.same(field:values(), padded:crop({ x = { 0, 9 }, y = { 0, 6 } }):values())
    fails("too many", field.pad, field, { 2 ^ 30, 0, 0 })
  end)

  it("is thinned evenly, and alike in every frame", function()
    local series, kept = Field(row(5, { 1, 1, 0, 1, 1 }), { { 1, 1, 1, 1, 1 }, { 1, 1, 1, 1, 1 } }), { 0, 0, 0, 0, 0 }
    for seed = 1, 1000 do
      local thin = series:thin(1, { seed = seed })
      close(thin:values(1), thin:values(2), 0)
      assert.equal(2, thin:summary().count)
      for n, value in ipairs(thin:values()) do kept[n] = kept[n] + (value == 1 and 1 or 0) end
    end
    close({ 250, 250, 0, 250, 250 }, kept, 0.2)
    close(field:thin(9, { seed = 3 }):values(), field:thin(9, { seed = 3 }):values(), 0)
    fails("only 4 have values", series.thin, series, 5)
  end)
end)

describe("Field:ar1", function()
  it("regresses each cell on its past, pair by pair", function()
    local ar = Field(row(4), { { 1, 1, 0, 1 }, { 2, 3, 0, NaN }, { 3, NaN, 0, 1 }, { 2, 5, 0, NaN } })
      :ar1({ centre = false })
    close({ 1, 3, 0, NaN }, ar.phi:values(), 1e-15)
    close({ 2, 3, 0, 1 }, ar.mean:values(), 1e-15)
    assert.equal(3, ar.innovations.frames)
    close({ 1, 0, 0, NaN }, ar.innovations:values(1), 1e-15)
    close({ -1, NaN, 0, NaN }, ar.innovations:values(3), 1e-15)
    assert.truthy(tostring(ar):find("innovations"))
  end)

  it("centres by default", function()
    local ar = Field(row(1), { { 11 }, { 12 }, { 7 } }):ar1()
    close({ -0.8, 2.8, 10 }, { ar.phi:values()[1], ar.innovations:values()[1], ar.mean:values()[1] }, 1e-14)
  end)

  it("does not pair frames across a gap, and says so", function()
    local _, output, errors = run([[
      local grid = Grid{ cells = {1, 1, 1}, x = {0, 1}, y = {0, 1}, z = {0, 1} }
      local ar = Field(grid, { {8}, {4}, {2}, {100}, {50} }, { times = {0, 60, 120, 240, 300} })
        :ar1{ centre = false }
      print(ar.phi:values()[1], table.unpack(ar.innovations.times))]])
    assert.equal("0.5\t60.0\t120.0\t300.0\n", output)
    assert.truthy(errors:find("1 gap in time: frames 3 and 4 are 120 s apart", 1, true))
  end)

  it("needs more than one frame", function()
    fails("one frame", function() return Field(box, 1):ar1() end)
  end)
end)
