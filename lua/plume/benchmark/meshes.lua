-- The benchmark's line for reading a box from a large unstructured mesh.
local plume = require("plume")

--- Nodes along each side of the mesh for each of the mission's 45 cells along x, which makes a million.
local NODES_PER_CELL = 1000 / 45

--- Metres between nodes and to the bed, and the numbers of sigma layers and of frames.
local EDGE, BED, LAYERS, FRAMES = 20, 40, 10, 4

--- Nodes are numbered in strides of this many, a prime, so that those of a box lie all over the file. That is the
--- worst order for a reader.
local STRIDE = 7919

local CHAR, INT, FLOAT, DIMENSIONS, VARIABLES, ATTRIBUTES = 2, 4, 5, 10, 11, 12

local function salinity(x, y, depth) return 20 + x / 4000 - y / 8000 + depth / 4 end

local function padded(text) return (">s4"):pack(text) .. ("\0"):rep(-#text % 4) end

--- Writes classic netCDF without holding its values. Each variable is {name, type, units, its dimensions' numbers
--- from 0, a function of an element's number from 0}.
local function write_netcdf(path, dimensions, variables)
  local function size(variable)
    local count = 1
    for _, d in ipairs(variable[4]) do count = count * dimensions[d + 1][2] end
    return count
  end
  local function header(offset)
    local parts = { "CDF\1", (">i4i4i4"):pack(0, DIMENSIONS, #dimensions) }
    for _, dimension in ipairs(dimensions) do parts[#parts + 1] = padded(dimension[1]) .. (">i4"):pack(dimension[2]) end
    parts[#parts + 1] = (">i4i4i4i4"):pack(0, 0, VARIABLES, #variables)
    for _, variable in ipairs(variables) do
      local name, kind, units, shape = table.unpack(variable)
      parts[#parts + 1] = padded(name) .. (">i4" .. ("i4"):rep(#shape)):pack(#shape, table.unpack(shape))
        .. (">i4i4"):pack(ATTRIBUTES, 1) .. padded("units") .. (">i4"):pack(CHAR) .. padded(units)
        .. (">i4i4i4"):pack(kind, 4 * size(variable), offset)
      offset = offset + 4 * size(variable)
    end
    return table.concat(parts)
  end
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(header(#header(0))))
  for _, variable in ipairs(variables) do
    local count, value, block = size(variable), variable[5], {}
    for first = 0, count - 1, 1000 do
      local length = math.min(1000, count - first)
      for n = 1, length do block[n] = value(first + n - 1) end
      assert(file:write((">" .. (variable[2] == INT and "i4" or "f"):rep(length)):pack(table.unpack(block, 1, length))))
    end
  end
end

--- A synthetic mesh with FVCOM's names: a square lattice, each of whose squares is two triangles.
local function write_mesh(path, side)
  local nodes, faces, numbers = side * side, 2 * (side - 1) * (side - 1), {}
  for place = 0, nodes - 1 do numbers[place + 1] = 0 end
  for node = 0, nodes - 1 do numbers[node * STRIDE % nodes + 1] = node + 1 end
  local function x(n) return EDGE * (n * STRIDE % side) end
  local function y(n) return EDGE * (n * STRIDE % nodes // side) end
  local function sigma(layer) return -(layer % LAYERS + 0.5) / LAYERS end
  local corners = { { 0, 1, side + 1 }, { 0, side + 1, side } }
  local dimensions = { { "node", nodes }, { "nele", faces }, { "three", 3 }, { "siglay", LAYERS }, { "time", FRAMES } }
  write_netcdf(path, dimensions, {
    { "x", FLOAT, "m", { 0 }, x },
    { "y", FLOAT, "m", { 0 }, y },
    { "h", FLOAT, "m", { 0 }, function() return BED end },
    { "siglay", FLOAT, "1", { 3 }, sigma },
    { "time", FLOAT, "hours since 2022-05-11", { 4 }, function(n) return n end },
    { "nv", INT, "1", { 2, 1 }, function(n)
      local square = n % faces // 2
      return numbers[square + square // (side - 1) + corners[n % 2 + 1][n // faces + 1] + 1]
    end },
    { "salinity", FLOAT, "1e-3", { 4, 3, 0 }, function(n) return salinity(x(n), y(n), -BED * sigma(n // nodes)) end },
  })
end

return {
  {
    work = "a box from a mesh of a million nodes",
    megabytes = 500,
    prepare = function(context)
      local side, path = math.floor(NODES_PER_CELL * context.cells[1] + 0.5), os.tmpname()
      local file = setmetatable({}, { __gc = function() os.remove(path) end })
      write_mesh(path, side)
      local range = { 0.45 * EDGE * side, 0.52 * EDGE * side }
      local grid = plume.Grid({ cells = context.cells, x = range, y = range, z = { 2, 12 } })
      return function() return plume.Field.read(path, "salinity", { grid = grid }), file end, function(field)
        local errors = (field - plume.Field(grid, salinity)):summary()
        local worst = math.max(errors.max, -errors.min)
        return errors.count == FRAMES * grid.wet_cells and worst < 1e-4,
          ("%d nodes, %d frames, within %.1g of the truth"):format(side * side, FRAMES, worst)
      end
    end,
  },
}
