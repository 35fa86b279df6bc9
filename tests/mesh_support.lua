-- Small synthetic meshes, with the variables and attributes that their models write.
local forecast = require("forecast_support")

local mesh = {}

--- Nine nodes on a square of side 2, the middle one off its centre, and eight triangles.
mesh.u = { 0, 1, 2, 0, 1.2, 2, 0, 1, 2 }
mesh.v = { 0, 0, 0, 1, 0.9, 1, 2, 2, 2 }
mesh.triangles = { { 1, 2, 5 }, { 1, 5, 4 }, { 2, 3, 6 }, { 2, 6, 5 }, { 4, 5, 8 }, { 4, 8, 7 }, { 5, 6, 9 },
  { 5, 9, 8 } }
mesh.mixed = { { 1, 2, 5, 4 }, { 2, 3, 6 }, { 2, 6, 5 }, { 4, 5, 8, 7 }, { 5, 6, 9, 8 } }

--- A salinity that every step of the interpolation keeps exactly, in metres east, north and down.
function mesh.salinity(x, y, depth, frame) return 20 + x / 100 - y / 200 + depth / 2 + (frame or 1) end

--- A netCDF file of these variables, of which `changes` replaces some by name, or removes them with false.
function mesh.file(content, changes)
  local kept = { lengths = content.lengths, global = content.global, kind = content.kind }
  changes = changes or {}
  for _, variable in ipairs(content) do
    local change = changes[variable[1]:match("([%w_]+)%(") or variable[1]:match("[%w_]+$")]
    if change == nil then kept[#kept + 1] = variable elseif change then kept[#kept + 1] = change end
  end
  table.move(changes, 1, #changes, #kept + 1, kept)
  kept.global = changes.global or kept.global
  return forecast.file(kept)
end

local function x(node) return 100 * mesh.u[node] end
local function y(node) return 100 * mesh.v[node] end
mesh.x, mesh.y = x, y

--- FVCOM in metres: 10 m of water, a tide of 0 and then 1 m, and five layers.
function mesh.fvcom(changes)
  local function sigma(at) return -(at.siglay - 0.5) / 5 end
  return mesh.file({
    lengths = { node = 9, nele = 8, three = 3, siglay = 5, time = 2, DateStrLen = 26 },
    global = { source = "FVCOM_4.3", CoordinateProjection = "none" },
    { "x(node)", function(at) return x(at.node) end, units = "meters" },
    { "y(node)", function(at) return y(at.node) end, units = "meters" },
    { "lon(node)", 0, units = "degrees_east" },
    { "lat(node)", 0, units = "degrees_north" },
    { "int nv(three, nele)", function(at) return mesh.triangles[at.nele][at.three] end },
    { "siglay(siglay, node)", sigma, standard_name = "ocean_sigma/general_coordinate", positive = "up",
      formula_terms = "sigma: siglay eta: zeta depth: h" },
    { "h(node)", 10, units = "m", positive = "down" },
    { "zeta(time, node)", function(at) return at.time - 1 end, units = "meters" },
    { "float time(time)", { 60000.0, 60000.00486 }, units = "days since 1858-11-17 00:00:00" },
    { "char Times(time, DateStrLen)", { "2023-02-25T00:00:00.000000", "2023-02-25T00:07:00.000000" },
      time_zone = "UTC" },
    { "salinity(time, siglay, node)",
      function(at) return mesh.salinity(x(at.node), y(at.node), -sigma(at) * (9 + at.time), at.time) end },
    { "u(time, siglay, nele)", function(at) return at.nele - sigma(at) * (9 + at.time) / 100 end },
    { "int wet_cells(time, nele)", 1 },
  }, changes)
end

--- The variables of SCHISM by name: six levels from the bed up, of which the first node lacks the lowest.
function mesh.schism()
  local nodes, levels = "nSCHISM_hgrid_node", "nSCHISM_vgrid_layers"
  local function height(at)
    if at[nodes] == 1 and at[levels] == 1 then return nil end
    return at.time - 2 * (6 - at[levels])
  end
  local layered = ("(time, %s, %s)"):format(nodes, levels)
  return {
    lengths = { [nodes] = 9, nSCHISM_hgrid_face = 5, nMaxSCHISM_hgrid_face_nodes = 4, [levels] = 6, time = 2,
      two = 2 },
    time = { "time(time)", { 1800, 3600 }, i23d = 0, base_date = " 2020  1  2       0.00       5.00" },
    x = { ("SCHISM_hgrid_node_x(%s)"):format(nodes), function(at) return x(at[nodes]) end, units = "m" },
    y = { ("SCHISM_hgrid_node_y(%s)"):format(nodes), function(at) return y(at[nodes]) end, units = "m" },
    faces = { "int SCHISM_hgrid_face_nodes(nSCHISM_hgrid_face, nMaxSCHISM_hgrid_face_nodes)",
      function(at) return mesh.mixed[at.nSCHISM_hgrid_face][at.nMaxSCHISM_hgrid_face_nodes] or -1 end },
    heights = function(name, below)
      return { name .. layered, function(at) return height(at) or below or "_" end }
    end,
    salinity = function(name, below)
      return { name .. layered, function(at)
        if not height(at) then return below or "_" end
        return mesh.salinity(x(at[nodes]), y(at[nodes]), at.time - height(at), at.time)
      end, i23d = 2 }
    end,
  }
end

--- UGRID as D-Flow FM writes it, with values on the faces: a bed 10 m below the datum and a surface 2 m above it.
function mesh.dflow(changes)
  return mesh.file({
    lengths = { nNodes = 9, nFaces = 5, nMax_face_nodes = 4, nLayers = 4, time = 1 },
    { "int mesh2d", 0, cf_role = "mesh_topology", topology_dimension = 2, face_node_connectivity = "face_nodes",
      node_coordinates = "node_x node_y", face_dimension = "nFaces" },
    { "node_x(nNodes)", function(at) return x(at.nNodes) end, units = "m" },
    { "node_y(nNodes)", function(at) return y(at.nNodes) end, units = "m" },
    { "int face_nodes(nFaces, nMax_face_nodes)",
      function(at) return mesh.mixed[at.nFaces][at.nMax_face_nodes] or -999 end, start_index = 1, _FillValue = -999 },
    { "time(time)", { 0 }, units = "seconds since 2020-01-01 00:00:00 +00:00" },
    { "mesh2d_flowelem_bl(nFaces)", -10, standard_name = "altitude", units = "m" },
    { "mesh2d_s1(time, nFaces)", 2, standard_name = "sea_surface_height", units = "m" },
    { "layers(nLayers)", { -0.875, -0.625, -0.375, -0.125 }, standard_name = "ocean_sigma_coordinate" },
    { "sa1(time, nFaces, nLayers)", function(at) return 100 * at.nFaces + 13.5 - 3 * at.nLayers end,
      mesh = "mesh2d", location = "face" },
  }, changes)
end

return mesh
