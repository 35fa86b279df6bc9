local support = require("support")
local forecast = require("forecast_support")

local close, real = support.close, support.with_real_data(it, pending)

describe("real forecasts", function()
  local function ocean(name) return support.real("ocean/" .. name) end
  local shallow = { depths = forecast.steps(0.5, 1, 10) }

  for _, case in ipairs({
    { ocean("norfjords_roms.nc"), "salt", shallow, "15 10 10 24 29640 31.8140 32.2295 32.9771" },
    { { ocean("nordic_day2.nc"), ocean("nordic_day3.nc"), ocean("nordic_day1.nc") }, "salt",
      { depths = { 1, 5, 10, 20, 50 } }, "31 21 5 3 6972 20.6887 34.2147 34.7313" },
    { ocean("arctic20.nc"), "salinity", {}, "91 51 17 5 275115 33.0922 34.9204 35.5088" },
    { ocean("cmems_med.nc"), "so", {}, "21 16 2 217 135842 39.1722 39.3300 39.4564" },
    { ocean("foam_arctic.nc"), "so", {}, "109 64 4 30 722010 31.8380 33.9323 35.1210" },
    { ocean("mitgcm_curvilinear.nc"), "S", {}, "11 21 8 14 25872 29.7374 34.2801 34.9059" },
    { ocean("nemo.nc"), "votemper", {}, "101 76 50 2 739040 273.9414 288.8006 302.3499" },
    { ocean("hycom.nc"), "water_u", {}, "63 126 5 1 38537 -0.5800 -0.0456 0.4780" },
    { ocean("croco_section.nc"), "salt", { depths = { 1, 3, 5, 7, 9 } }, "1 56 5 1 245 35.4562 35.5442 35.5739" },
    { support.real("nidelva/mean.nc"), "salinity", {}, "45 45 10 1 19921 4.6162 28.5257 31.6473" },
  }) do
    real("give their known figures: " .. case[4], function()
      local field = Field.read(case[1], case[2], case[3])
      local s = field:summary()
      assert.equal(case[4], ("%s %d %d %.4f %.4f %.4f"):format(table.concat(field.grid.cells, " "), field.frames,
        s.count, s.min, s.mean, s.max))
    end)
  end

  real("give NorFjords's cells and innovations", function()
    local field = Field.read(ocean("norfjords_roms.nc"), "salt", shallow)
    local innovations = field:ar1({ centre = false }).innovations
    assert.equal(1235, field.grid.wet_cells)
    close(159.267, field.grid.edges.x[2], 1e-4) -- the file's own 1 / pm
    close(0.09872, math.sqrt((innovations * innovations):summary().mean), 1e-4)
  end)

  for name, region in pairs({ ["cmems_med.nc"] = {}, ["foam_arctic.nc"] = { lat = { 70, 73 }, lon = { -4, 2 } } }) do
    real("have innovations on which an SA fit converges: " .. name, function()
      local innovations = Field.read(ocean(name), "so", region):ar1().innovations
      local fit = Fit(innovations, "SA")
      assert.is_true(fit.converged, fit.reason)
      close(fit.loglik, fit.model:loglik(innovations), 1e-9)
    end)
  end

  real("put u half a cell from the salinity, also where the file's lon_u is all 0", function()
    for _, name in ipairs({ "norfjords_roms.nc", "nordic_day1.nc" }) do
      local u, salt = Field.read(ocean(name), "u", shallow), Field.read(ocean(name), "salt", shallow)
      local lat, lon = u.grid:latlon({ i = 3, j = 3, k = 1 })
      close(salt.grid.edges.x[4], (salt.grid:metres({ lat = lat, lon = lon, depth = 0 })), 1e-3)
    end
  end)
end)
