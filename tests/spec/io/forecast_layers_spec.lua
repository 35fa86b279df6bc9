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
    check(layered("g1", { { "lev", s, standard_name = "ocean_s_coordinate",
      formula_terms = "s: lev eta: zeta depth: h a: a b: b depth_c: c" }, { "a", 3 }, { "b", 0.4 }, { "c", hc } },
      function(at)
        local function sinh(x) return (math.exp(x) - math.exp(-x)) / 2 end
        local function tanh(x) return 1 - 2 / (math.exp(2 * x) + 1) end
        return 0.6 * sinh(3 * at) / sinh(3) + 0.4 * (tanh(3 * (at + 0.5)) / (2 * tanh(1.5)) - 0.5)
      end))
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
    fails("is an ocean_double_sigma_coordinate, which is not read", Field.read,
      plain({ { "lev", s, standard_name = "ocean_double_sigma_coordinate" }, { "v(lev, y, x)", 1 } }), "v")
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
