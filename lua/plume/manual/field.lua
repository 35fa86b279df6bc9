local LABELS = {
  { "name", nil, "what the values are" },
  { "units", nil, "their units" },
  { "times", nil, "an increasing list with a time for each frame, as seconds since 1970 or ISO 8601 text" },
  { "resolution", "found from the values", "the step to which they are rounded; 0 if they are not" },
}

return {
  title = "Field",
  {
    name = "Field",
    usage = "Field(grid, source, options)",
    text = [[Values on a grid, in one or more frames. The source is a number, a `function(x, y, z)`, or a list of
frames, each a list over all cells with z running fastest, then x, then y. NaN means land or missing.

`+`, `-`, `*`, `/` and `^` work cell by cell, with numbers and with fields on the same cells. A single frame is
repeated to match many, and land in either field is land. Only `+` and `-` keep the units. A result that is
infinite counts as missing, with a warning.]],
    options = LABELS,
    properties = {
      { "grid", "its grid" },
      { "frames", "how many frames it has" },
      { "times", "seconds since 1970 UTC for each frame, or nil" },
      { "name", "what the values are; may be empty" },
      { "units", "their units; may be empty" },
      { "resolution", "the step to which the values, or those that they were computed from, are rounded; or nil" },
    },
    example = [[
layered = Field(grid, function(x, y, z) return 25 + z end, { name = "salinity", units = "g/kg" })
print((layered - 25):get{100, 100, 1.5}) --> 1.5]],
  },
  {
    name = "Field:label",
    usage = "field:label{name =, units =, times =, resolution =}",
    text = "A copy with another name, or other units, times or resolution.",
    options = LABELS,
    example = [[print(field:label{ name = "temperature", units = "degC" }.name) --> temperature]],
  },
  {
    name = "Field:values",
    usage = "field:values(frame)",
    text = "A list over all cells, land included, of a frame (the first by default).",
    example = "print(#field:values()) --> 1000",
  },
  {
    name = "Field:get",
    usage = "field:get(place, frame)",
    text = "The value of the cell that holds a place, in a frame (the first by default). NaN on land.",
    example = "print(field:get{80, 80, 0.5}) --> 25.9",
  },
  {
    name = "Field:slice",
    usage = "field:slice(first, last)",
    text = "The frames from `first` to `last`, or to the end.",
    example = "print(salinity:slice(2, 4).frames) --> 3",
  },
  {
    name = "Field:at",
    usage = "field:at(time)",
    text = [[One frame, interpolated linearly between the two on either side of the time. Beyond the ends it is the
nearest frame, with a warning.]],
    example = "print(salinity:at(salinity.times[1] + 900).frames) --> 1",
  },
  {
    name = "Field:mean",
    usage = "field:mean{over =}",
    text = [[Each cell's mean over the frames where it has a value. With `over` it is each frame's mean over depth or
over all the water, weighted by the cells' sizes, in the form that `field:integral` gives.]],
    options = { { "over", "the frames", '`"z"` or `"volume"`' } },
    example = [[
print(salinity:mean():get{300, 500, 0.5}) --> 27.82
print(field:mean{ over = "volume" }) --> 29.1]],
  },
  {
    name = "Field:sd",
    usage = "field:sd()",
    text = "Each cell's standard deviation over the frames where it has a value, dividing by n - 1.",
    example = "print(salinity:sd():get{300, 500, 0.5}) --> 1.97",
  },
  {
    name = "Field:summary",
    usage = "field:summary()",
    text = "`count`, `min`, `mean`, `max` and `sd` by name, over the present values of all frames, unweighted.",
    example = "print(field:summary().max) --> 32.62",
  },
  {
    name = "Field:map",
    usage = "field:map(fn)",
    text = "`fn(value)` in place of each present value. Return NaN (`0/0`) to drop one. The result has no units.",
    example = "print(field:map(math.floor):summary().max) --> 32",
  },
  {
    name = "Field:crop",
    usage = "field:crop{x =, y =, z =, lat =, lon =, time =}",
    text = "The smallest box that holds every cell whose centre is within the ranges, ends included.",
    options = {
      { "x", "all", "`{low, high}` in metres" },
      { "y", "all", "the same along y" },
      { "z", "all", "the same in depth" },
      { "lat", "all", "`{south, north}` in degrees" },
      { "lon", "all", "`{west, east}` in degrees, which may cross the date line" },
      { "time", "all", "`{first, last}`, as seconds since 1970 or ISO 8601 text" },
    },
    example = "print(field:crop{ x = {0, 320}, z = {0, 2} }.grid.cells) --> {10, 10, 2}",
  },
  {
    name = "Field:coarsen",
    usage = "field:coarsen{nx, ny, nz}",
    text = [[Joins that many cells along each axis; the last block takes what is left. A block is water if any of
its cells is, and holds the volume-weighted mean of their present values. Routes keep to the depths that are
water in all of a column.]],
    example = "print(field:coarsen{2, 2, 1}.grid.cells) --> {10, 5, 5}",
  },
  {
    name = "Field:pad",
    usage = "field:pad{nx, ny, nz}",
    text = [[Adds that many cells of unobserved water at both ends of each axis. A model's variance grows towards
its boundary, and this moves the boundary away from the data. Routes stay out of the added cells.]],
    example = "print(field:pad{5, 5, 0}.grid.cells) --> {30, 20, 5}",
  },
  {
    name = "Field:thin",
    usage = "field:thin(n, options)",
    text = "Keeps `n` of the cells that have values, drawn at random and the same in every frame.",
    options = { { "seed", "random", "a whole number that fixes the draw" } },
    example = "print(field:thin(100, { seed = 1 }):summary().count) --> 100",
  },
  {
    name = "Field:ar1",
    usage = "field:ar1(options)",
    text = [[Fits z(t) = phi z(t - 1) + innovation in each cell by least squares, and gives three fields by name:
`mean`, `phi` and `innovations`. The innovations are the replicates that `Fit` takes.

A pair of frames counts in a cell where both have a value. Frames whose distance in time differs from the median
step by a factor of 1.4 or more are not paired, and a warning says so.

On a short series `phi` takes up part of the innovations. `understated` is the share by which their sd is then
expected to be too small, and from 0.05 on a warning gives it.]],
    options = { { "centre", "true", "subtract each cell's mean first; false regresses about 0, as the article does" } },
    example = "print(salinity.frames, salinity:ar1().innovations.frames) --> 73 72",
  },
}
