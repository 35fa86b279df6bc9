local FRAME = { "frame", "1", "which frame" }
local TIME = { "time", nil, "in place of that, a time, as for `field:at`" }
local SPACING = { "spacing", "half the narrowest cell, in up to 2000 steps", "the most metres between places" }
local OVER = { "over", nil, '`"z"` or `"volume"`' }
local LEVEL = { "level", "0.95", "the probability that the interval holds" }
local SAMPLES = { "samples", "200, or more for a higher level", "how many to draw, in pairs mirrored about the mean" }
local SEED = { "seed", "random", "a whole number that fixes the samples" }
local OVERWRITE = "`overwrite = true` lets it replace a file that is protected."

return {
  title = "Answers",
  {
    name = "Field:profile",
    usage = "field:profile(place, options)",
    text = [[The Profile at a place, whose depth may be left out. Each layer is interpolated bilinearly between the
centres of the cells around the place. Beside land and the grid's edge, the cells that have values share the weight.
The value is NaN where the place's own cell has none.]],
    options = { FRAME, TIME },
    example = "print(field:profile{80, 80}[2].value) --> 26.9",
  },
  {
    name = "Field:section",
    usage = "field:section(line, options)",
    text = [[The vertical Section, or transect, along a Path, a Track or a list of places: profiles at even distances
from one end to the other. It has gaps of NaN where the line leaves the grid or crosses land, and below the bed.]],
    options = { SPACING, FRAME, TIME },
    example = "print(field:section{ {20, 100}, {600, 200} })",
  },
  {
    name = "Field:integral",
    usage = "field:integral{over =}",
    text = [[The sum of the values times their cells' sizes, leaving out cells without a value. Over `"z"` it is a field
of one layer. Over `"volume"` it is a number, or for several frames a list with one for each.]],
    options = { OVER },
    example = [[print(field:integral{ over = "z" }:get{80, 80, 0.5}) --> 139.5]],
  },
  {
    name = "Field:depth_of",
    usage = "field:depth_of(value)",
    text = [[A field of one layer with the shallowest depth at which the value is crossed, as of an isohaline or an
isotherm. It is linear between the centres of neighbouring layers, and NaN where the value is not crossed.]],
    example = "print(field:depth_of(28):get{80, 80, 0.5}) --> 2.6",
  },
  {
    name = "Field:contour",
    usage = "field:contour(level, options)",
    text = "The Contour along which the field has a value at one depth. Its lines end at the last centres before land.",
    options = { { "z", "the top layer's centre", "the depth, which is interpolated between layers" }, FRAME, TIME },
    example = "print(field:contour(28, { z = 1.5 })[1][1].x) --> 300.0",
  },
  {
    name = "Belief:profile",
    usage = "belief:profile(place, options)",
    text = [[The Profile of the mean, with the sd of each interpolated value from the joint distribution of the cells
around it. `low` and `high` are the ends of a normal interval, kept within the bounds.]],
    options = { LEVEL },
    example = "print(after:profile{300, 100})",
  },
  {
    name = "Belief:section",
    usage = "belief:section(line, options)",
    text = "The Section of the mean at the belief's time, with the same uncertainty as a profile.",
    options = { SPACING, LEVEL },
    example = "print(after:section{ {20, 100}, {600, 200} })",
  },
  {
    name = "Belief:volume",
    usage = "belief:volume{below =} or belief:volume{above =}",
    text = [[An Estimate of the cubic metres of water on one side of a value, counted in whole cells. The mean is exact,
and the sd and the interval come from samples of the whole field.]],
    options = { { "below", nil, "the value" }, { "above", nil, "in place of that" }, LEVEL, SAMPLES, SEED },
    example = "print(after:volume{ below = 27, seed = 1 })",
  },
  {
    name = "Belief:depth_of",
    usage = "belief:depth_of(value, options)",
    text = [[An Estimate of `field:depth_of`, from samples. In each column `probability` is the share of the samples
that cross the value. The mean, the sd and the interval are of those alone, so they say where the value lies if it is
crossed. They are NaN where fewer than half cross it. An interval holds for its own column, not for all at once.]],
    options = { LEVEL, SAMPLES, SEED },
    example = "print(after:depth_of(28, { seed = 1 }))",
  },
  {
    name = "Belief:integral",
    usage = "belief:integral{over =}",
    text = [[An Estimate of `field:integral`. Its mean is the integral of `belief:mean()`, and the sd and the interval
come from samples. `belief:mean{over =}` takes the same options, and estimates the mean over depth or over the
volume.]],
    options = { OVER, LEVEL, SAMPLES, SEED },
    example = [[print(after:mean{ over = "z", seed = 1 })]],
  },
  {
    name = "Profile",
    usage = "profile[k]",
    text = "A list with `z` and `value` for each layer. That of a belief has `sd`, `low` and `high` too.",
    properties = { { "x, y", "its place" }, { "name, units", "of the values" },
      { "level", "of a belief's intervals" } },
    example = "print(#field:profile{80, 80}, field:profile{80, 80}[1].z) --> 5 0.5",
  },
  {
    name = "Profile:write",
    usage = "profile:write(path, options)",
    text = "Writes CSV with a line for each layer. " .. OVERWRITE,
    example = [[field:profile{80, 80}:write("profile.csv")]],
  },
  {
    name = "Profile:plot",
    usage = "profile:plot(options)",
    text = "Draws the values against depth, and a belief's interval as a band. It takes `file` and `title` as any "
      .. "plot does.",
    options = { { "range", "that of the values", "`{low, high}`" }, { "label", "the name and units", "of the axis" } },
    example = "after:profile{300, 100}:plot()",
  },
  {
    name = "Section",
    usage = "section.values[n][k]",
    text = "The values at the nth place along a line and in the kth layer, from `field:section` or `belief:section`.",
    properties = {
      { "distance", "of each place along the line, in metres" },
      { "x, y", "lists of the places' metres" },
      { "depth", "of each layer's centre" },
      { "values", "a list for each place, with NaN in the gaps" },
      { "sd, low, high", "of a belief, in the same form" },
      { "name, units", "of the values" },
    },
    example = "print(field:section{ {80, 80}, {600, 200} }.values[1][2]) --> 26.9",
  },
  {
    name = "Section:write",
    usage = "section:write(path, options)",
    text = "Writes CSV with a line for each place and layer. " .. OVERWRITE,
    example = [[field:section{ {20, 100}, {600, 200} }:write("section.csv")]],
  },
  {
    name = "Section:plot",
    usage = "section:plot(options)",
    text = [[Draws it with depth downwards and the gaps blank, and a belief's sd below. It takes the options of a
field's plot for the colours and the file.]],
    options = {
      { "track", nil, "a Track or a Path to draw on it; in a file, samples have the colours of their values" },
      { "within", "two cells", "the metres from the line beyond which samples are left out" },
      { "contours", nil, "a level, or a list of them" },
    },
    example = "field:section{ {20, 100}, {600, 200} }:plot()",
  },
  {
    name = "Contour",
    usage = "contour[n][m]",
    text = [[A list of lines, each a list of places with `x`, `y`, `z` and, if known, `lat` and `lon`. A closed line
ends with its first place.]],
    properties = { { "level", "the value" }, { "z", "the depth" }, { "length", "of all its lines, in metres" } },
    example = "print(#field:contour(28, { z = 1.5 })) --> 1",
  },
  {
    name = "Contour:write",
    usage = "contour:write(path, options)",
    text = "Writes `.geojson` with a feature for each line, which needs a grid with positions, or `.csv`. "
      .. OVERWRITE,
    example = [[salinity:mean():contour(28):write("front.geojson")]],
  },
  {
    name = "Estimate",
    usage = "estimate.mean",
    text = "An answer with its uncertainty. Its parts are numbers for the whole volume, and else fields of one layer.",
    properties = {
      { "mean, sd", "of the answer" },
      { "low, high", "the ends of its interval" },
      { "probability", "for a depth, the chance that the value is crossed" },
      { "level, samples", "the interval's probability, and how many samples gave it" },
      { "name, units", "of the answer" },
    },
    example = [[print(after:mean{ over = "volume", seed = 1 }.mean) --> 29]],
  },
  {
    name = "Estimate:write",
    usage = "estimate:write(path, options)",
    text = "Writes CSV with one line, or with one for each column of water. " .. OVERWRITE,
    example = [[after:volume{ below = 27 }:write("volume.csv")]],
  },
  {
    name = "Estimate:plot",
    usage = "estimate:plot(options)",
    text = "Draws the map of the mean beside that of the sd, with the options of a field's plot.",
    example = "after:depth_of(28):plot()",
  },
}
