return {
  title = "Grid",
  {
    name = "Grid",
    usage = "Grid{cells =, x =, y =, z =} or Grid{edges =}",
    text = [[A box of cells, some of which may be land. x, y and z are metres; z is depth, positive down.
A *place* on it is `{x, y, z}`, `{lat =, lon =, depth =}` or `{i =, j =, k =}`. On a grid of one layer, the
first two may leave out the depth.]],
    options = {
      { "cells", nil, "`{nx, ny, nz}`, for even cells" },
      { "x", nil, "`{low, high}`, the outer edges" },
      { "y", nil, "the same along y" },
      { "z", nil, "the same along z" },
      { "edges", nil, "`{x = {...}, y = {...}, z = {...}}`, for uneven cells" },
      { "wet", "all", "a `function(x, y, z)`, a list of booleans or 0/1 in cell order, a GeoJSON file whose "
        .. "polygons are land, or a Field whose land is to be used. Land between two cells' centres makes land of "
        .. "one of them, and a column that the coast touches has no safe depths" },
      { "positions", nil, "a `function(x, y)` that gives latitude and longitude in degrees" },
      { "crs", nil, 'the projection of x and y, which then gives the positions: `"EPSG:32632"`, a PROJ string or WKT' },
    },
    properties = {
      { "cells", "`{nx, ny, nz}`" },
      { "edges", "lists by axis name" },
      { "wet", "a list of booleans in cell order" },
      { "wet_cells", "how many cells are water" },
      { "safe_depths", "for each column, with x running fastest: `{top, bottom}` of what is water in all of it, or "
        .. "false" },
      { "has_positions", "whether it knows its latitudes and longitudes" },
      { "crs", "the projection of x and y, as given or from a file's grid mapping; or nil" },
    },
    example = [[
bay = Grid{ cells = {20, 10, 5}, x = {0, 640}, y = {0, 320}, z = {0, 5},
            wet = function(x, y, z) return x > 64 end }
print(bay.wet_cells) --> 900
print(Grid{ cells = {20, 10, 5}, x = {569000, 569640}, y = {7036000, 7036320},
            z = {0, 5}, crs = "EPSG:32632" })]],
  },
  {
    name = "Grid:locate",
    usage = "grid:locate(place)",
    text = "The indices i, j, k of the cell that holds a place, counted from 1, or nil outside the grid.",
    example = "print(grid:locate{100, 100, 0.5}) --> 4 4 1",
  },
  {
    name = "Grid:centre",
    usage = "grid:centre(place)",
    text = "x, y, z of the centre of the cell that holds a place.",
    example = "print(grid:centre{ i = 1, j = 1, k = 1 }) --> 16 16 0.5",
  },
  {
    name = "Grid:latlon",
    usage = "grid:latlon(place)",
    text = "The latitude and longitude of a place, on WGS 84. The grid has them from its file, `crs` or `positions`.",
    example = "print(salinity.grid:latlon{300, 500, 0.5}) --> 60.0051 3.0020",
  },
  {
    name = "Grid:metres",
    usage = "grid:metres(place)",
    text = "x, y, z of a place itself, in whichever form it was given.",
    example = "print(grid:metres{ i = 2, j = 3, k = 1 }) --> 48 80 0.5",
  },
}
