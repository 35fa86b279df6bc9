return {
  title = "Fit",
  {
    name = "Fit:prior",
    usage = "fit:prior()",
    text = [[The Belief before any observation: the fitted model about a mean of 0, with the fit's covariates, which for
a track are a constant by default. Their coefficients are learned anew from whatever it is conditioned on.]],
    example = "print(fit:prior():condition(fit.data:slice(1, 40), { noise = fit.model.noise }).observations) --> 40",
  },
  {
    name = "Fit:krige",
    usage = "fit:krige(options)",
    text = [[The Belief after the fit's own data, with its covariates and its noise: universal kriging. The data are a
track, or a field of one frame, whose gaps this fills. The variance includes that of the coefficients.]],
    options = { { "calibrate", "false", "as for `Belief:condition`" } },
    example = "fit:krige():mean():plot()",
  },
  {
    name = "Fit:residuals",
    usage = "fit:residuals()",
    text = [[Standardised leave-one-out residuals, as a track or a field like the data. Each is a value less its
prediction from all the others, divided by the sd of that error. They are exact at the fitted θ, and standard normal
if the model is right. A track keeps all its rows, and one outside the grid's water has no value.]],
    example = "print(#fit:residuals()) --> 240",
  },
  {
    name = "Fit:cross_validate",
    usage = "fit:cross_validate(options)",
    text = [[Leaves out each part of the data in turn, and scores its prediction from the rest. θ stays as fitted, the
covariates' coefficients are estimated anew, and the noise is part of each prediction. Neighbours along a track
predict each other well, so a track of several segments is scored by segment. A field's frames are independent, so `by =
"frame"` scores the model's mean and sd alone.

An outlier has a leave-one-out residual that fewer than one in a hundred data sets of this size would hold.]],
    options = { { "by", '"segment" if there are several, else "observation"', 'or `"frame"` for a field' } },
    properties = {
      { "depends_on_time", "true if the water changed during the track, so that the scores do not hold for the map" },
      { "rmse, crps, coverage", "as in `plume.evaluate`" },
      { "by, count, data", "what was left out, how many values were scored, and the fit's data" },
      { "predicted, sd, residuals", "each a track or a field like the data" },
      { "outliers", "by observation: up to 100 of `{row or frame, i, j, k, value, predicted, residual}` by name, "
        .. "the largest first" },
      { "outlier_count", "how many there are in all" },
    },
    example = "print(fit:cross_validate().rmse) --> 0.14",
  },
  {
    name = "CrossValidation:write",
    usage = "result:write(path)",
    text = "Writes the scores as CSV. `result.residuals:write(path)` writes the residuals.",
    example = 'fit:cross_validate():write("scores.csv")',
  },
  {
    name = "Fit:intervals",
    usage = "fit:intervals(options)",
    text = [[Confidence intervals in the data's own terms, each as `{estimate, low, high}` by name. They come from the
curvature of the likelihood at the estimate, and widen where frames are correlated in time. Where the data say little,
those of the ranges and the sd are wider than they need be. Those of NA include the penalty.]],
    options = {
      { "level", "0.95", "the share of such intervals that hold the true value" },
      { "place", "the cell of median sd", "where NA's ranges and sd, and any model's exact sd, are taken" },
    },
    properties = {
      { "range", "with `x`, `y` and `z`, in metres" },
      { "sd", "in open water, as `Model` takes it and `model:at` gives it" },
      { "exact_sd", "in the place's cell, as `model:variance()` gives it" },
      { "noise", "a fixed noise has no width" },
      { "beta", "a list, for the covariates' coefficients" },
      { "level, place, model", "what they are for" },
    },
    example = "print(fit:intervals{ level = 0.9 })",
  },
  {
    name = "Intervals:write",
    usage = "intervals:write(path)",
    text = "Writes them as CSV.",
    example = 'fit:intervals():write("intervals.csv")',
  },
}
