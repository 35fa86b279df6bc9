local support = require("support")
local forecast = require("forecast_support")

local close, fails, file = support.close, support.fails, forecast.file

describe("a grid file", function()
  local function lon(along) return function(at) return 10 + at[along] / 100 end end
  local function lat(along) return function(at) return 63 + at[along] / 100 end end

  local function roms_grid(columns)
    return file({ lengths = { xi_rho = columns, eta_rho = 2, ocean_time = 3 },
      { "lon_rho(eta_rho, xi_rho)", lon("xi_rho") }, { "lat_rho(eta_rho, xi_rho)", lat("eta_rho") },
      { "h(eta_rho, xi_rho)", 20 }, { "mask_rho(eta_rho, xi_rho)", function(at) return at.xi_rho > 1 and 1 or 0 end },
      { "zeta(ocean_time, eta_rho, xi_rho)", 50 } })
  end

  -- Each value is its own depth, over a bed at 20 m.
  local function history(name, columns, hour)
    return file({ lengths = { [name] = columns, eta_rho = 2, s_rho = 2 },
      global = { Cs_r = forecast.cdl("-0.75, -0.25"), hc = 10.0, VertCoordType = "NEW" },
      { "ocean_time", { hour }, units = "hours since 2020-01-01" },
      { ("v(ocean_time, s_rho, eta_rho, %s)"):format(name), function(at) return 25 - 10 * at.s_rho end } })
  end

  it("gives ROMS's output its positions, bed and land, in every file", function()
    local paths = { history("xi_rho", 4, 1), history("xi_rho", 4, 0) }
    fails("grid_file", Field.read, paths, "v")
    local field = Field.read(paths, "v", { grid_file = roms_grid(4), depths = { 6, 12 } })
    forecast.holds(field, function(_, _, z) return z end, 2)
    assert.same({ 12, 2 }, { field.grid.wet_cells, field.frames })
    close({ 63.02, 10.03 }, { field.grid:latlon({ i = 3, j = 2, k = 1 }) }, 1e-9)
  end)

  it("serves a staggered variable", function()
    local field = Field.read(history("xi_u", 3, 0), "v", { grid_file = roms_grid(4), depths = 6 })
    close({ 63.01, 10.025 }, { field.grid:latlon({ i = 2, j = 1, k = 1 }) }, 1e-9)
    assert.equal(4, field.grid.wet_cells)
  end)

  it("gives NEMO's output its land, under other names of dimensions", function()
    local path = file({ lengths = { x_grid_T = 3, y_grid_T = 2 }, { "deptht", { 1, 3 }, units = "m" },
      { "so(deptht, y_grid_T, x_grid_T)", function(at) return at.deptht > at.x_grid_T and 0 or 35 end } })
    local mesh = file({ lengths = { x = 3, y = 2, nav_lev = 2, time_counter = 1 },
      { "glamt(time_counter, y, x)", lon("x") }, { "gphit(time_counter, y, x)", lat("y") },
      { "byte tmask(time_counter, nav_lev, y, x)", function(at) return at.nav_lev > at.x and 0 or 1 end } })
    local field = Field.read(path, "so", { grid_file = mesh })
    assert.same({ 10, 35 }, { field.grid.wet_cells, field:summary().min })
  end)

  it("gives MITgcm's diagnostics their depths", function()
    local path = forecast.plain({ lengths = { Zmd000002 = 2 }, { "S(Zmd000002, y, x)", 35 } })
    local grid = forecast.plain({ { "Z", { -1, -3 }, units = "m", positive = "up" }, { "HFacC(Z, y, x)", 1 } })
    close({ 0, 2, 4 }, Field.read(path, "S", { grid_file = grid }).grid.edges.z, 0)
  end)

  it("is refused where it is of another grid, or is not there", function()
    local path = history("xi_rho", 4, 0)
    fails("xi_rho has 4 points here and 5 in the grid file", Field.read, path, "v", { grid_file = roms_grid(5) })
    fails("adds nothing", Field.read, path, "v", {
      grid_file = file({ lengths = { x = 9, y = 9 }, { "h(y, x)", 9 } }) })
    fails("absent.nc: no such file", Field.read, path, "v", { grid_file = "absent.nc" })
  end)
end)
