-- Conventions that few files follow.
local support = require("support")
local forecast = require("forecast_support")
local track_support = require("track_support")

local close, plain = support.close, forecast.plain

describe("a forecast", function()
  it("may stretch its layers by ROMS's second or third function", function()
    local s, bed = { -0.9, -0.5, -0.1 }, 100
    -- C(s) for theta_s = 2 and theta_b = 1, from the formulas of ROMS's documentation.
    local curves = { [2] = { -0.88592505, -0.28660659, -0.00845732 }, [3] = { -0.96205606, -0.37070396, -0.01091028 } }
    for stretching, C in pairs(curves) do
      local path = plain({ { "s_rho", s }, { "hc", 0 }, { "h(y, x)", bed }, { "int Vtransform", 2 },
        { "int Vstretching", stretching }, { "theta_s", 2 }, { "theta_b", 1 },
        { "v(s_rho, y, x)", function(at) return -bed * C[at.s_rho] end } })
      forecast.holds(Field.read(path, "v", { depths = { 10, 30, 50 } }), function(_, _, z) return z end)
    end
  end)

  it("with an array of depths and no bed ends half a layer below the deepest", function()
    local function depth(at) return (2 * at.k - 1) * at.x end
    local field = Field.read(plain({ { "k", { 1, 2, 3 } }, { "depth(k, y, x)", depth, units = "m" },
      { "v(k, y, x)", depth } }), "v", { depths = { 5.9, 6.1 } })
    close({ 5, 0 / 0, 6.1 }, { field:get({ i = 1, j = 1, k = 1 }), field:get({ i = 1, j = 1, k = 2 }),
      field:get({ i = 2, j = 1, k = 2 }) }, 1e-12)
  end)

  it("may describe its mask as land = 1, or land: 0", function()
    for words, mask in pairs({ ["sea = 0, land = 1"] = { 1, 0, 0, 0, 0, 0 }, ["land: 0"] = { 0, 1, 1, 1, 1, 1 } }) do
      local path = plain({ { "mask(y, x)", mask, comment = words }, { "v(y, x)", { 30, 31, 32, 33, 34, 35 } } })
      close({ 0 / 0, 31, 32, 33, 34, 35 }, Field.read(path, "v"):values(), 0)
    end
  end)

  it("may name its projection by +init=epsg", function()
    local grid = Field.read(forecast.file({ { "int crs", proj4 = "+init=epsg:32632" },
      { "x", { 5e5, 5.1e5 }, units = "m" }, { "y", { 0, 1e4 }, units = "m" },
      { "v(y, x)", { 1, 2, 3, 4 }, grid_mapping = "crs" } }), "v").grid
    close({ 0, 9 }, { grid:latlon({ i = 1, j = 1, k = 1 }) }, 1e-9, 1) -- the origin of UTM zone 32
  end)

  it("may give its epoch as time_origin", function()
    local path = plain({ { "time", { 0, 1 }, units = "hours", time_origin = "1970-01-02 00:00:00" },
      { "v(time, y, x)", function(at) return at.x end } })
    assert.same({ 86400, 90000 }, Field.read(path, "v").times)
  end)

  it("may have a vertical axis that is known by its units alone, or by its name alone", function()
    for name, units in pairs({ third = "m", depth = false }) do
      local path = plain({ { name, { 1, 3 }, units = units or nil },
        { ("v(%s, y, x)"):format(name), function(at) return at.x end } })
      assert.same({ 0, 2, 4 }, Field.read(path, "v").grid.edges.z)
    end
  end)

  it("may give bounds to longitudes that are counted from 0 to 360", function()
    local path = forecast.file({ lengths = { side = 2 }, { "lat", { 0, 0.1 }, units = "degrees_north" },
      { "lon", { 359.8, 359.9 }, units = "degrees_east", bounds = "sides" },
      { "sides(lon, side)", { 359.75, 359.85, 359.85, 360 } }, { "v(lat, lon)", { 1, 2, 3, 4 } } })
    local x = Field.read(path, "v", { lon = { -1, 0 } }).grid.edges.x
    close(1.5, (x[3] - x[2]) / (x[2] - x[1]), 1e-6)
  end)

  it("has netCDF's default fill values in unsigned types too", function()
    for _, type in ipairs({ "ushort", "uint", "uint64" }) do
      local path = plain({ { type .. " v(y, x)", { "_", 1, 2, 3, 4, 5 } } })
      close({ 0 / 0, 1, 2, 3, 4, 5 }, Field.read(path, "v"):values(), 0)
    end
  end)
end)

describe("a track", function()
  local function log(depth_units, flags)
    return track_support.read(forecast.file({ lengths = { n = 3 }, { "x(n)", 0 }, { "y(n)", 0 },
      { "depth(n)", { 1, 2, 3 }, units = depth_units }, flags,
      { "salinity(n)", { 31, 32, 33 }, ancillary_variables = "verdict" } }))
  end

  it("may list its flags' values as text, and give depths in any length that UDUNITS knows", function()
    local track = log("yard", { "byte verdict(n)", { 7, 5, 7 }, flag_values = "5, 7", flag_meanings = "bad good" })
    close({ 0.9144, 3 * 0.9144 }, track_support.column(track, "z"), 1e-12)
  end)
end)
