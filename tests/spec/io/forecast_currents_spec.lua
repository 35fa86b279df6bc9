local support = require("support")
local forecast = require("forecast_support")

local close, fails, file = support.close, support.fails, forecast.file
local real = support.with_real_data(it, pending)
local NaN = 0 / 0

local EAST_AT_60, NORTH_AT_60 = 55800.0, 111412.3
local ANGLE = math.rad(30)
local COS, SIN = math.cos(ANGLE), math.sin(ANGLE)

--- The degrees of point (i, j) among cells of 100 m whose x is turned 30 degrees from east toward north.
local function lat(i, j) return 60 + 100 * (SIN * i + COS * j) / NORTH_AT_60 end
local function lon(i, j) return 5 + 100 * (COS * i - SIN * j) / EAST_AT_60 end

--- Adds positions to a file's content, for points that are `di` and `dj` cells beyond the centres.
local function placed(content, names, x, y, di, dj)
  for n, degrees in ipairs({ lon, lat }) do
    table.insert(content, { ("%s(%s, %s)"):format(names[n], y, x),
      function(at) return degrees(at[x] + (di or 0), at[y] + (dj or 0)) end,
      units = n == 1 and "degrees_east" or "degrees_north" })
  end
  return content
end

local function row(field, j, k)
  local values = {}
  for i = 1, field.grid.cells[1] do values[i] = field:get({ i = i, j = j, k = k or 1 }) end
  return values
end

local function assert_uniform(u, v, current, tolerance)
  for n, want in ipairs({ u, v }) do
    local summary = current[n]:summary()
    close({ want, want }, { summary.min, summary.max }, tolerance or 1e-3, 1)
  end
end

local function warnings(path, options)
  local status, _, errors = forecast.run(("Field.currents(%q, %s)"):format(path, options or "nil"))
  assert(status == 0, errors)
  return errors
end

describe("a current on the faces of cells", function()
  --- u at a face is its own i, and v ten times its j, so the centres should get theirs. The cell (5, 2) is land.
  local function roms(u, v)
    return file(placed({ lengths = { xi_rho = 5, eta_rho = 4, xi_u = 4, eta_v = 3, s_rho = 2 },
      { "Cs_r(s_rho)", { -0.75, -0.25 } }, { "hc", 0 }, { "int Vtransform", 2 },
      { "h(eta_rho, xi_rho)", function(at) return 4 * at.xi_rho end },
      { "mask_rho(eta_rho, xi_rho)", function(at) return at.xi_rho == 5 and at.eta_rho == 2 and 0 or 1 end },
      { "salt(s_rho, eta_rho, xi_rho)", function(at) return 30 + at.xi_rho end },
      { "u(s_rho, eta_rho, xi_u)", u or function(at) return at.xi_u + 0.5 end, units = "meter second-1" },
      { "v(s_rho, eta_v, xi_rho)", v or function(at) return 10 * (at.eta_v + 0.5) end, units = "meter second-1" },
    }, { "lon_rho", "lat_rho" }, "xi_rho", "eta_rho"))
  end

  it("is averaged to the salinity's cells, with closed faces as 0", function()
    local path, options = roms(), { depths = { 2, 6 } }
    local u, v = table.unpack(Field.currents(path, options))
    local salt = Field.read(path, "salt", options)
    assert.same({ salt.grid.edges, salt.grid.wet }, { u.grid.edges, v.grid.wet })
    assert.same({ "u", "m/s" }, { u.name, u.units })
    close({ 1.5, 2, 3, 4, 4.5 }, row(u, 3), 1e-12)
    close({ NaN, 2, 3, 3.5 / 2, NaN }, row(u, 2, 2), 1e-12)
    close({ 30, 30, 30, 30, 35 / 2 }, row(v, 3), 1e-12)
  end)

  it("has the salinity's cells within ranges, and its layers unless told", function()
    local path, options = roms(), { x = { 100, 300 }, y = { 200, 300 } }
    local u = Field.currents(path, options)[1]
    assert.same(Field.read(path, "salt", options).grid.edges, u.grid.edges)
    close({ 2, 3 }, row(u, 1), 1e-12)
    assert.equal(1, select(2, warnings(path):gsub("follow the terrain", "")))
  end)

  it("is turned to the axes of another grid", function()
    local function northward(x, y) return lat(2, 3) + y / NORTH_AT_60, lon(2, 3) + x / EAST_AT_60 end
    local grid = Grid({ cells = { 2, 2, 1 }, x = { -40, 40 }, y = { -40, 40 }, z = { 0, 2 }, positions = northward })
    local current = Field.currents(roms(1, 0.5), { grid = grid })
    assert.same(grid.edges, current[2].grid.edges)
    assert_uniform(COS - 0.5 * SIN, SIN + 0.5 * COS, current)
  end)

  it("is MITgcm's, which has a face more than cells and calls it zonal", function()
    local u, v = table.unpack(Field.currents(file(placed({ lengths = { X = 3, Y = 2, Xp1 = 4, Yp1 = 3 },
      { "S(Y, X)", 35 }, { "V(Yp1, X)", function(at) return at.Yp1 - 0.5 end, units = "cm/s" },
      { "U(Y, Xp1)", function(at) return at.Xp1 - 0.5 end, units = "cm/s", long_name = "Zonal Component of Velocity" },
    }, { "XC", "YC" }, "X", "Y"))))
    close({ 0.01, 0.02, 0.03 }, row(u, 1), 1e-12)
    close({ 0.02, 0.02, 0.02 }, row(v, 2), 1e-12)
  end)

  it("lies where its coordinates say, before or after the cells", function()
    for _, shift in ipairs({ -5, 5 }) do
      local u = Field.currents(forecast.plain({ { "x_f", forecast.steps(10 + shift, 10, 3), units = "m" },
        { "y_f", { 150, 250 }, units = "m" }, { "salt(y, x)", 35 }, { "v(y_f, x)", 0, units = "m/s" },
        { "u(y, x_f)", function(at) return 10 * at.x_f + shift end, units = "m/s" } }))[1]
      close(20, row(u, 1)[2], 1e-12)
    end
  end)

  describe("in NEMO's files", function()
    local function nemo(folder, letter, variable, di, dj, columns)
      local z = "depth" .. letter:lower()
      variable[1] = ("%s(%s, y, x)"):format(variable[1], z)
      local content = placed({ lengths = { x = columns or 4, y = 3 }, { z, { 1, 3 }, units = "m" }, variable },
        { "nav_lon", "nav_lat" }, "x", "y", di, dj)
      return support.write(("%s/run_grid_%s.nc"):format(folder, letter), support.read(file(content)))
    end
    local function faces(folder, half)
      return nemo(folder, "U", { "uo", function(at) return at.x + 0.5 end, units = "m/s" }, half, 0),
        nemo(folder, "V", { "vo", function(at) return at.x + 10 * (at.y + 0.5) end, units = "m/s" }, 0, half)
    end

    it("is found beside the salinity, whichever positions the files have", function()
      for _, half in ipairs({ 0.5, 0 }) do
        local folder = support.folder()
        local path = nemo(folder, "T", { "so", function(at) return 30 + at.x end })
        faces(folder, half)
        local u, v = table.unpack(Field.currents(path))
        assert.same(Field.read(path, "so").grid.edges, u.grid.edges)
        close({ 1.5, 2, 3, 4 }, row(u, 2), 1e-12)
        close({ 21, 22, 23, 24 }, row(v, 2), 1e-12)
      end
    end)

    it("is on u's points where there is no salinity", function()
      local u, v = table.unpack(Field.currents({ faces(support.folder(), 0.5) }))
      close({ lat(2.5, 2), lon(2.5, 2) }, { u.grid:latlon({ i = 2, j = 2, k = 1 }) }, 1e-9)
      close({ 2.5, 22.5 }, { row(u, 2)[2], row(v, 2)[2] }, 1e-12)
    end)

    it("is refused where they were not cut alike", function()
      for _, cut in ipairs({ { 5, 0, 4 }, { 0, 0, 7 } }) do
        local folder = support.folder()
        faces(folder, 0.5)
        fails("are not of one grid", Field.currents, nemo(folder, "T", { "so", 35 }, table.unpack(cut)))
      end
    end)
  end)

  it("may lie at the corners instead, as in MOM5", function()
    local function at_corners(at) return at.xu_ocean + 0.5 + 10 * (at.yu_ocean + 0.5) end
    local u = Field.currents(file({ lengths = { xt_ocean = 3, yt_ocean = 3, xu_ocean = 3, yu_ocean = 3 },
      { "salt(yt_ocean, xt_ocean)", 35 }, { "u(yu_ocean, xu_ocean)", at_corners, units = "m/sec" },
      { "v(yu_ocean, xu_ocean)", at_corners, units = "m/sec" } }), { spacing = { 10, 10 } })[1]
    close({ 21.5, 22, 23 }, row(u, 2), 1e-12)
  end)
end)

describe("a current at the centres", function()
  local function centred(u, v)
    u[1], v[1] = u[1] .. "(y, x)", v[1] .. "(y, x)"
    return file(placed({ lengths = { x = 4, y = 3 }, u, v }, { "lon", "lat" }, "x", "y"))
  end

  it("is turned from east and north, and converted", function()
    local path = centred({ "a", 2, standard_name = "eastward_sea_water_velocity", units = "knots" },
      { "b", 0, standard_name = "northward_sea_water_velocity", units = "m s-1" })
    local speed = 2 * 1852 / 3600
    assert_uniform(speed * COS, -speed * SIN, Field.currents(path))
    assert_uniform(speed * COS, -speed * SIN, Field.currents(path, { y = { 100, 200 } })) -- a single row
  end)

  it("stays as it is where it follows the axes", function()
    assert_uniform(1, 2, Field.currents(centred({ "u", 1, standard_name = "x_sea_water_velocity", units = "m/s" },
      { "v", 2, units = "m/s" })), 0)
  end)

  it("is northward on latitudes that fall", function()
    assert_uniform(1, 2, Field.currents(file({ { "lon", { 5, 6 }, units = "degrees_east" },
      { "lat", { 60.1, 60 }, units = "degrees_north" }, { "uo(lat, lon)", 1, units = "m/s" },
      { "vo(lat, lon)", 2, units = "m/s" } })), 1e-9)
  end)

  it("asks for the directions and the units that the file does not give", function()
    local path = centred({ "u", 100 }, { "v", 0 })
    fails('give along = "axes"', Field.currents, path)
    assert.matches("no units and is taken as m/s.*units = ", warnings(path, '{ along = "east" }'))
    assert_uniform(COS, -SIN, Field.currents(path, { units = "cm/s", along = "east" }))
    assert_uniform(1, 0, Field.currents(path, { units = "cm/s", along = "axes" }), 0)
    fails('u is in "m3/s", which is no speed', Field.currents, centred({ "u", 1, units = "m3/s" }, { "v", 1 }))
  end)

  it("says what is missing", function()
    local path = centred({ "p", 1, units = "m/s" }, { "q", 2, units = "m/s" })
    fails('name them with u = "..." and v = "..."', Field.currents, path)
    assert_uniform(1, 2, Field.currents(path, { u = "p", v = "q", along = "axes" }), 0)
    fails('no variable "r"', Field.currents, path, { u = "p", v = "r" })
    fails("give both u and v", Field.currents, path, { u = "p" })
    fails("only one of the two components", Field.currents, centred({ "uo", 1 }, { "q", 2 }))
  end)

  it("joins each component's files in time, and needs both at every time", function()
    local function part(name, hour)
      return forecast.plain({ { "time", { hour }, units = "hours since 1970-01-01" },
        { name .. "(time, y, x)", function(at) return hour + at.x end, units = "m/s" } })
    end
    local current = Field.currents({ part("uo", 1), part("vo", 0), part("uo", 0), part("vo", 1) })
    assert.same({ { 0, 3600 }, 2 }, { current[2].times, current[2]:values(2)[1] })
    fails("have different times", Field.currents, { part("uo", 1), part("vo", 0) })
  end)
end)

describe("real currents", function()
  local function ocean(name) return support.real("ocean/" .. name) end

  for name, case in pairs({ ["norfjords_roms.nc"] = { "salt", { depths = { 1, 5 } } },
    ["nordic_day1.nc"] = { "salt", { depths = { 1, 50 } } }, ["croco_section.nc"] = { "salt", { depths = 3 } },
    ["arctic20.nc"] = { "salinity", { z = { 0, 20 } } }, ["mitgcm_curvilinear.nc"] = { "S", {} } }) do
    real("are on the cells and the water of the salinity: " .. name, function()
      local salt, u = Field.read(ocean(name), case[1], case[2]), Field.currents(ocean(name), case[2])[1]
      assert.same({ salt.grid.edges, salt.times }, { u.grid.edges, u.times })
      assert.same(salt.grid.wet, u.grid.wet)
    end)
  end

  real("point east as ROMS's own angle says", function()
    local path, place = ocean("norfjords_roms.nc"), { i = 7, j = 9, k = 1 }
    local own, angle = Field.currents(path, { depths = 1 }), Field.read(path, "angle"):get(place)
    local north, east = own[1].grid:latlon(place)
    local grid = Grid({ cells = { 3, 3, 1 }, x = { -15, 15 }, y = { -15, 15 }, z = { 0, 2 }, positions = function(x, y)
      return north + y / 111400, east + x / 111600 / math.cos(math.rad(north))
    end })
    local turned, u, v = Field.currents(path, { grid = grid }), own[1]:get(place, 9), own[2]:get(place, 9)
    close({ u * math.cos(angle) - v * math.sin(angle), u * math.sin(angle) + v * math.cos(angle) },
      { turned[1]:get({ 0, 0, 1 }, 9), turned[2]:get({ 0, 0, 1 }, 9) }, 0.01, math.sqrt(u * u + v * v))
  end)

  real("come from FVCOM's faces, and follow a turned grid", function()
    local path = support.real("meshes/fvcom_bay.nc")
    local function grid(positions)
      return Grid({ cells = { 3, 3, 1 }, x = { -3, 3 }, y = { -3, 3 }, z = { 0, 1 }, positions = positions })
    end
    local upright = grid(function(x, y) return 37.8598 + y / 111e3, -122.466 + x / 88e3 end)
    local turned = grid(function(x, y) return 37.8598 + x / 111e3, -122.466 - y / 88e3 end)
    local function middle(field) return field:get({ 0, 0, 0.5 }, 4) end
    local east, north = Field.read(path, "u", { grid = upright }), Field.read(path, "v", { grid = upright })
    local current = Field.currents(path, { grid = turned })
    close({ middle(north), -middle(east) }, { middle(current[1]), middle(current[2]) }, 1e-4)
    local options = { spacing = 200, depths = { 1, 3 } }
    assert.same(Field.read(path, "salinity", options).grid.edges, Field.currents(path, options)[1].grid.edges)
  end)
end)
