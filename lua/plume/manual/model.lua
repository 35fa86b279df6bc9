local COVARIATES = { "covariates", "`{1}` for a track", "a list of numbers, `function(x, y, z)`s or fields, which "
  .. "make up the mean" }
local BETA_VARIANCE = { "beta_variance", "no prior", "the prior variance of each covariate's coefficient" }

return {
  title = "Model",
  {
    name = "Model",
    usage = "Model(grid, kind, options)",
    text = [[A Gaussian field of mean 0. The kind is `"SI"` (isotropic), `"SA"` (one anisotropy everywhere) or `"NA"`
(anisotropy and variance that vary in space). Give `sd` and `range`; or `kappa2` and `gamma`, with `v` and `rho`; or
`theta`. For NA each of the first six may be a `function(x, y, z)`, which is projected on the splines.

A model prints the median and the extremes of its cells' exact sd. Where the boundaries or the cells' size make that
or a range differ by a tenth from what it would be in open water, both are shown. On a grid too large to do that in
seconds it prints the sd of open water, and says so. Ranges that lie oblique to the axes are also given as `principal`
ranges, with their directions as `:at` has them; NA gives the longest at the middle of the grid.]],
    options = {
      { "sd", nil, "the standard deviation in open water; `:scale` sets that of the cells" },
      { "range", nil, "metres to a correlation of 0.05: a number, or `{x, y, z}`; along an axis of one cell it has no "
        .. "effect" },
      { "kappa2, gamma", nil, "κ² and γ of the SPDE" },
      { "v", "{0, 0, 0}", "the main direction of dependence" },
      { "rho", "{0, 0}", "ρ1 and ρ2, for the second direction" },
      { "theta", nil, "all parameters as a list, ending in log τ" },
      { "noise", "0, or theta's", "the standard deviation of the noise in data" },
      { "basis", "{3, 3, 3}", "NA's splines along x, y and z" },
      { "form", '"vectors"', 'how H is parametrised: the article\'s `"vectors"`, or `"tensor"`' },
      { "scheme", '"conservative"', 'or `"published"`, for the parameters that the article\'s authors fitted' },
      { "name, units", nil, "of the variable, for printing and files" },
    },
    properties = {
      { "kind, form, scheme, basis", "as given" },
      { "grid", "its Grid" },
      { "theta", "the parameters, as a list" },
      { "labels", "the function that each parameter belongs to, as a list like `theta`" },
      { "noise", "the noise's standard deviation" },
      { "name, units", "of the variable, or nil" },
    },
    example = [[
fading = Model(grid, "NA", { sd = function(x, y, z) return math.exp(-z / 3) end, range = {300, 150, 3} })
print(#model.theta, #fading.theta) --> 8 190]],
  },
  {
    name = "Model.load",
    usage = "Model.load(path)",
    text = "Reads a model that `:save` wrote, with its grid.",
    example = [[
model:save("kept.nc")
print(Model.load("kept.nc").noise) --> 0.05]],
  },
  {
    name = "Model:save",
    usage = "model:save(path)",
    text = "Writes the model and its grid as netCDF, with a format number. Every later release reads the file.",
    example = 'model:save("model.nc")',
  },
  {
    name = "Model:at",
    usage = "model:at(place)",
    text = [[What the coefficients at a place would give if they held everywhere: `kappa2`, `H`, `variance`, `range`
along x, y and z, the `principal` ranges from long to short, and their `axes` as unit vectors. Each of those has an
`azimuth`, in degrees clockwise from y and below 180, and a `dip`, the degrees by which it points down along that
azimuth. Near boundaries and on coarse cells the true variance differs; `:variance()` gives that.

On one layer, or one section, these are the figures of a field in two dimensions. The range across it has no effect,
and comes last among the principal ones.]],
    example = "print(model:at{320, 160, 2.5}.variance) --> 0.25",
  },
  {
    name = "Model:variance",
    usage = "model:variance()",
    text = "The exact variance of every cell, as a field. The noise is left out.",
    example = "print(model:variance():get{320, 160, 2.5}) --> 0.25",
  },
  {
    name = "Model:scale",
    usage = "model:scale{sd =}",
    text = "The model with the same correlations and the same noise, and another variance.",
    options = { { "sd", nil, "the median over the wet cells of their exact standard deviation" } },
    example = "print(model:scale{ sd = 0.5 })",
  },
  {
    name = "Model:correlation",
    usage = "model:correlation(place)",
    text = "The exact correlation of every cell with the one at a place, as a field. The noise is left out.",
    example = "print(model:correlation{320, 160, 0.5}:get{420, 160, 0.5}) --> 0.52",
  },
  {
    name = "Model:sample",
    usage = "model:sample(count, options)",
    text = "Independent draws, as a field of `count` frames (1 by default).",
    options = {
      { "seed", "random", "a whole number; the same seed gives the same draws" },
      { "noise", "false", "whether to add the model's noise" },
    },
    example = "print(model:sample(10, { seed = 1 }).frames) --> 10",
  },
  {
    name = "Model:loglik",
    usage = "model:loglik(data, options)",
    text = [[The exact log-likelihood of a field, whose frames are independent replicates, or of a track, which is
one. Missing values are left out.]],
    options = {
      { "gradient", "false", "whether to return the gradient too, as a list like `theta`" },
      COVARIATES,
      BETA_VARIANCE,
    },
    example = "print(model:loglik(frames, { gradient = true }))",
  },
  {
    name = "Model:se",
    usage = "model:se(data, options)",
    text = [[The standard errors that the information at this model predicts for data like these, as a list like
`theta`. With simulated data it tells how well a design could determine the parameters.]],
    options = { COVARIATES, BETA_VARIANCE },
    example = "print(model:se(frames:thin(200, { seed = 1 })))",
  },
}
