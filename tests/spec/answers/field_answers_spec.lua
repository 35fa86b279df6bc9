local support = require("support")
local close, fails = support.close, support.fails
local NaN = 0 / 0

local function linear(x, y, z) return 1 + 0.02 * x - 0.01 * y + 2 * z end

--- The centres are x = 5, 20, 35, 50, 65, 85, y = 10, 30, 50 and z = 0.5, 2, 5. The fourth column along x is land, and
--- beyond it the bed lies at 3 m.
local grid = Grid({ edges = { x = { 0, 10, 30, 40, 60, 70, 100 }, y = { 0, 20, 40, 60 }, z = { 0, 1, 3, 7 } },
  wet = function(x, _, z) return x < 40 or x > 60 and z < 3 end, crs = "EPSG:32632" })
local field = Field(grid, linear, { name = "salt", units = "psu" })

describe("a linear field with land and uneven layers", function()
  it("has its own values in a profile, down to the bed", function()
    local profile = field:profile({ 72, 17 })
    close({ 0.5, 2, 5 }, { profile[1].z, profile[2].z, profile[3].z }, 0)
    close({ linear(72, 17, 0.5), linear(72, 17, 2), NaN }, { profile[1].value, profile[2].value, profile[3].value },
      1e-12)
    close(linear(35, 17, 2), field:profile({ 39, 17 })[2].value, 1e-12)
    fails("outside the grid", field.profile, field, { 101, 17 })
  end)

  it("has them in a section, with gaps off the grid and over land", function()
    local section = field:section({ { -9.5, 25 }, { 110.5, 25 } }, { spacing = 1 })
    assert.equal(121, #section.distance)
    for n, distance in ipairs(section.distance) do
      local x = distance - 9.5
      local held = x < 40 and math.min(math.max(x, 5), 35) or math.min(math.max(x, 65), 85)
      for k, z in ipairs(section.depth) do
        local wet = x > 0 and x < 40 or x > 60 and x < 100 and z < 3
        close(wet and linear(held, 25, z) or NaN, section.values[n][k], 1e-12)
      end
    end
  end)

  it("follows the legs of a path, a track and places in degrees alike", function()
    local places, degrees = { { 5, 10, 1, 0 }, { 35, 10, 2, 0 }, { 35, 10, 1, 0 }, { 35, 50, 2, 0 } }, {}
    for n, place in ipairs(places) do
      local lat, lon = grid:latlon(place)
      degrees[n] = { lat = lat, lon = lon }
    end
    for _, line in ipairs({ Path({ { 5, 10, 1 }, { 35, 10, 1 }, { 35, 50, 1 } }), Track(places), degrees }) do
      local section = field:section(line, { spacing = 10.01 })
      close({ 70, linear(25, 10, 2), linear(35, 30, 2) },
        { section.distance[8], section.values[3][2], section.values[6][2] }, 1e-6)
    end
    fails("no length", field.section, field, { { 5, 10 }, { 5, 10 } })
    fails("a Path, a Track or a list of places", field.section, field, { 5, 10 })
  end)

  it("takes a frame or a time", function()
    local series = Field(grid, { field:values(), (field + 2):values() }, { times = { 0, 100 } })
    close(linear(20, 20, 2) + 2, series:profile({ 20, 20 }, { frame = 2 })[2].value, 1e-12)
    close(linear(20, 20, 2) + 0.5, series:profile({ 20, 20 }, { time = 25 })[2].value, 1e-12)
    local means = series:mean({ over = "volume" })
    close(2, means[2] - means[1], 1e-12)
  end)

  it("has the means and integrals of its closed form", function()
    local mean, integral = field:mean({ over = "z" }), field:integral({ over = "z" })
    close({ linear(20, 30, 3.5), NaN, linear(85, 30, 1.5) },
      { mean:get({ 20, 30 }), mean:get({ 50, 30 }), mean:get({ 85, 30 }) }, 1e-12)
    close({ 7 * linear(20, 30, 3.5), 3 * linear(85, 30, 1.5) }, { integral:get({ 20, 30 }), integral:get({ 85, 30 }) },
      1e-12)
    local total = 40 * 60 * (7 * linear(20, 30, 3.5) + 3 * linear(80, 30, 1.5))
    close({ total, total / 24000 }, { field:integral({ over = "volume" }), field:mean({ over = "volume" }) }, 1e-12)
    assert.same({ "psu m", "EPSG:32632" }, { integral.units, integral.grid.crs })
    fails('give over = "z"', field.integral, field)
  end)

  it("has the depth of a value, or NaN where that is never crossed", function()
    local depth = field:depth_of(8)
    close({ (8 - linear(20, 30, 0)) / 2, NaN, NaN },
      { depth:get({ 20, 30 }), depth:get({ 50, 30 }), depth:get({ 85, 30 }) }, 1e-12)
    close(depth:values(), (-field):depth_of(-8):values(), 1e-12)
    assert.equal(0, field:depth_of(99):summary().count)
    close(1.25, Field(grid, function(_, _, z) return z == 2 and 1 or 0 end):depth_of(0.5):get({ 20, 30 }), 1e-12)
  end)

  it("has straight contours, which GeoJSON holds", function()
    local contour, path = field:contour(3.1, { z = 1 }), support.temporary("contour.geojson")
    assert.equal(1, #contour)
    for _, point in ipairs(contour[1]) do close(3.1, linear(point.x, point.y, 1), 1e-12) end
    close(math.sqrt(20 ^ 2 + 40 ^ 2), contour.length, 1e-12)
    contour:write(path)
    local feature = require("dkjson").decode(support.read(path)).features[1]
    close({ contour[1][1].lon, contour[1][1].lat, -1 }, feature.geometry.coordinates[1], 1e-9)
    assert.equal(3.1, feature.properties.level)
    assert.equal(0, #field:contour(99))
  end)
end)

describe("a contour", function()
  it("closes around a peak, also through centres", function()
    local square = Grid({ cells = { 21, 21, 1 }, x = { -10.5, 10.5 }, y = { -10.5, 10.5 }, z = { 0, 1 } })
    local contour = Field(square, function(x, y) return math.sqrt(x * x + y * y) end):contour(5)
    assert.equal(1, #contour)
    assert.same(contour[1][1], contour[1][#contour[1]])
    close(10 * math.pi, contour.length, 0.01)
    fails("GeoJSON needs latitudes", contour.write, contour, support.temporary("ring.geojson"))
  end)
end)
