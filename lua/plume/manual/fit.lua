return {
  title = "Fit",
  {
    name = "Fit",
    usage = "Fit(data, kind, options)",
    text = [[Fits an `"SI"`, `"SA"` or `"NA"` model by maximum likelihood, to a field whose frames are independent
replicates (such as `field:ar1().innovations`) or to a track. It needs no starting values. A fit that is stopped by
Ctrl-C or by a limit gives its best model so far, and `start` goes on from there.]],
    options = {
      { "noise", "estimated, or the rows' `sd`", "fixes the noise's standard deviation, whose estimate stays above "
        .. "the data's rounding; "
        .. "0 is much faster if no cell is missing, "
        .. 'and `"sd"` gives each row of a track its own `sd`' },
      { "penalty", "the data's choice", 'how smooth NA must be: 0 is the article\'s, and `"auto"` chooses by data that '
        .. "it holds out, and may end at SA. The default does so too, but takes 1 for ample Gaussian frames" },
      { "basis", "{3, 3, 3}", "NA's splines along x, y and z" },
      { "form", '"vectors"', 'or `"tensor"`, which has no sign ambiguity and takes fewer evaluations' },
      { "scheme", '"conservative"', 'or `"published"`' },
      { "covariates", "`{1}` for a track", "a list of numbers, `function(x, y, z)`s or fields; `{}` for none. "
        .. "A function is taken at each cell's centre" },
      { "beta_variance", "no prior", "the prior variance of each covariate's coefficient, in its own units" },
      { "grid", nil, "the grid to fit a track on" },
      { "start", nil, "a model or a fit to start from, of any kind; it sets the default scheme, form and basis" },
      { "max_evaluations", "1000", "of the likelihood" },
      { "max_seconds", nil, "checked between evaluations" },
    },
    properties = {
      { "model", "the best Model" },
      { "data", "the field or the track that was fitted" },
      { "loglik", "its log-likelihood" },
      { "objective", "the log-likelihood minus the penalty" },
      { "aic", "Akaike's criterion; of fits to the same data, lower is better. It takes the likelihood at `beta`, so "
        .. "covariates can be compared too" },
      { "effective_parameters", "the count in `aic`: θ and `beta`, less a fixed noise and what the penalty takes" },
      { "se", "standard errors, as a list like `model.theta`; NaN if the fit stopped before it had them" },
      { "beta", "the covariates' coefficients" },
      { "penalty", "its strength for each of NA's seven functions" },
      { "held_out", "if the penalty was chosen: the `score` of that and of `sa`, per observation held out; `by`, "
        .. "`folds`, and whether it chose the `stationary` model" },
      { "converged", "whether a Newton step would gain under 0.0005, by the gradient and the information" },
      { "reason", '`"gradient"`, `"stalled"`, `"max_evaluations"`, `"max_seconds"` or `"interrupted"`' },
      { "evaluations, seconds", "what it took" },
      { "history", "a list of `{evaluation, stage, loglik, objective, seconds}` by name, with `:write(path)`" },
      { "diagnostics", "the figures behind `:check()`" },
    },
    example = [[
found = Fit(frames, "SA")
print(found)
print(found.converged) --> true]],
  },
  {
    name = "Fit:check",
    usage = "fit:check()",
    text = [[A list of findings in plain words, each with what to try; empty for a sound fit. It looks for a fit that
has not converged or has fallen back on an earlier stage, an NA that is likely to be overfitted, ties with
`noise = 0`, a mean that the model lacks, noise at 0, ranges far beyond the domain or below a cell, parameters
that the data do not determine, frames that are correlated in time, heavy tails, covariates that are collinear or
change much within a cell, and a track's outliers, which it names by row.]],
    example = [[print(Fit(frames, "SA", { max_evaluations = 2 }):check()[1])]],
  },
  {
    name = "Fit:penalty_at",
    usage = "fit:penalty_at(model)",
    text = [[This fit's penalty on another model of its form and basis. That model's log-likelihood minus this can be
compared with `fit.objective`.]],
    example = [[
varying = Fit(frames, "NA", { basis = {2, 1, 1}, form = "tensor" })
print(varying.loglik - varying:penalty_at(varying.model) - varying.objective) --> 0.000]],
  },
  {
    name = "Fit:write",
    usage = "fit:write(path)",
    text = "Writes the estimates and their standard errors as CSV. `fit.model:save(path)` saves the model.",
    example = [[fit:write("estimates.csv")]],
  },
}
