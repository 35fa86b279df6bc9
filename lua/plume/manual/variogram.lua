local OPTIONS = {
  { "along", "both of the first two", '`"horizontal"` for pairs in one layer, `"vertical"` for pairs in one column, '
    .. '`"time"` for a track\'s pairs that are near in space, an '
    .. "azimuth in degrees clockwise from y for pairs in one layer, or a list of those" },
  { "edges", "up to 20 bins, across half of the data", "lags in metres, or in seconds; a bin holds those above one "
    .. "edge "
    .. "and up to the next. `{horizontal =, vertical =, time =}` gives each its own" },
  { "covariates", nil, "a list of numbers, `function(x, y, z)`s or fields. They are regressed out first, with a "
    .. "constant, by ordinary least squares" },
  { "tolerance", "22.5", "degrees to either side of an azimuth" },
  { "within", "0, or 2% of the extent", "metres by which a pair in one layer may differ in depth, or a pair in one "
    .. "column on the map; it too may be `{horizontal =, vertical =}`. It is 0 for a field, and for a track of which a "
    .. "tenth lies exactly in layers or columns. In time it is the distance on the map, which is 0 if "
    .. "stations repeat" },
  { "max_pairs", "1e8, and fewer for many frames", "the most pairs of nearby places to look at. If there are more, a "
    .. "random part is taken, and a larger part of the short lags" },
  { "seed", "1", "of that choice" },
}

return {
  title = "Variogram",
  {
    name = "Variogram",
    usage = "track:variogram(options) or field:variogram(options)",
    text = [[Half the mean squared difference of pairs of values, in bins of their distance. It shows the noise, the
variance and the ranges before any model is fitted. A variogram of several directions has the lists of the first.]],
    properties = {
      { "pairs, lag, gamma", "lists over the bins: the number of pairs, their mean lag, and the semivariance. The last "
        .. "two are NaN without pairs" },
      { "edges", "the bins' edges" },
      { "share", "the share of each bin's pairs that was used" },
      { "along, within, tolerance", "which pairs count" },
      { "parts", "a list with a Variogram for each direction" },
      { "within_depth", "in time, the metres by which a pair may differ in depth" },
      { "horizontal, vertical, time", "those parts, where it has them" },
    },
    example = "print(frames:variogram().vertical.gamma)",
  },
  {
    name = "Track:variogram",
    usage = "track:variogram(options)",
    text = [[The Variogram of the samples, each at its own place. Pairs at one place are left out. A track that has only
degrees is measured in the metres of `track:grid()`, where y points north.]],
    options = OPTIONS,
    example = [[
print(casts:variogram{ along = "horizontal", edges = {0, 100, 200, 400},
                       covariates = { function(x, y, z) return z end } })]],
  },
  {
    name = "Field:variogram",
    usage = "field:variogram(options)",
    text = "The Variogram of the cells' centres. Pairs lie in one frame, and those of all frames are pooled.",
    options = OPTIONS,
    example = "frames:variogram{ along = {0, 45, 90, 135} }:plot()",
  },
  {
    name = "Variogram:expected",
    usage = "variogram:expected(model)",
    text = [[The Variogram that a Model, or a Fit's, expects of the same pairs of places, with its noise. It is the mean
over 200 samples, or down to 20 on a large grid, so it allows for the coast, the cells and an anisotropy that varies.
For a track or a single frame it also allows for the regression on covariates, which lowers a variogram at long lags.
With 200 samples its own standard error is 10% for a single pair, and less for many.

Of a Belief it is what the prior expects as it was learnt, with the differences of its mean and with its noise. That is
worked out from the covariance, for a random 4000 of the places if there are more. Covariates are taken out of the mean
alone.]],
    example = [[print(frames:variogram{ along = "vertical" }:expected(model))]],
  },
  {
    name = "Variogram:write",
    usage = "variogram:write(path)",
    text = "Writes CSV with a row for each bin of each direction.",
    example = [[frames:variogram():write("variogram.csv")]],
  },
}
