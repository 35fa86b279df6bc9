return {
  title = "Field",
  {
    name = "Field.read",
    usage = "Field.read(path, variable, options)",
    text = [[Reads a variable from a netCDF file, or from a list or a pattern such as `"day*.nc"`, whose files
are joined in time. The variable is a name or a standard name, and may be left out where the file has only one.

Each range `{low, high}` reads only the cells whose centres are within it. Degrees become metres, and layers that
follow the terrain are interpolated to `depths`. Edges are the file's bounds, or lie midway between its centres.
An unstructured mesh (FVCOM, SCHISM, UGRID) is laid on square cells of `spacing` metres.
A cell that no frame has is land. The options from `axes` on settle what a file leaves open; a message names the
one that is needed.]],
    options = {
      { "x", "all", "`{low, high}` in metres" },
      { "y", "all", "the same along y" },
      { "z", "all", "the same for depth" },
      { "lat", "all", "`{south, north}` in degrees" },
      { "lon", "all", "`{west, east}`, which may cross the date line" },
      { "time", "all", "`{first, last}`, as seconds since 1970 or ISO 8601 text" },
      { "depths", "the file's", "the layer centres to interpolate to, in metres below the surface" },
      { "grid", nil, "a Grid to interpolate to, in place of `depths` and the ranges but `time`; as `field:regrid`" },
      { "spacing", "found", "the size of a cell in metres, or `{dx, dy}`" },
      { "crs", "found", 'the projection of x and y, such as `"EPSG:32632"`; for a mesh in degrees, that of the cells' },
      { "grid_file", nil, "a file with the mesh, the positions, the bed or the land mask, such as `mesh_mask.nc`" },
      { "axes", "found", "the dimensions by name, as `{x =, y =, z =, time =}`" },
      { "select", nil, "an index from 1 along each further dimension, as `{member = 2}`" },
      { "levels", "found", "the depth in metres of each of the file's layers, in its order" },
      { "positive", "found", '`"down"` if the vertical coordinate is a depth, `"up"` if it is a height' },
      { "vtransform", "found", "which of ROMS's vertical transforms the layers follow, 1 or 2" },
      { "thickness", "found", "the name of the layers' thicknesses, or `false` to keep their nominal depths" },
      { "epoch", "the file's", "the date from which the times count, as text" },
      { "mask", "found", "the name of the land mask, or `false` for none" },
      { "missing", nil, "a further value that means missing, or a list of them" },
      { "valid", "the file's",
        "`{low, high}`; values outside it are missing, and a 0 within it is not taken for land" },
    },
    example = [[
field:write("field.nc")
print(Field.read("field.nc", "salinity", { x = {0, 320}, depths = {1, 2} }).grid.cells) --> {10, 10, 2}]],
  },
  {
    name = "Field.currents",
    usage = "Field.currents(path, options)",
    text = [[Reads a forecast's current as `{u, v}`, two fields in m/s along the grid's x and y, which is what a
route's `current` takes. Components on the faces of cells or of a mesh are brought to the centres, and eastward and
northward ones are turned. It takes every option of `Field.read`, and with the same ones it has the cells of the
salinity; `grid = field.grid` gives those of any field.]],
    options = {
      { "u", "found", "the name of the first component" },
      { "v", "found", "the name of the second" },
      { "along", "found", '`"east"` if they point east and north, `"axes"` if they follow the model\'s grid' },
      { "units", "the file's", 'their units, such as `"cm/s"` or `"knots"`' },
    },
    example = [[
Field(grid, function(x, y, z) return 40 - 4 * z end, { name = "u", units = "cm/s" }):write("u.nc")
Field(grid, function(x) return x / 64 end, { name = "v", units = "cm/s" }):write("v.nc")
current = Field.currents({ "u.nc", "v.nc" }, { depths = {1, 2} })
print(current[1]:get{100, 100, 1}) --> 0.36]],
  },
  {
    name = "Field:regrid",
    usage = "field:regrid(grid)",
    text = [[The field at the centres of another grid's cells, linear between its own. Degrees place the grid where
both have them, else metres. Cells whose centres are outside the field's water become land. Velocities are not
rotated. To average onto larger cells, `coarsen` first.]],
    example = [[
box = Grid{ cells = {20, 20, 2}, x = {200, 600}, y = {200, 600}, z = {0, 2} }
print(salinity:regrid(box).grid.cells) --> {20, 20, 2}]],
  },
  {
    name = "Field.info",
    usage = "Field.info(path)",
    text = "What a netCDF file holds: its variables, axes and times. It reads none of their values.",
    properties = {
      { "path", "the file" },
      { "variables", "a list with `name`, `units`, `description`, `dimensions` and, on a grid, `cells` and `frames`" },
      { "axes", "a list with `name`, `axis`, `length`, `units` and `range`" },
      { "times", "seconds since 1970 UTC for each frame" },
    },
    example = [[print(Field.info(plume.example("forecast.nc")))]],
  },
  {
    name = "Field:write",
    usage = "field:write(path, options)",
    text = [[Writes CF netCDF that `Field.read` reads back equal, with its land, positions, times, name and units.
A path that ends in `.csv` gets a table instead, with a row for each wet cell of each frame. One that ends in
`.tif` gets a GeoTIFF for a GIS, with a band for each layer of each frame. The extension of another format, such
as `.vtk`, is refused. If the write fails, an old file stays as it was.]],
    options = {
      { "compact", "false", "store single precision, compressed" },
      { "precision", nil, "round the values to multiples of this, and store them as compressed integers; netCDF only" },
      { "title", nil, "what the file is, for its `title` attribute or its image description" },
      { "overwrite", "false", "replace an input, or another program's netCDF file" },
    },
    example = [[
field:write("salinity.nc")
field:write("small.nc", { precision = 0.001 })
field:write("salinity.csv")]],
  },
}
