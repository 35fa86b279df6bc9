return {
  title = "Belief",
  {
    name = "Field:compare",
    usage = "field:compare(track)",
    text = [[The bias and the RMSE of a field against measurements, as a Comparison. Each sample meets the value of its
cell, interpolated linearly to its time if the field has several frames. A track in other units is converted. Samples
at which the field has no value are left out, with a warning.]],
    example = "print(field:compare(track))",
  },
  {
    name = "Belief:compare",
    usage = "belief:compare(track, options)",
    text = [[The bias, RMSE, CRPS and coverage of a belief against measurements, as a Comparison. Each sample is
predicted at its own time, with its noise. Samples that the belief was conditioned on flatter it, and the summary
counts them; `evaluate` holds samples out.]],
    options = { { "noise", "the track's, or the belief's", "as for `condition`" } },
    example = "print(prior:compare(track))",
  },
  {
    name = "Comparison",
    usage = "field:compare(track) or belief:compare(track)",
    text = "A map against measurements. An error is mapped less measured: a map that is too high has a bias above 0.",
    properties = {
      { "count", "how many samples were compared" },
      { "bias, rmse", "the mean of the errors, and their root mean square" },
      { "crps, coverage", "for a belief: the mean CRPS, and the share of the samples within their 95% interval" },
      { "layers",
        "all the above for each layer that has samples, with its number `layer` and its depth `z`" },
      { "rows", "the samples, each with its `row` in the track, `mapped` and `error`, and for a belief the "
        .. "prediction's `sd`" },
      { "seen", "for a belief: how many of the samples it was conditioned on, as they are or binned" },
      { "name, units", "of the values" },
    },
    example = "print(field:compare(track).layers[1].bias) --> 0.46",
  },
  {
    name = "Comparison:plot",
    usage = "comparison:plot(options)",
    text = [[Draws measured against mapped, the errors by depth with each layer's bias, and the errors along the track.
It takes `file` and the other options of every picture.]],
    options = { { "columns", "as fits", "how many panels stand side by side" } },
    example = "field:compare(track):plot()",
  },
  {
    name = "Comparison:write",
    usage = "comparison:write(path, options)",
    text = "Writes CSV, with a row for each sample or for each layer.",
    options = { { "by", '"sample"', 'or `"layer"`' } },
    example = 'field:compare(track):write("layers.csv", { by = "layer" })',
  },
  {
    name = "Belief:write",
    usage = "belief:write(path, options)",
    text = [[Writes the maps as one CF netCDF file: the mean as `NAME`, with `NAME_sd` and, given a threshold,
`NAME_probability`. Without a name they are `mean`, `sd` and `probability`. `Field.read` opens each of them.
To go on with the belief itself, use `belief:save`.]],
    options = {
      { "below, above", nil, "the probability is that of a value on this side; the file's title says which" },
      { "times", "the belief's", "an increasing list, for a frame at each" },
    },
    example = [[
after:write("map.nc", { below = 27 })
print(Field.read("map.nc", "salinity_probability"):get{600, 80, 4.5}) --> 0.00]],
  },
}
