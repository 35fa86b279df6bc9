local support = require("support")
local forecast = require("forecast_support")

local close, fails, file, plain = support.close, support.fails, forecast.file, forecast.plain
local NaN = 0 / 0

local function column(field, i, frame)
  local values = {}
  for k = 1, field.grid.cells[3] do values[k] = field:get({ i = i, j = 1, k = k }, frame) end
  return values
end

describe("level layers at other depths", function()
  local path = plain({ { "depth", { 2, 6, 10 }, units = "m" },
    { "v(depth, y, x)", function(at) return at.x == 1 and at.depth == 3 and NaN or at.depth ^ 2 end } })

  it("are linear between levels, and held to the edge of a cell", function()
    local field = Field.read(path, "v", { depths = { 0, 3, 6, 7, 9, 11 } })
    close({ 1, 1.75, 4, 5.25, 7.75, 9 }, column(field, 2), 1e-12)
    close({ 1, 1.75, 4, 4, NaN, NaN }, column(field, 1), 1e-12)
    close({ 5.25 }, column(Field.read(path, "v", { depths = { 3, 7, 11 }, z = { 5, 9 } }), 2), 1e-12)
  end)

  it("are not made up below the file's", function()
    close({ 9, NaN }, column(Field.read(path, "v", { depths = { 10, 50 } }), 2), 0)
    fails("reach from 0 to 12 m", Field.read, path, "v", { depths = 50 })
  end)
end)

-- In these files each value is the depth of its own point below the surface, worked out from the height that CF
-- defines. Interpolating to a depth must then give that depth.
describe("layers that follow the terrain", function()
  local s = { -0.95, -0.7, -0.4, -0.2, -0.05 }
  local function bed(i) return 20 * i end
  local function surface(frame) return frame == 1 and 1.5 or -1 end
  local hc, C = 8, { -0.9, -0.5, -0.2, -0.08, -0.01 }
  local heights = {
    sigma = function(k, h, eta) return eta + s[k] * (h + eta) end,
    s = function(k, h, eta, c) return eta * (1 + s[k]) + hc * s[k] + (h - hc) * c end,
    g1 = function(k, h, eta, c)
      local S = hc * s[k] + (h - hc) * c
      return S + eta * (1 + S / h)
    end,
    g2 = function(k, h, eta, c) return eta + (eta + h) * (hc * s[k] + h * c) / (hc + h) end,
  }

  local function layered(form, content, stretching)
    local name = content[1][1]
    content.lengths = { [name] = #s }
    table.insert(content, { "time", { 0, 1 }, units = "hours since 2020-01-01" })
    table.insert(content, { (content.bed or "h") .. "(y, x)", function(at) return bed(at.x) end, units = "m" })
    if not content.flat then
      table.insert(content, { (content.surface or "zeta") .. "(time, y, x)", function(at) return surface(at.time) end })
    end
    table.insert(content, { ("v(time, %s, y, x)"):format(name), function(at)
      local eta, k = content.flat and 0 or surface(at.time), at[name]
      return eta - heights[form](k, bed(at.x), eta, stretching and stretching(s[k]) or C[k])
    end })
    return plain(content)
  end

  --- CF's C(s) for the constants a and b.
  local function curve(a, b)
    local function sinh(x) return (math.exp(x) - math.exp(-x)) / 2 end
    local function tanh(x) return 1 - 2 / (math.exp(2 * x) + 1) end
    return function(at)
      return (1 - b) * sinh(a * at) / sinh(a) + b * (tanh(a * (at + 0.5)) / (2 * tanh(a / 2)) - 0.5)
    end
  end

  local function check(path, options)
    options = options or {}
    options.depths = { 5, 9, 13 }
    local field = Field.read(path, "v", options)
    for frame = 1, 2 do forecast.holds(field, function(_, _, z) return z end, frame) end
    assert.equal(18, field.grid.wet_cells)
  end

  it("take a critical depth for each column, and a bed that is a height", function()
    local function own(at) return 4 + at.x end
    check(plain({ { "time", { 0, 1 }, units = "hours since 2020-01-01" }, { "curve(lev)", C }, { "hc(y, x)", own },
      { "lev", s, standard_name = "ocean_s_coordinate_g1", formula_terms = "s: lev C: curve depth: botz depth_c: hc" },
      { "botz(y, x)", function(at) return -bed(at.x) end },
      { "v(time, lev, y, x)", function(at) return -own(at) * s[at.lev] - (bed(at.x) - own(at)) * C[at.lev] end } }))
  end)

  it("follow formula_terms", function()
    local terms = "s: lev C: curve eta: lift depth: floor depth_c: critical"
    for _, form in ipairs({ "g1", "g2" }) do
      check(layered(form, { { "lev", s, standard_name = "ocean_s_coordinate_" .. form, formula_terms = terms },
        { "curve(lev)", C }, { "critical", hc }, bed = "floor", surface = "lift" }))
    end
    check(layered("sigma", { bed = "floor", surface = "lift",
      { "lev", s, standard_name = "ocean_sigma_coordinate", formula_terms = "sigma: lev eta: lift depth: floor" } }))
    check(layered("s", { { "lev", s, standard_name = "ocean_s_coordinate",
      formula_terms = "s: lev eta: zeta depth: h a: a b: b depth_c: c" }, { "a", 3 }, { "b", 0.4 }, { "c", hc } },
      curve(3, 0.4)))
  end)

  it("take terms and their variables in any letter case, and a formula without its standard name", function()
    check(layered("g2", { { "lev", s, standard_name = "ocean_s_coordinate_g2",
      formula_terms = "S:lev c: curve ETA : lift Depth: floor depth_c: critical" },
      { "CURVE(lev)", C }, { "Critical", hc * 100, units = "cm" }, bed = "FLOOR", surface = "LIFT" }))
    check(layered("s", { { "level", s, standard_name = "ocean_s_variable",
      formula_terms = "s: sig eta: xe depth: h0 a: theta b: b depth_c: hc" }, { "SIG(level)", s },
      { "Csu_sig(level)", C }, { "hc(y, x)", hc }, bed = "H0", surface = "XE" }))
    check(layered("sigma", { { "k", { 1, 2, 3, 4, 5 } },
      { "share(k)", s, standard_name = "ocean_sigma_coordinate", formula_terms = "sigma: share eta: zeta depth: h" } }))
  end)

  it("take an omitted term for 0", function()
    check(layered("s", { { "lev", s, standard_name = "ocean_s_coordinate",
      formula_terms = "s: lev depth: h a: a depth_c: c" }, { "a", 3 }, { "c", hc }, flat = true }, curve(3, 0)))
    check(layered("sigma", { { "lev", s, standard_name = "ocean_s_coordinate",
      formula_terms = "s: lev eta: zeta depth: h" } }))
    check(layered("sigma", { { "lev", s, standard_name = "ocean_s_coordinate_g2",
      formula_terms = "s: lev C: lev eta: zeta depth: h" } }))
  end)

  it("follow ROMS's own word before a standard name", function()
    local path = layered("g2", { { "s_rho", s, standard_name = "ocean_s_coordinate_g1" }, { "Cs_r(s_rho)", C },
      { "hc", hc }, { "int Vtransform", 2 } })
    check(path)
    assert.matches("Vtransform is 2 and is followed.*vtransform = 1", forecast.warnings(path, "v"))
    check(layered("g1", { { "s_rho", s, standard_name = "ocean_s_coordinate",
      formula_terms = "s: s_rho eta: zeta depth: h a: theta_s b: theta_b depth_c: hc" },
      { "theta_s", 3 }, { "theta_b", 0.4 }, { "hc", hc } }, curve(3, 0.4)))
    check(layered("g2", { { "s_rho", s }, { "ocean_time(time)", { 0, 1 }, units = "second" }, -- UCLA's
      global = { hc = hc, Cs_r = forecast.cdl(table.concat(C, ", ")) } }))
  end)

  it("follow the habits of ROMS and CROCO without them", function()
    check(layered("g1", { { "s_rho", s }, { "Cs_r(s_rho)", C }, { "hc", hc }, { "int Vtransform", 1 } }))
    check(layered("g2", { { "s_rho", s }, flat = true,
      global = { VertCoordType = "NEW", hc = hc, Cs_r = forecast.cdl(table.concat(C, ", ")) } }))
    check(layered("g2", { { "s_rho", s }, { "hc", hc }, { "int Vtransform", 2 }, { "int Vstretching", 4 },
      { "theta_s", 2 }, { "theta_b", 1 } }, function(at)
      local function cosh(x) return (math.exp(x) + math.exp(-x)) / 2 end
      return (math.exp((1 - cosh(2 * at)) / (cosh(2) - 1)) - 1) / (1 - math.exp(-1))
    end))
  end)

  it("take a sigma that counts downward", function()
    check(layered("sigma", { { "sigma", { 0.95, 0.7, 0.4, 0.2, 0.05 }, positive = "down" } }))
  end)

  it("take an array of heights", function()
    check(layered("g2", { { "k", { 1, 2, 3, 4, 5 } },
      { "z(time, k, y, x)", function(at) return heights.g2(at.k, bed(at.x), surface(at.time), C[at.k]) end } }))
  end)

  it("take sigma over z", function()
    local field = Field.read(plain({ { "h(y, x)", 30 }, { "eta(y, x)", 2 }, { "c", 10 }, { "int n", 2 },
      { "k", { 1, 2, 3 }, standard_name = "ocean_sigma_z_coordinate",
        formula_terms = "sigma: s eta: eta depth: h depth_c: c nsigma: n zlev: fixed" },
      { "s(k)", { -0.25, -0.75, 0 } }, { "fixed(k)", { 0, 0, -20 } },
      { "v(k, y, x)", function(at) return ({ 3, 9, 22 })[at.k] end } }), "v", { depths = { 4, 15 } })
    close({ 4, 15 }, column(field, 1), 1e-12)
  end)

  it("take sigma over z from the bed up, in the old form and the new, and no level under the bed", function()
    for terms, lists in pairs({ [""] = { { "_", -0.75, -0.25 }, { -20, "_", "_" } },
      ["nsigma: n"] = { { 0, -0.75, -0.25 }, { -20, -7.5, -2.5 } } }) do
      local field = Field.read(plain({ { "h(y, x)", function(at) return at.x == 1 and 30 or 10 end },
        { "k", { -20, -7.5, -2.5 }, standard_name = "ocean_sigma_z_coordinate", units = "m",
          formula_terms = "sigma: s eta: eta depth: h depth_c: c zlev: fixed " .. terms },
        { "eta(y, x)", 2 }, { "c", 10 }, { "int n", 2 }, { "s(k)", lists[1] }, { "fixed(k)", lists[2] },
        { "v(k, y, x)", function(at) return ({ at.x == 1 and 22 or -5, 9, 3 })[at.k] end } }), "v",
        { depths = { 4, 11 } })
      close({ 4, 11 }, column(field, 1), 1e-12)
      close({ 4, 9 }, column(field, 2), 1e-12)
    end
  end)

  it("take double sigma", function()
    local function double(sigma)
      return plain({ { "lev", sigma, standard_name = "ocean_double_sigma_coordinate",
        formula_terms = "sigma: lev depth: h z1: z1 z2: z2 a: a href: href k_c: kc" }, { "z1", 12 }, { "z2", 8 },
        { "a", 0.1 }, { "href", 30 }, { "int kc", 2 }, { "h(y, x)", function(at) return bed(at.x) end },
        { "v(lev, y, x)", function(at)
          local h = bed(at.x)
          local f = 10 + 2 * (1 - 2 / (math.exp(2 * 0.2 / 4 * (h - 30)) + 1))
          return at.lev <= 2 and sigma[at.lev] * f or f + (sigma[at.lev] - 1) * (h - f)
        end } })
    end
    forecast.holds(Field.read(double({ 0.25, 0.75, 1.25, 1.75 }), "v", { depths = { 5, 9, 13 } }),
      function(_, _, z) return z end)
    fails("sigma must run from 0 to 1 in the first k_c layers", Field.read, double({ -0.2, -0.7, -1.2, -1.7 }), "v")
  end)

  it("are held beyond the outer layers, and are land where the bed is ever above a centre", function()
    local field = Field.read(layered("sigma", { { "sigma", s } }), "v", { depths = { 0.1, 18.9, 19.5 } })
    close({ 0.05 * 19, 0.95 * 19, NaN }, column(field, 1, 2), 1e-12)
    close({ 0.05 * 21.5, 18.9, NaN }, column(field, 1, 1), 1e-12)
    assert.equal(16, field.grid.wet_cells)
  end)

  it("leave out POM's last level, which is not used", function()
    for _, last in ipairs({ -1.25, 0 }) do
      local path = plain({ { "zz", { -0.25, -0.75, last }, standard_name = "ocean_sigma_coordinate" },
        { "h(y, x)", 10 }, { "v(zz, y, x)", function(at) return at.zz == 3 and 0 or 35 end } })
      close({ 35, 35 }, column(Field.read(path, "v", { depths = { 1, 9 } }), 1), 0)
    end
  end)

  it("go to the deepest column's depths unless told", function()
    local path = layered("sigma", { { "sigma", s }, flat = true })
    assert.matches("3 to 57 m; choose others with depths", forecast.warnings(path, "v"))
    close({ 3, 12, 24, 42, 57 }, column(Field.read(path, "v"), 3), 1e-12)
  end)

  it("say what the file lacks", function()
    local path = layered("g2", { { "s_rho", s }, { "Cs_r(s_rho)", C }, { "hc", hc }, { "int Vstretching", 4 } })
    fails("give vtransform = 1 or 2", Field.read, path, "v", { depths = 1 })
    check(path, { vtransform = 2 })
    fails("lacks the depth of the bed", Field.read, plain({ { "sigma", s }, { "v(sigma, y, x)", 1 } }), "v")
    fails("is an atmosphere_sigma_coordinate, which is not read", Field.read,
      plain({ { "lev", s, standard_name = "atmosphere_sigma_coordinate" }, { "v(lev, y, x)", 1 } }), "v")
    assert.matches("lacks the height of the surface", forecast.warnings(layered("sigma", { flat = true,
      { "lev", s, standard_name = "ocean_sigma_coordinate", formula_terms = "sigma: lev eta: cut depth: h" } }), "v"))
  end)

  it("put ROMS's u between the cells, with their bed, mask and positions", function()
    local field = Field.read(file({ lengths = { xi_rho = 4, eta_rho = 2, xi_u = 3, eta_u = 2, s_rho = 2 },
      { "Cs_r(s_rho)", { -0.75, -0.25 } }, { "hc", 0 }, { "int Vtransform", 2 },
      { "h(eta_rho, xi_rho)", function(at) return bed(at.xi_rho) end },
      { "mask_rho(eta_rho, xi_rho)", function(at) return at.xi_rho == 4 and 0 or 1 end },
      { "lon_rho(eta_rho, xi_rho)", function(at) return ({ 179.9, -179.9, -179.7, -179.5 })[at.xi_rho] end },
      { "lat_rho(eta_rho, xi_rho)", function(at) return at.eta_rho / 5 end },
      { "u(s_rho, eta_u, xi_u)", function(at) return (at.s_rho == 1 and 0.75 or 0.25) * bed(at.xi_u + 0.5) end },
    }), "u", { depths = 20 })
    close({ 20, 20, NaN, 20, 20, NaN }, field:values(), 1e-12)
    close({ 0.2, -179.8 }, { field.grid:latlon({ i = 2, j = 1, k = 1 }) }, 1e-9)
  end)

  it("take metres from x_rho or pm in an idealised model", function()
    local edges = Field.read(file({ lengths = { xi_rho = 3, eta_rho = 2 }, { "zeta(eta_rho, xi_rho)", 1 },
      { "x_rho(eta_rho, xi_rho)", function(at) return at.xi_rho end, units = "km" },
      { "pn(eta_rho, xi_rho)", 1 / 250 } }), "zeta").grid.edges
    assert.same({ { 500, 1500, 2500, 3500 }, { 0, 250, 500 } }, { edges.x, edges.y })
  end)
end)

-- Here too each value is the depth of its own point.
describe("layers of given thicknesses", function()
  local function width(at, k) return k * at.x * (1 + (at.time or 0) / 10) end
  local function centre(at, k) return width(at, 1) * k * k / 2 end

  local function check(path, options)
    options = options or {}
    options.depths = { 2, 3, 4 }
    local field = Field.read(path, "v", options)
    for frame = 1, field.frames do forecast.holds(field, function(_, _, z) return z end, frame) end
    assert.equal(18, field.grid.wet_cells)
  end

  --- Three layers in two frames. `layer` gives the number from the top of the file's n-th.
  local function stacked(coordinate, thickness, layer, unit)
    local z = coordinate[1]
    layer = layer or function(n) return n end
    thickness[1] = ("%s(time, %s, y, x)"):format(thickness[1], z)
    thickness[2] = function(at) return width(at, layer(at[z])) * (unit or 1) end
    return plain({ coordinate, thickness, { "time", { 0, 1 }, units = "hours since 2020-01-01" },
      { ("v(time, %s, y, x)"):format(z), function(at) return centre(at, layer(at[z])) end } })
  end

  it("lie where those put them, and not at their nominal depths", function()
    local path = stacked({ "deptht", { 1, 2, 3 }, units = "m" }, { "e3t", units = "m" })
    check(path)
    assert.matches("the layers follow the terrain", forecast.warnings(path, "v"))
    assert.same({ 0.5, 1.5, 2.5, 3.5 }, Field.read(path, "v", { thickness = false }).grid.edges.z)
  end)

  it("may be densities, or be numbered from either end", function()
    local function upward(n) return 4 - n end
    check(stacked({ "zl", { 1020, 1025, 1030 }, units = "kg m-3" }, { "h", units = "m" }))
    check(stacked({ "Layer", { 1, 2, 3 }, units = "layer", axis = "Z" }, { "thknss", units = "Pa" }, nil, 9806))
    check(stacked({ "level", { 1, 2, 3 } }, { "hn", units = "m" }, upward))
    local path = stacked({ "k", { 1, 2, 3 } }, { "dz", units = "cm" }, upward, 100)
    check(path, { thickness = "dz", positive = "up" })
    assert.matches('count from the surface down.*positive = "up"', forecast.warnings(path, "v", '{ thickness = "dz" }'))
    fails('thickness: no variable "e3t"', Field.read, path, "v", { thickness = "e3t" })
  end)

  local function levels(nominal, thickness, value)
    return plain({ { "deptht", nominal, units = "m" }, { "e3t(deptht, y, x)", thickness, units = "m" },
      { "v(deptht, y, x)", value } })
  end

  it("stay z-levels where only the cell at the bed is cut, which other depths then heed", function()
    local path = levels({ 1, 3, 5, 7 }, function(at) return at.x == 1 and at.deptht == 3 and 1 or 2 end,
      function(at) return at.x > 1 and 2 * at.deptht - 1 or ({ 1, 3, 4.5, NaN })[at.deptht] end)
    assert.same({ 0, 2, 4, 6, 8 }, Field.read(path, "v").grid.edges.z)
    assert.equal("", forecast.warnings(path, "v"))
    close({ 4, 4.5, NaN }, column(Field.read(path, "v", { depths = { 4, 4.9, 5.1 } }), 1), 1e-12)
  end)

  it("leave out layers without water, and start under an ice shelf", function()
    local field = Field.read(levels({ 1, 3, 5, 7 },
      function(at) return ({ { 2, 0.001, 2, 2 }, { NaN, NaN, 2, 2 }, { 2, 2, 2, 2 } })[at.x][at.deptht] end,
      function(at) return ({ { 1, 50, 3.001, 5.001 }, { NaN, NaN, 5, 7 }, { 1, 3, 5, 7 } })[at.x][at.deptht] end),
      "v", { depths = { 2, 5 } })
    close({ 2, 5 }, column(field, 1), 1e-12)
    close({ NaN, 5 }, column(field, 2), 1e-12)
  end)

  it("cannot be summed in a file that lacks the upper ones", function()
    local path = levels({ 11, 13, 15 }, 2, function(at) return 9 + 2 * at.deptht end)
    support.fails("thickness = false", Field.read, path, "v", { depths = 12 })
    close({ 12 }, column(Field.read(path, "v", { depths = 12, thickness = false }), 1), 1e-12)
  end)

  it("come from NEMO's grid file, for the variable's own points", function()
    local path = plain({ { "deptht", { 1, 2, 3 }, units = "m" },
      { "v(deptht, y, x)", function(at) return centre(at, at.deptht) end } })
    check(path, { grid_file = file({ lengths = { t = 1, z = 3, y = 2, x = 3 }, { "e3u_0(t, z, y, x)", 9 },
      { "e3t_0(t, z, y, x)", function(at) return width(at, at.z) end }, { "e3w_0(t, z, y, x)", 9 } }) })
  end)
end)
