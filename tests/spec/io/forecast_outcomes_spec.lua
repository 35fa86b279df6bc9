-- A reader follows what the file says, and stops where it can mean two things.
local support = require("support")
local forecast = require("forecast_support")

local close, fails, plain = support.close, support.fails, forecast.plain

describe("a frame with time bounds", function()
  local function times(methods, stamps)
    local path = plain({ lengths = { nv = 2 }, { "time", stamps, units = "hours since 1970-01-01", bounds = "ends" },
      { "ends(time, nv)", { 0, 2, 2, 4 } }, { "v(time, y, x)", forecast.steps(1, 1, 12), cell_methods = methods } })
    return Field.read(path, "v").times
  end

  it("is at their middle if it is a mean, and else where it is stamped", function()
    assert.same({ 3600, 10800 }, times("time: mean", { 2, 4 }))
    assert.same({ 3600, 10800 }, times("area: mean time: mean (interval: 1 s)", { 0, 2 }))
    assert.same({ 7200, 14400 }, times("area: mean time: point", { 2, 4 }))
  end)
end)

describe("nominal axes", function()
  local lengths = { xh = 3, yh = 2 }
  local function output()
    return forecast.file({ { "xh", { 5, 5.1, 5.2 }, units = "degrees_east", long_name = "h point nominal longitude" },
      { "yh", { 70, 70.1 }, units = "degrees_north", long_name = "h point nominal latitude" },
      { "so(yh, xh)", forecast.steps(30, 1, 6) }, { "uo(yh, xh)", 1 }, { "vo(yh, xh)", 2 } })
  end

  it("give values, but positions only with the static file", function()
    local field = Field.read(output(), "so")
    assert.equal(32.5, field:summary().mean)
    fails("no latitudes and longitudes", field.grid.latlon, field.grid, { i = 1, j = 1, k = 1 })
    assert.is_false(Field.currents(output())[1].grid.has_positions)
    fails("grid_file", Field.read, output(), "so", { lat = { 70, 71 } })
    local static = forecast.file({ lengths = lengths,
      { "geolon(yh, xh)", function(at) return 6 + at.xh / 10 end, units = "degrees_east" },
      { "geolat(yh, xh)", function(at) return 69 + at.yh / 10 end, units = "degrees_north" } })
    close({ 69.1, 6.1 }, { Field.read(output(), "so", { grid_file = static }).grid:latlon({ i = 1, j = 1, k = 1 }) },
      1e-6)
  end)
end)

describe("a read stops, and names the option,", function()
  it("at a temperature of 0 that may be land or cold water", function()
    local path = plain({ { "temp(y, x)", { 0, 0, 0.5, 1, 2, 3 } } })
    fails("give missing = 0", Field.read, path, "temp")
    assert.equal(4, Field.read(path, "temp", { missing = 0 }).grid.wet_cells)
    assert.equal(6, Field.read(path, "temp", { valid = { -2, 30 } }).grid.wet_cells)
  end)

  it("at layers above the surface", function()
    local path = plain({ { "z", { 1, 3 }, units = "m", positive = "up" }, { "v(z, y, x)", forecast.steps(1, 1, 12) } })
    fails('positive = "down"', Field.read, path, "v")
    assert.equal(12, Field.read(path, "v", { positive = "down" }).grid.wet_cells)
  end)

  it("at axes without units that may be degrees or kilometres", function()
    local path = forecast.file({ { "x", { 5, 5.1, 5.2 } }, { "y", { 60, 60.1 } },
      { "v(y, x)", forecast.steps(1, 1, 6) } })
    fails("spacing = {dx, dy}", Field.read, path, "v")
  end)
end)

describe("FVCOM's current", function()
  --- A square in UTM zone 33, so far east that its y axis is some 5 degrees from north.
  local function mean_v(system)
    local path = forecast.file({ lengths = { node = 4, nele = 2, three = 3 },
      global = { CoordinateSystem = system, CoordinateProjection = "proj=utm +zone=33 +datum=WGS84" },
      { "x(node)", { 700000, 701000, 701000, 700000 }, units = "m" },
      { "y(node)", { 7800000, 7800000, 7801000, 7801000 }, units = "m" },
      { "int nv(three, nele)", { 1, 1, 2, 3, 3, 4 } },
      { "u(nele)", 1, units = "m/s", standard_name = "eastward_sea_water_velocity" }, { "v(nele)", 0, units = "m/s" } })
    return Field.currents(path, { spacing = 250 })[2]:summary().mean
  end

  it("is along the axes in a Cartesian run, whatever it is called", function()
    assert.equal(0, mean_v("Cartesian"))
    assert.is_true(mean_v("GeoReferenced") > 0.05)
  end)

  it("is turned to other cells by its degrees, where it names no projection", function()
    local side = 0.009 -- degrees at the equator; x points north, and y west
    local path = forecast.file({ lengths = { node = 4, nele = 2, three = 3 }, global =
      { CoordinateSystem = "Cartesian" },
      { "x(node)", { 0, 1000, 1000, 0 }, units = "m" }, { "y(node)", { 0, 0, 1000, 1000 }, units = "m" },
      { "lon(node)", { 3, 3, 3 - side, 3 - side }, units = "degrees_east" },
      { "lat(node)", { 1, 1 + side, 1 + side, 1 }, units = "degrees_north" },
      { "int nv(three, nele)", { 1, 1, 2, 3, 3, 4 } }, { "u(nele)", 1, units = "m/s" },
        { "v(nele)", 0, units = "m/s" } })
    local options = { crs = "EPSG:32631", spacing = 250 }
    for _, each in ipairs({ options, { grid = Field.read(path, "u", options).grid } }) do
      local current = Field.currents(path, each)
      close({ 0, 1 }, { current[1]:summary().mean, current[2]:summary().mean }, 1e-3, 1)
    end
  end)
end)
