return {
  title = "Track",
  {
    name = "Track:grid",
    usage = "track:grid{cells =} or {spacing =}",
    text = [[A Grid that holds every sample. It is in the track's own x and y, with positions if the track has degrees
too. A track that has only degrees gets a transverse Mercator projection about its middle, where y points north.

Unless `cells` or `spacing` has a third number, up to 20 depths that the samples share get a layer each, depths that
span less than 0.5 m get one layer, and any others get 10. Layers do not reach above the surface.]],
    options = {
      { "cells", "40", "`{nx, ny, nz}`, or the number of square cells along the longer side" },
      { "spacing", nil, "the cells' size in metres: `{x, y, z}`, or one number for x and y. Samples that lie so far "
        .. "apart are at the cells' centres" },
      { "margin", "a tenth of the longer side", "metres of water around the samples, since a model's variance is "
        .. "higher at the grid's sides: `{x, y, z}`, or one number for x and y" },
      { "crs", nil, "as for `Grid`: the system to put the degrees in or, without degrees, that of x and y" },
      { "wet", "all", "as for `Grid`. With a coastline or a field, a sample in water keeps its cell" },
    },
    example = "print(casts:grid{ spacing = {50, 50, 1}, margin = 200 })",
  },
  {
    name = "Track:map",
    usage = "track:map(fn)",
    text = [[`fn(value)` in place of each value. Samples whose result is NaN or infinite are left out, with a warning.
The result has no units. Each row's `sd` is multiplied by the function's slope at its value, and the noise by the root
mean square of those slopes, for which `fn` is called near the values too. A function without a slope leaves the noise
unknown.]],
    example = "print(track:map(math.log)[1].value) --> 3.243",
  },
}
