-- Grids in a coordinate reference system, and fields moved from one grid to another.
local forecast = require("forecast_support")
local support = require("support")

local function box(options)
  options.cells = options.cells or { 4, 3, 2 }
  options.x, options.y, options.z = options.x or { 499800, 500200 }, options.y or { 0, 300 }, options.z or { 0, 2 }
  return Grid(options)
end

describe("a grid with a crs", function()
  -- A UTM zone's false origin is where its central meridian meets the equator, at a scale of 0.9996.
  local METRES_IN_DEGREE = 0.9996 * 6378137 * (1 - 0.00669437999014) * math.pi / 180

  it("takes its positions from it, in both directions", function()
    for _, cells in ipairs({ { 4, 3, 2 }, { 1, 1, 2 } }) do
      local grid = box({ cells = cells, crs = "EPSG:32632" })
      assert.equal("EPSG:32632", grid.crs)
      support.close({ 200 / METRES_IN_DEGREE, 9 }, { grid:latlon({ 500000, 200, 0 }) }, 1e-8)
      support.close({ 500000, 200, 1 }, { grid:metres({ lat = 200 / METRES_IN_DEGREE, lon = 9, depth = 1 }) }, 1e-8)
    end
    assert.is_nil(box({}).crs)
  end)

  it("gives degrees on WGS 84, whatever its own datum", function()
    -- The British grid's true origin is 49 N, 2 W on OSGB36, which GPS puts about 85 m north and 95 m west.
    local grid = box({ x = { 399000, 401000 }, y = { -101000, -99000 }, crs = 27700 })
    support.close({ 49.00077, -2.00131 }, { grid:latlon({ 400000, -100000, 0 }) }, 1e-4, 1)
  end)

  it("passes it on to the fields and files that are made from it", function()
    for _, crs in ipairs({ "EPSG:32632", "+proj=aeqd +lat_0=63 +lon_0=10 +datum=WGS84" }) do
      local field, path = Field(box({ crs = crs }), 1, { name = "crs" }), support.temporary("crs.nc")
      local coast = Field(box({ wet = function(x) return x > 500000 end }), 2)
      field:write(path)
      for _, made in ipairs({ field:crop({ y = { 0, 100 } }), field:coarsen({ 4, 3, 1 }), field:pad({ 1, 1, 0 }),
        coast + field, Field.read(path, "crs"), Field.read(path, { x = { 500000, 500100 } }) }) do
        assert.equal(crs, made.grid.crs)
        support.close({ field.grid:latlon({ 500010, 20, 0 }) }, { made.grid:latlon({ 500010, 20, 0 }) }, 1e-12)
      end
      Model(field.grid, "SI", { theta = { 0, 0, 1 } }):save(path)
      assert.equal(crs, Model.load(path).grid.crs)
    end
  end)

  it("comes from a forecast's grid mapping, if that describes the grid", function()
    local function crs_of(mapping, units, options)
      return Field.read(forecast.file({ mapping, { "x", { 500, 501 }, units = units }, { "y", { 7000, 7001 },
        units = units }, { "s(y, x)", { 1, 2, 3, 4 }, grid_mapping = "map" } }), "s", options).grid
    end
    assert.equal("EPSG:32633", crs_of({ "int map", 0, epsg_code = "EPSG:32633" }, "km").crs)
    assert.is_nil(crs_of({ "int map", 0, epsg_code = "EPSG:32633" }, "km", { spacing = { 5, 5 } }).crs)
    local grid = crs_of({ "int map", 0, proj4 = "+proj=utm +zone=33 +datum=WGS84 +units=km" }, "km")
    local copy = box({ x = { 0, 1e6 }, y = { 0, 8e6 }, crs = grid.crs })
    support.close({ grid:latlon({ 500000, 7000000, 0 }) }, { copy:latlon({ 500000, 7000000, 0 }) }, 1e-12)
    support.close(15, select(2, copy:latlon({ 500000, 7000000, 0 })), 1e-12)
  end)

  it("refuses what is not a projection in metres", function()
    support.fails("is not a projection", box, { crs = "EPSG:4326" })
    support.fails("counts in units of 0.304801 m", box, { crs = "EPSG:2227" })
    for _, crs in ipairs({ "UTM", "EPSG:1", "", "+proj=utm +zone=32 +nadgrids=mine.gsb" }) do
      support.fails("is not known", box, { crs = crs })
    end
    support.fails("give crs or positions, not both", box, { crs = 32632, positions = function() return 0, 0 end })
    support.fails("is no place on Earth", box, { x = { 1e9, 2e9 }, crs = 32632 })
  end)
end)

describe("field:regrid", function()
  local function plane(x, y, z) return 3 + x / 10 - y / 20 + 2 * z end
  local uneven = { x = { 0, 10, 30, 60, 100 }, y = { 0, 20, 50, 100 }, z = { 0, 1, 3, 6 } }

  it("is exact for a linear field, and keeps the grid, labels and times", function()
    local field = Field(Grid({ edges = uneven }), plane, { name = "s", units = "psu", times = { 60 } })
    local grid = box({ cells = { 7, 6, 5 }, x = { 5, 80 }, y = { 10, 75 }, z = { 0.5, 4.5 } })
    local moved = field:regrid(grid)
    forecast.holds(moved, plane)
    assert.same({ "s", "psu", { 60 } }, { moved.name, moved.units, moved.times })
    assert.equal(grid, moved.grid)
    assert.same(field:values(), field:regrid(field.grid):values())
  end)

  it("makes land of what is outside the water, and mixes no land or gap into a value", function()
    local grid = box({ cells = { 4, 1, 1 }, x = { 0, 4 }, wet = { 1, 1, 1, 0 } })
    local moved = Field(grid, { { 10, 20, 30, 0 }, { 10, 0 / 0, 30, 0 } })
      :regrid(box({ cells = { 10, 1, 1 }, x = { -0.5, 4.5 } }))
    local nan = 0 / 0
    support.close({ nan, 10, 12.5, 17.5, 22.5, 27.5, 30, nan, nan, nan }, moved:values(1), 1e-14)
    support.close({ nan, 10, 10, nan, nan, 30, 30, nan, nan, nan }, moved:values(2), 1e-14)
    assert.equal(6, moved.grid.wet_cells)
  end)

  it("goes by degrees where both grids have them", function()
    local west = box({ cells = { 30, 20, 1 }, x = { 645000, 660000 }, y = { 6990000, 7000000 }, crs = 32632 })
    local east = box({ x = { 348000, 352000 }, y = { 6993000, 6997000 }, crs = 32633 })
    local function latitudes(grid) return Field(grid, function(x, y) return (grid:latlon({ x, y, 0 })) end) end
    support.close(latitudes(east):values(), latitudes(west):regrid(east):values(), 1e-8)
    support.fails("give it a crs or positions", function() return latitudes(west):regrid(box({})) end)
    support.fails("opposite corners are at lat", function() return latitudes(west):regrid(box({ crs = 32633 })) end)
  end)
end)
