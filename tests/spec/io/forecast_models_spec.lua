-- Synthetic files with the names and attributes that particular models write. Each variable holds its own depth.
local forecast = require("forecast_support")
local mesh = require("mesh_support")
local support = require("support")

local close, fails, file, holds = support.close, support.fails, forecast.file, forecast.holds

local function depth(_, _, z) return z end

describe("POM", function()
  local faces, centres = { 0, -0.25, -0.5, -0.75, -1 }, { -0.125, -0.375, -0.625, -0.875, -1.125 }
  local function degrees(name, along, first, shift)
    return { name .. "(y, x)", function(at) return first + (at[along] + shift) / 100 end, units = "degree" }
  end
  local function sigma(name, values)
    return { name .. "(z)", values, units = "sigma_level", standard_name = "ocean_sigma_coordinate",
      formula_terms = ("sigma: %s eta: elb depth: h"):format(name) }
  end
  local function layered(name, values, coordinates)
    return { name .. "(z, y, x)", values, coordinates = coordinates, units = "metre/sec" }
  end
  local path = file({ lengths = { x = 4, y = 3, z = 5 }, sigma("z", faces), sigma("zz", centres),
    degrees("east_e", "x", 130, 0), degrees("north_e", "y", 30, 0), { "h(y, x)", 19 }, { "elb(y, x)", 1 },
    layered("s", function(at) return -20 * centres[at.z] end, "east_e north_e zz"),
    layered("t", function(at) return -20 * centres[at.z] end),
    layered("w", function(at) return -20 * faces[at.z] end, "east_e north_e z"),
    layered("u", function(at) return at.x - 0.5 end, "east_u north_u zz"),
    layered("v", function(at) return at.y - 0.5 end, "east_v north_v zz") })

  it("has its tracers on zz and its vertical velocity on z, and degrees in east_e and north_e", function()
    for _, name in ipairs({ "s", "t", "w" }) do
      local field = Field.read(path, name, { depths = { 3, 10, 17 } })
      holds(field, depth)
      close({ 30.02, 130.03 }, { field.grid:latlon({ i = 3, j = 2, k = 1 }) }, 1e-12)
    end
  end)

  it("has a velocity on the face before the cell of its number", function()
    local u, v = table.unpack(Field.currents(path, { depths = { 3 } }))
    close({ 3, 2 }, { u:get({ i = 3, j = 2, k = 1 }), v:get({ i = 3, j = 2, k = 1 }) }, 1e-3)
  end)
end)

describe("GETM", function()
  it("gives each layer the sigma of its upper face, after one that lies under the bed", function()
    local path = forecast.plain({
      { "sigma", { -1, -0.75, -0.5, -0.25, 0 }, long_name = "sigma layers", units = "sigma_level" },
      { "bathymetry(y, x)", 19 }, { "elev(y, x)", 1 },
      { "salt(sigma, y, x)", function(at) return at.sigma == 1 and -9999 or 27.5 - 5 * at.sigma end },
      { "nuh(sigma, y, x)", function(at) return 25 - 5 * at.sigma end } })
    for _, name in ipairs({ "salt", "nuh" }) do holds(Field.read(path, name, { depths = { 3, 10, 17 } }), depth) end
  end)
end)

describe("MOM6", function()
  it("has its lightest layer on top, though it calls density positive up", function()
    local path = forecast.plain({
      { "zl", { 1025, 1026, 1027 }, units = "kg m-3", positive = "up", cartesian_axis = "Z" },
      { "h(zl, y, x)", { 2, 2, 2, 2, 2, 2, 4, 4, 4, 4, 4, 4, 8, 8, 8, 8, 8, 8 }, units = "m" },
      { "salt(zl, y, x)", function(at) return ({ 1, 4, 10 })[at.zl] end } })
    holds(Field.read(path, "salt", { depths = { 2, 5, 8 } }), depth)
  end)
end)

describe("Oceananigans", function()
  it("has a velocity on the faces xF", function()
    local path = file({ { "xF", { 0, 10, 20 }, units = "m" }, { "yC", { 5, 15 }, units = "m" },
      { "zF", { -4, -2, 0 }, units = "m" }, { "u(zF, yC, xF)", function(at) return 10 * at.xF - 2 * at.zF - 4 end } })
    holds(Field.read(path, "u"), function(x, _, z) return x + z end)
  end)
end)

describe("Delft3D", function()
  local sigma = { -0.125, -0.375, -0.625, -0.875 }
  -- Cells of 100 m, turned by atan(3/4), within a rim that is not computed.
  local function computed(at) return at.M > 1 and at.M < 6 and at.N > 1 and at.N < 5 end
  local function east(at) return computed(at) and 5e5 + 80 * at.M - 60 * at.N or 0 end
  local function north(at) return computed(at) and 6e6 + 60 * at.M + 80 * at.N or 0 end
  local function map(layers, name)
    return file({ lengths = { M = 6, N = 5, LSTSCI = 2 }, layers,
      { "int KMAXOUT_RESTR", { 0, 1, 2, 3 }, compress = name },
      { "XZ(M, N)", east, standard_name = "projection_x_coordinate", units = "m" },
      { "YZ(M, N)", north, standard_name = "projection_y_coordinate", units = "m" },
      { "int KCS(M, N)", function(at) return computed(at) and 1 or 0 end },
      { "DPS0(M, N)", 19, units = "m" }, { "S1(M, N)", 1, units = "m" },
      { "R1(LSTSCI, KMAXOUT_RESTR, M, N)", function(at)
        return at.LSTSCI == 1 and -20 * sigma[at.KMAXOUT_RESTR] or east(at)
      end, coordinates = "XZ YZ" } })
  end
  local path = map({ "SIG_LYR", sigma, standard_name = "ocean_sigma_coordinate",
    formula_terms = "sigma: SIG_LYR eta: S1 depth: DPS" }, "SIG_LYR")

  it("names the coordinate of its layers, which are sigma or heights", function()
    local heights = map({ "ZK_LYR", { -2.5, -7.5, -12.5, -17.5 }, units = "m", positive = "up" }, "ZK_LYR")
    for _, each in ipairs({ path, heights }) do
      local field = Field.read(each, "R1", { select = { LSTSCI = 1 }, spacing = 100, depths = { 3, 17 } })
      local summary = field:summary()
      close({ 24, 3, 10, 17 }, { summary.count, summary.min, summary.mean, summary.max }, 1e-12)
      assert.same({ 6, 5, 2 }, field.grid.cells)
    end
  end)

  it("is placed by the crs that it is given, and asks for one", function()
    fails("XZ and YZ place each column in metres, and the file does not name their projection; give it with crs",
      Field.read, path, "R1", { select = { LSTSCI = 2 } })
    local field = Field.read(path, "R1", { select = { LSTSCI = 2 }, crs = 32631, depths = { 3 } })
    local utm = Grid({ cells = { 1, 1, 1 }, x = { 499e3, 501e3 }, y = { 5999e3, 6001e3 }, z = { 0, 1 }, crs = 32631 })
    local lat, lon = utm:latlon({ 5e5 + 80 * 3 - 60 * 2, 6e6 + 60 * 3 + 80 * 2, 0 })
    close(5e5 + 80 * 3 - 60 * 2, field:get({ lat = lat, lon = lon, depth = 3 }), 0)
    close(100, field.grid.edges.x[2] - field.grid.edges.x[1], 1e-3)
  end)
end)

--- The nine nodes in degrees, with the given variables.
local function on_nodes(content)
  content.lengths = { node = 9, nele = 8, nvertex = 3, time = 1 }
  for _, variable in ipairs({
    { "int topology", 0, cf_role = "mesh_topology", face_node_connectivity = "element",
      node_coordinates = "x y" },
    { "x(node)", function(at) return 12 + mesh.u[at.node] / 100 end, units = "degrees_east" },
    { "y(node)", function(at) return 45 + mesh.v[at.node] / 100 end, units = "degrees_north" },
    { "int element(nele, nvertex)", function(at) return mesh.triangles[at.nele][at.nvertex] end, start_index = 1 },
  }) do
    table.insert(content, variable)
  end
  return file(content)
end

local function holds_depths(path, name)
  holds(Field.read(path, name, { spacing = 500, depths = { 3, 10, 17 } }), depth)
end

describe("ADCIRC", function()
  it("counts sigma from -1 at the bed to 1, and has a current of its own name", function()
    local path = on_nodes({ { "num_v_nodes", { 1, 2, 3 } }, { "sigma(num_v_nodes)", { -1, 0, 1 } },
      { "depth(node)", 19, standard_name = "depth below geoid" }, { "zeta(time, node)", 1 },
      { "tracer(time, node, num_v_nodes)", function(at) return 30 - 10 * at.num_v_nodes end },
      { "u-vel(time, node)", 0.25, units = "m s-1" }, { "v-vel(time, node)", -0.5, units = "m s-1" } })
    holds_depths(path, "tracer")
    local u, v = table.unpack(Field.currents(path, { spacing = 500 }))
    close({ 0.25, -0.5 }, { u:summary().mean, v:summary().mean }, 1e-3)
  end)
end)

describe("SHYFEM", function()
  local function level(bottoms, standard_name)
    return { "level", bottoms, units = "m", standard_name = standard_name, axis = "Z", positive = "down",
      description = "bottom of vertical layers" }
  end
  local function centre(at) return ({ 1, 5, 12, 18 })[at.level] end

  it("gives the bottom of each layer, in metres or in sigma, on its mesh or on a grid", function()
    for _, levels in ipairs({ level({ 2, 8, 16, 20 }, "depth"),
      level({ -0.1, -0.4, -0.8, -1 }, "ocean_sigma_coordinate") }) do
      holds_depths(on_nodes({ levels, { "total_depth(node)", 20 }, { "salinity(time, node, level)", centre } }),
        "salinity")
      local path = forecast.plain({ levels, { "salinity(level, y, x)", centre },
        { "total_depth(y, x)", 20, standard_name = "sea_floor_depth_below_sea_surface" } })
      holds(Field.read(path, "salinity", { depths = { 3, 10, 17 } }), depth)
      if levels.standard_name == "depth" then
        assert.same({ 0, 2, 8, 16, 20 }, Field.read(path, "salinity").grid.edges.z)
      end
    end
  end)
end)

describe("D-Flow FM", function()
  local function with_crs(code, name)
    return mesh.dflow({ { "int projected_coordinate_system", 0, name = name, epsg = code,
      grid_mapping_name = "Unknown projected", EPSG_code = "EPSG:" .. code, longitude_of_prime_meridian = 0.0,
      semi_major_axis = 6378137.0, inverse_flattening = 298.257223563, projection_name = "", wkt = "" } })
  end
  local options = { spacing = 50, depths = { 3 } }

  it("names its projection by a code, which is 0 for none", function()
    assert.equal("EPSG:28992", Field.read(with_crs(28992, "Amersfoort / RD New"), "sa1", options).grid.crs)
    assert.is_false(Field.read(with_crs(0, "Unknown projected"), "sa1", options).grid.has_positions)
  end)

  it("is not joined from its partitions, and an error says so", function()
    support.fails("files are joined only in time", Field.read, { mesh.dflow(), mesh.dflow() }, "sa1")
  end)
end)

describe("a mesh's vertical coordinate", function()
  it("is known by its units and its direction, whatever its name", function()
    for positive, sign in pairs({ up = -1, down = 1 }) do
      holds_depths(on_nodes({ { "nz1", { sign, 9 * sign, 19 * sign }, units = "m", positive = positive },
        { "salt(time, nz1, node)", function(at) return ({ 1, 9, 19 })[at.nz1] end } }), "salt")
    end
  end)
end)

describe("a model's own name for its calendar", function()
  it("is followed", function()
    for calendar, date in pairs({ no_calendar = 60, ["360d"] = 60, ["365d"] = 61, ["366d"] = 60, ["360_days"] = 60,
      ["365_days"] = 61, ["366_days"] = 60, ["365.0 days in every year"] = 61,
      ["365.2425 days in every year"] = 60 }) do
      -- Sixty days after 1 January of a leap year are 1 March; 2 March without 29 February; 1 March in months of 30.
      local path = forecast.plain({ { "time", { 60 }, units = "days since 1972-01-01", calendar = calendar },
        { "v(time, y, x)", function(at) return at.x end } })
      assert.same({ (730 + date) * 86400 }, Field.read(path, "v").times, calendar)
    end
  end)
end)
