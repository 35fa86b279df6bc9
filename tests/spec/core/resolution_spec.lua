local support = require("support")
local close = support.close

local grid = Grid({ cells = { 8, 7, 3 }, x = { 0, 8 }, y = { 0, 7 }, z = { 0, 3 } })
local smooth = Model(grid, "SI", { sd = 1, range = 4 }):sample(6, { seed = 1 }) + 35

local function rounded(field, step, offset)
  return field:map(function(value) return step * math.floor(value / step + 0.5) + (offset or 0) end)
end

local function reread(field, options)
  local path = support.temporary("field.nc")
  field:write(path, options)
  return Field.read(path)
end

describe("a field's resolution", function()
  it("is found from the values, however they are spaced", function()
    assert.is_nil(smooth.resolution)
    for _, step in ipairs({ 0.1, 0.001, 0.25, 1 / 3000, 1e-6 }) do
      close(step, rounded(smooth, step, math.pi).resolution, 1e-6)
    end
    assert.equal(0.01, Field(grid, { rounded(smooth, 0.01):values() }).resolution)
    assert.is_nil(Field(grid, function(x) return x > 4 and 1 or 0 end).resolution)
  end)

  it("is found in a file: from its packing, from rounded floats, or from single precision itself", function()
    close(0.002, reread(smooth, { precision = 0.002 }).resolution, 1e-9)
    local unstated = rounded(smooth, 0.001):label({ resolution = 0 })
    assert.is_nil(unstated.resolution)
    close(0.001, reread(unstated, { compact = true }).resolution, 1e-4)
    close(0.001, reread(unstated, { precision = 1e-4 }).resolution, 1e-6)
    assert.equal(2 ^ -18, reread(smooth, { compact = true }).resolution)
    assert.is_nil(reread(smooth).resolution)
  end)

  it("is carried through parts, innovations, arithmetic and files", function()
    local field = rounded(smooth, 0.01)
    for _, result in ipairs({ field:slice(2, 3), field:crop({ x = { 0, 4 } }), field:ar1().innovations, -field,
      field - field:mean(), field + smooth:mean(), 273.15 + field, field - field, reread(field:ar1().innovations) }) do
      close(0.01, result.resolution, 1e-9)
    end
    close(0.03, (field * -3).resolution, 1e-9)
    close(0.0025, (field / 4).resolution, 1e-9)
    close(0.7, (field ^ 2).resolution, 0.02)
    close(0.01 / 35, field:map(math.log).resolution, 0.02)
    assert.is_nil((field + smooth).resolution)
  end)

  support.with_real_data(it, pending)("of real forecasts is their precision or their packing", function()
    assert.equal(2 ^ -18, Field.read(support.real("ocean/cmems_med.nc"), "so").resolution)
    close(0.001, Field.read(support.real("ocean/foam_arctic.nc"), "so").resolution, 1e-6)
  end)
end)
