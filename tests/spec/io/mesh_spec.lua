-- Unstructured meshes, laid on cells.
local forecast = require("forecast_support")
local mesh = require("mesh_support")
local support = require("support")

local close, fails, holds = support.close, support.fails, forecast.holds
local nan = 0 / 0

local function cells(options)
  options = options or {}
  options.cells, options.z = options.cells or { 5, 4, 3 }, options.z or { 1, 7 }
  options.x, options.y = options.x or { 0, 200 }, options.y or { 0, 200 }
  return Grid(options)
end

--- The values of one column, at these depths.
local function column(path, variable, x, y, depths, options, frame)
  options = options or {}
  options.x, options.y, options.spacing, options.depths = { x - 1, x + 1 }, { y - 1, y + 1 }, 2, depths
  return Field.read(path, variable, options):values(frame)
end

local function holds_salinity(field)
  for frame = 1, field.frames do holds(field, function(x, y, z) return mesh.salinity(x, y, z, frame) end, frame) end
  assert.equal(#field.grid.wet, field.grid.wet_cells)
end

describe("FVCOM", function()
  local path = mesh.fvcom()

  it("is linear across each triangle and below the moving surface, at the times of its text", function()
    local grid = cells({ z = { 1.5, 7.5 } })
    local field = Field.read(path, "salinity", { grid = grid })
    holds_salinity(field)
    assert.equal(grid, field.grid)
    assert.same({ 1677283200, 1677283620 }, field.times)
  end)

  it("is constant beyond its outer layers, and wet where it is above the bed in every frame", function()
    local function at(depth, frame) return mesh.salinity(50, 20, depth, frame) end
    close({ at(1), at(9), nan }, column(path, "salinity", 50, 20, { 0.2, 9.8, 10.5 }), 1e-12)
    close({ at(1.1, 2), at(9.8, 2), nan }, column(path, "salinity", 50, 20, { 0.2, 9.8, 10.5 }, {}, 2), 1e-12)
  end)

  it("gives a cell its face's velocity", function()
    close({ 1.02, 1.05 }, column(path, "u", 50, 20, { 2, 5 }), 1e-12)
    close({ 8.02, 8.05 }, column(path, "u", 130, 180, { 2, 5 }, {}, 2), 1e-12)
  end)

  it("makes land of what is outside the mesh, or flagged as dry at any time", function()
    local wide = Field.read(path, "zeta", { grid = cells({ cells = { 4, 1, 1 }, x = { -100, 300 } }) })
    assert.same({ false, true, true, false }, wide.grid.wet)
    local drying = mesh.fvcom({
      wet_cells = { "int wet_cells(time, nele)", function(at) return at.time == 2 and at.nele == 1 and 0 or 1 end } })
    local grid = cells({ cells = { 2, 1, 1 }, y = { 0, 20 } })
    assert.same({ false, true }, Field.read(drying, "salinity", { grid = grid }).grid.wet)
    assert.same({ true, true }, Field.read(drying, "salinity", { grid = grid, mask = false }).grid.wet)
  end)

  it("keeps the deep part of a face that is flagged because one corner dries", function()
    local bank = mesh.fvcom({ h = { "h(node)", function(at) return at.node == 1 and 0.05 or 10 end },
      wet_cells = { "int wet_cells(time, nele)", function(at) return at.time == 1 and at.nele <= 2 and 0 or 1 end } })
    local grid = cells({ cells = { 1, 1, 3 }, x = { 49, 51 }, y = { -1, 1 }, z = { 3, 6 } })
    assert.same({ true, true, false }, Field.read(bank, "salinity", { grid = grid }).grid.wet)
  end)

  it("takes square cells within the ranges, and says which if it chooses them", function()
    local field = Field.read(path, "salinity", { spacing = 25, x = { 30, 130 }, depths = { 2, 4, 6 }, z = { 3, 9 } })
    assert.same({ 30, 55, 80, 105, 130 }, field.grid.edges.x)
    assert.same({ 4, 8, 2 }, field.grid.cells)
    holds_salinity(field)
    local warnings = forecast.warnings(path, "salinity")
    assert.matches("square cells of 20 m; choose others with spacing", warnings, 1, true)
    assert.matches("10 layers, at depths from 0.25 to 8.5 m; choose others with depths", warnings, 1, true)
  end)

  it("is joined in time, and takes its mesh from a grid file", function()
    local later = mesh.fvcom({ Times = false, time = { "time(time)", { 1, 2 }, units = "days since 2024-01-01" } })
    local field = Field.read({ later, path }, "salinity", { spacing = 100, depths = { 2 } })
    assert.equal(4, field.frames)
    assert.same(field:values(2), field:values(4))
    local bare = mesh.fvcom({ nv = false, x = false, y = false, h = false })
    holds_salinity(Field.read(bare, "salinity", { grid_file = path, spacing = 50, depths = { 2, 4 } }))
    fails("Name a file that has the mesh with grid_file", Field.read, bare, "salinity")
  end)

  it("has exact times from its days and milliseconds, or from text that names no zone", function()
    local days = { "int Itime(time)", 60000, units = "days since 1858-11-17 00:00:00" }
    local rest = { "int Itime2(time)", { 0, 420000 }, units = "msec since 00:00:00" }
    for _, changes in ipairs({
      { days, rest, Times = false },
      { rest, days, Times = false, time = false },
      { Times = { "char Times(time, DateStrLen)", { "2023/02/25 00:00:00.000000", "2023/02/25 00:07:00.000000" } } },
    }) do
      assert.same({ 1677283200, 1677283620 }, Field.read(mesh.fvcom(changes), "zeta", { spacing = 100 }).times)
    end
  end)

  it("does not take the layers' numbers for sigma, and takes sigma that it lacks from a grid file", function()
    local options = { spacing = 50, depths = { 2, 4 } }
    fails("siglay holds 2, but sigma is a share", Field.read,
      mesh.fvcom({ siglay = { "int siglay(siglay)", { 0, 1, 2, 3, 4 } } }), "salinity", options)
    local bare = mesh.fvcom({ siglay = false })
    fails("name a file that has them with grid_file", Field.read, bare, "salinity", options)
    options.grid_file = path
    holds_salinity(Field.read(bare, "salinity", options))
  end)

  it("has no times in a run without dates", function()
    local ideal = mesh.fvcom({ Times = false, time = { "time(time)", { 0, 1 }, units = "days since 0.0" } })
    assert.is_nil(Field.read(ideal, "zeta", { spacing = 100 }).times)
    assert.same({ 0, 86400 }, Field.read(ideal, "zeta", { spacing = 100, epoch = "1970-01-01" }).times)
  end)

  it("shows its nodes and times in Field.info", function()
    local info = Field.info(path)
    assert.same({ 1677283200, 1677283620 }, info.times)
    assert.matches("x +x +9 +0 to 200 meters", tostring(info))
  end)
end)

describe("a mesh's positions", function()
  local utm = cells({ x = { 600000, 600200 }, y = { 7000000, 7000200 }, z = { 1.5, 7.5 }, crs = 32632 })
  local function degrees(name, which)
    return { name .. "(node)", function(at)
      return (select(which, utm:latlon({ 600000 + mesh.x(at.node), 7000000 + mesh.y(at.node), 0 })))
    end, units = which == 1 and "degrees_north" or "degrees_east" }
  end
  local east = { "x(node)", function(at) return 600000 + mesh.x(at.node) end, units = "m" }
  local north = { "y(node)", function(at) return 7000000 + mesh.y(at.node) end, units = "m" }

  --- Each cell must hold the salinity of the place where its grid says that it is.
  local function is_placed(field)
    assert.is_true(field.grid.wet_cells >= 4)
    local expected = Field(field.grid, function(x, y, z)
      local lat, lon = field.grid:latlon({ x, y, z })
      x, y = utm:metres({ lat = lat, lon = lon, depth = 0 })
      return mesh.salinity(x - 600000, y - 7000000, z)
    end)
    close(expected:values(), field:values(), 1e-5)
    return field.grid
  end

  it("come from its degrees, its projection, or both", function()
    local projected = { CoordinateProjection = "proj=utm +ellps=WGS84 +zone=32" }
    local south, west = utm:latlon({ 600040, 7000040, 0 })
    for _, changes in ipairs({
      { x = false, y = false, lat = degrees("lat", 1), lon = degrees("lon", 2) },
      { x = east, y = north, lat = degrees("lat", 1), lon = degrees("lon", 2) },
      { x = east, y = north, global = projected },
    }) do
      local path = mesh.fvcom(changes)
      is_placed(Field.read(path, "salinity", { grid = utm }))
      local whole = is_placed(Field.read(path, "salinity", { spacing = 20, depths = { 2 } }))
      assert.equal(changes.x and 600000 or 0, whole.edges.x[1])
      local layered = Field.read(path, "salinity", { spacing = 20, depths = { 2, 4, 6 } })
      close(layered:values(), Field.read(path, "salinity", { grid = layered.grid }):values(), 1e-5)
      local part = is_placed(Field.read(path, "salinity",
        { spacing = 20, depths = { 2 }, lat = { south, south + 0.0007 }, lon = { west, west + 0.002 } }))
      assert.same({ 5, 4, 1 }, part.cells)
      assert.equal(32632, tonumber(is_placed(Field.read(path, "salinity", { spacing = 50, depths = { 2 },
        crs = 32632 })).crs:sub(6)))
    end
  end)

  it("hold across the date line and around the pole", function()
    local function read(lon, lat, positions)
      local path = mesh.fvcom({ x = false, y = false,
        lon = { "lon(node)", function(at) return lon(mesh.u[at.node], mesh.v[at.node]) end, units = "degrees_east" },
        lat = { "lat(node)", function(at) return lat(mesh.u[at.node], mesh.v[at.node]) end, units = "degrees_north" } })
      holds_salinity(Field.read(path, "salinity", { grid = cells({ z = { 1.5, 7.5 }, positions = function(x, y)
        return lat(x / 100, y / 100), lon(x / 100, y / 100)
      end }) }))
      return Field.read(path, "zeta", positions).grid
    end
    local grid = read(function(u) return (179.99 + u / 100 + 180) % 360 - 180 end, function(_, v) return v / 100 end,
      { spacing = 100, lon = { 179.995, -179.995 } })
    assert.same({ 11, 22, 1 }, grid.cells)
    read(function(u, v) return math.deg(math.atan(u - 1.1, v - 1)) end,
      function(u, v) return 90 - math.sqrt((u - 1.1) ^ 2 + (v - 1) ^ 2) / 100 end, { spacing = 200 })
  end)

  it("must be of a kind that the request has", function()
    local path = mesh.fvcom({ x = false, y = false, lat = degrees("lat", 1), lon = degrees("lon", 2) })
    fails("give the grid a crs or positions", Field.read, path, "salinity", { grid = cells() })
    fails("the ranges miss the mesh, which spans lat 63.11", Field.read, path, "salinity", { lat = { 10, 11 } })
    fails("give x and y in metres, or their projection", Field.read, mesh.fvcom(), "salinity", { lat = { 10, 11 } })
    fails("no cell has its centre in the mesh, which spans x 0 to 200, y 0 to 200", Field.read, mesh.fvcom(),
      "salinity", { grid = utm })
  end)
end)

describe("SCHISM", function()
  local parts = mesh.schism()
  local function file(...) return forecast.file({ lengths = parts.lengths, ... }) end
  local function split(folder, name, ...)
    assert(os.rename(file(parts.time, ...), folder .. "/" .. name))
    return folder .. "/" .. name
  end
  local function combined(...) return file(parts.time, parts.x, parts.y, parts.faces, ...) end
  local nodes = "nSCHISM_hgrid_node"

  it("is read from one file, whatever lies below its bottom index", function()
    local field = Field.read(combined(parts.heights("zcor", 0), parts.salinity("salt", 5),
      { ("int node_bottom_index(%s)"):format(nodes), function(at) return at[nodes] == 1 and 2 or 1 end }), "salt",
      { grid = cells() })
    holds_salinity(field)
    assert.same({ 1577943000, 1577944800 }, field.times) -- 05:30 and 06:00 UTC, for a clock five hours behind
  end)

  it("finds its split files side by side, from any of them, and names one that is missing", function()
    local folder = support.folder()
    local salinity = split(folder, "salinity_7.nc", parts.salinity("salinity"))
    fails("SCHISM keeps the mesh in " .. folder .. "/out2d_7.nc, which is missing", Field.read, salinity)
    assert.matches("its mesh is in SCHISM's out2d file", tostring(Field.info(salinity)), 1, true)
    local out2d = split(folder, "out2d_7.nc", parts.x, parts.y, parts.faces)
    fails(folder .. "/zCoordinates_7.nc", Field.read, salinity)
    local heights = split(folder, "zCoordinates_7.nc", parts.heights("zCoordinates"))
    holds_salinity(Field.read(salinity, { grid = cells() }))
    holds_salinity(Field.read(out2d, "salinity", { grid = cells() }))
    holds_salinity(Field.read(heights, "salinity", { grid = cells() }))
    assert(os.rename(file({ "time(time)", { 5400, 7200 } }, parts.heights("zCoordinates")), heights))
    fails("its times differ from those of " .. heights, Field.read, salinity)
  end)

  it("cuts a quadrilateral from its first corner to its third", function()
    local path = combined({ ("peak(%s)"):format(nodes), function(at) return at[nodes] == 2 and 1 or 0 end })
    close({ 0.5 - 1.2 / 0.9 * 0.2 }, column(path, "peak", 50, 20), 1e-12)
    close({ 0 }, column(path, "peak", 20, 50), 1e-12)
  end)

  it("puts a value of a half level between that level and the one below, and picks a component", function()
    local path = combined(parts.heights("zcor"),
      { "prism(time, nSCHISM_hgrid_face, nSCHISM_vgrid_layers)", function(at) return at.nSCHISM_vgrid_layers end,
        i23d = 6 },
      { ("hvel(time, %s, nSCHISM_vgrid_layers, two)"):format(nodes), function(at) return at.two + at.time end })
    close({ 6, 5.5, 5, 2 }, column(path, "prism", 150, 150, { 1, 2, 3, 9.5 }), 1e-12)
    local current = Field.currents(path, { spacing = 50, depths = { 1 } })
    close({ 2.5, 3.5 }, { current[1]:summary().mean, current[2]:summary().mean }, 1e-12)
    fails("pick one with select = {two = 1}", Field.read, path, "hvel")
    close({ 3 }, column(path, "hvel", 150, 150, { 1 }, { select = { two = 2 } }), 1e-12)
  end)

  it("has heights, though its CF metadata call them depths", function()
    local heights = parts.heights("zCoordinates")
    heights.standard_name = "depth"
    local path = file(parts.time, parts.x, parts.y, parts.faces, heights, parts.salinity("salinity"))
    close({ mesh.salinity(150, 150, 1), mesh.salinity(150, 150, 5) }, column(path, "salinity", 150, 150, { 1, 5 }),
      1e-9)
  end)

  it("takes its zone from base_date, since the units have the wrong sign", function()
    local time = { "time(time)", { 0, 60 }, base_date = "2020 1 2 0.00 8.00",
      units = "seconds since 2020-01-02T00:00:00+08" }
    local path = file(time, parts.x, parts.y, parts.faces, { ("elev(time, %s)"):format(nodes), mesh.u[5] })
    assert.equal(1577952000, Field.read(path, "elev").times[1])
    assert.equal(1577923200, Field.read(path, "elev", { epoch = "2020-01-02" }).times[1])
  end)
end)

describe("UGRID", function()
  -- The variable is 100 times its face's number, plus the depth of its layer when the layers are even.
  local function profile(changes, depths) return column(mesh.dflow(changes), "sa1", 150, 150, depths) end

  it("has sigma layers over the faces", function()
    close({ 501.5, 503, 510.5, nan }, profile(nil, { 1, 3, 11.5, 12.5 }), 1e-12)
  end)

  it("has layers at fixed heights, at heights of their own, or sigma over z", function()
    local heights = { -8.5, -5.5, -2.5, 0.5 }
    for _, changes in ipairs({
      { layers = { "mesh2d_layer_z(nLayers)", heights, standard_name = "altitude", units = "m" } },
      { layers = { "mesh2d_flowelem_zcc(time, nFaces, nLayers)", function(at) return heights[at.nLayers] end } },
      { layers = { "layers(nLayers)", { 1, 2, 3, 4 }, standard_name = "ocean_sigma_z_coordinate",
        formula_terms = "sigma: s eta: mesh2d_s1 depth: bed depth_c: critical zlev: fixed" },
        { "s(nLayers)", { "_", "_", -0.75, -0.25 } }, { "fixed(nLayers)", { -8.5, -5.5, "_", "_" } },
        { "bed(nFaces)", 10 }, { "critical", 4 } },
    }) do
      close({ 501.5, 503, 506, 510.5, nan }, profile(changes, { 1, 3, 6, 11.5, 12.5 }), 1e-12)
    end
  end)

  it("ends at its last level where it has no bed", function()
    close({ 503, 510.5, nan }, profile({ mesh2d_flowelem_bl = false, mesh2d_s1 = false,
      layers = { "depth(nLayers)", { 10.5, 7.5, 4.5, 1.5 }, units = "m" } }, { 3, 11.5, 12.5 }), 1e-12)
    fails("follows the bed, whose depth the file lacks", profile, { mesh2d_flowelem_bl = false }, { 1 })
    fails("with levels = {...}", profile, { layers = false }, { 1 })
  end)

  it("leaves a gap between two levels open, as a grid does", function()
    local levels, values = { 1, 3, 5, 7 }, { 10, nan, 30, 40 }
    local depths, expected = { 1.5, 2.5, 3.5, 4.5, 6 }, { 10, nan, nan, 30, 35 }
    close(expected, profile({ layers = { "depth(nLayers)", levels, units = "m" },
      sa1 = { "sa1(time, nFaces, nLayers)", function(at) return values[at.nLayers] end } }, depths), 1e-12)
    local gridded = forecast.file({ { "x", { 150, 250 }, units = "m" }, { "y", { 150, 250 }, units = "m" },
      { "depth", levels, units = "m" }, { "v(depth, y, x)", function(at) return values[at.depth] end } })
    close(expected, Field.read(gridded, "v", { x = { 149, 151 }, y = { 149, 151 }, depths = depths }):values(), 1e-12)
  end)

  it("holds its outermost values up to the surface and down to the bed, past levels without any", function()
    local values = { nan, 20, 30, nan }
    close({ 20, 25, 30, nan }, profile({ layers = { "depth(nLayers)", { 1, 3, 5, 7 }, units = "m" },
      sa1 = { "sa1(time, nFaces, nLayers)", function(at) return values[at.nLayers] end } }, { 1, 4, 11, 13 }), 1e-12)
  end)

  it("counts its nodes from 0 or 1, along either dimension", function()
    for first = 0, 1 do
      for _, order in ipairs({ "nFaces, nMax_face_nodes", "nMax_face_nodes, nFaces" }) do
        close({ 503 }, profile({ face_nodes = { ("int face_nodes(%s)"):format(order), function(at)
          return (mesh.mixed[at.nFaces][at.nMax_face_nodes] or 0) - 1 + first
        end } }, { 3 }), 1e-12)
      end
    end
  end)
end)

describe("a bad mesh", function()
  local function with_face(face, corners)
    return mesh.fvcom({ nv = { "int nv(three, nele)", function(at)
      return (at.nele == face and corners or mesh.triangles[at.nele])[at.three]
    end } })
  end

  it("gets an error that names the face", function()
    fails("nv gives face 3 the node 10, but the nodes run from 1 to 9", Field.read, with_face(3, { 2, 10, 6 }), "u")
    fails("nv gives face 4 the node 0", Field.read, with_face(4, { 0, 6, 5 }), "u")
    fails("nv has no node at corner 2 of face 5", Field.read, with_face(5, { 4, "_", 8 }), "u")
    fails("node 5, of face 1, has no position", Field.read,
      mesh.fvcom({ x = { "x(node)", function(at) return at.node == 5 and nan or mesh.x(at.node) end } }), "u")
    for _, corners in ipairs({ { 1, 2, 3 }, { 2, 2, 6 } }) do
      fails("face 3 is flat", Field.read, with_face(3, corners), "u", { spacing = 10 })
    end
  end)

  it("is read away from a flat face, with a warning", function()
    assert.matches("face 3 is flat, but lies outside the grid", forecast.warnings(with_face(3, { 1, 2, 3 }), "u",
      "{ spacing = 10, y = { 150, 200 } }"), 1, true)
  end)

  it("lists its variables when one is not found", function()
    fails('no variable "salt". Variables on the mesh: salinity, u, zeta', Field.read, mesh.fvcom(), "salt")
  end)
end)

describe("grid =, for a gridded forecast", function()
  local function plane(lon, lat, depth) return 30 + lon + 2 * lat + depth / 10 end
  local lons, lats, depths = forecast.steps(0, 10, 36), forecast.steps(-60, 5, 25), { 1, 5, 20 }

  it("interpolates to cells much smaller than the file's, across its seam", function()
    local path = forecast.file({ { "lon", lons, units = "degrees_east" }, { "lat", lats, units = "degrees_north" },
      { "depth", depths, units = "m" }, { "v(depth, lat, lon)", function(at)
        return plane((lons[at.lon] + 180) % 360 - 180, lats[at.lat], depths[at.depth])
      end } })
    local grid = Grid({ edges = { x = { -2000, 0, 2000 }, y = { -2000, 0, 2000 }, z = { 1, 2, 6, 16 } },
      crs = "+proj=tmerc +lat_0=0 +lon_0=0 +datum=WGS84" })
    local field = Field.read(path, "v", { grid = grid })
    assert.equal(grid, field.grid)
    close(Field(grid, function(x, y, z)
      local lat, lon = grid:latlon({ x, y, z })
      return plane(lon, lat, z)
    end):values(), field:values(), 1e-5)
    fails("give grid or depths, not both", Field.read, path, "v", { grid = grid, depths = { 1 } })
  end)

  it("goes by metres where the file has no degrees, or by the crs that it is given", function()
    local xs = forecast.steps(499000, 100, 20)
    local path = forecast.file({ { "x", xs, units = "m" }, { "y", { 0, 100, 200 }, units = "m" },
      { "v(y, x)", function(at) return xs[at.x] - 500000 + at.y * 100 - 100 end } })
    local box = { x = { 499950, 500020 }, y = { 10, 30 }, z = { 0, 1 }, cells = { 7, 2, 1 } }
    holds(Field.read(path, "v", { grid = Grid(box) }), function(x, y) return x - 500000 + y end)
    box.x, box.crs = { -50, 20 }, "+proj=tmerc +lon_0=9 +k=0.9996 +datum=WGS84"
    holds(Field.read(path, "v", { grid = Grid(box), crs = 32632 }), function(x, y) return x + y end)
    assert.equal("EPSG:32632", Field.read(path, "v", { crs = 32632 }).grid.crs)
  end)
end)
