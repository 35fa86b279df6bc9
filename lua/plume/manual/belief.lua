local NOISE = { "noise", "the track's, or the rows' `sd`", 'its standard deviation, which may be 0; or `"sd"` for '
  .. 'that of each row' }
local BELOW = { "below", nil, "the plume is the water with values below this" }
local ABOVE = { "above", nil, "or above this" }

local DEPART = { "depart", "the path's, or the belief's time", "when the vehicle leaves" }
local SENSOR = { "noise", "the path's, or the belief's",
  "the standard deviation of an observation's noise; the belief's counts as at least a tenth of the water's sd" }

return {
  title = "Belief",
  {
    name = "Belief",
    usage = "field:prior(), model:prior(mean), track:krige() or belief:condition(track)",
    text = [[What is known of a field: its mean and its covariance, before or after observations. A cell for which
the mean, the ensemble or a covariate has no value is left out, as land is.]],
    properties = {
      { "grid", "its grid" },
      { "model", "the model that gives its covariance; nil for most that `track:krige` makes" },
      { "observations", "how many it has been conditioned on" },
      { "observed", "those observations, as rows with their places and values" },
      { "noise", "that of its last observations, or before any the model's" },
      { "beta", "the mean of the covariates' coefficients, as a list" },
      { "calibrated", 'the `calibrate` that it was conditioned with: true, false or `"scale"`' },
      { "scale", "the factor by which calibration widens every variance. Without calibration, (4 + the sum of squared "
        .. "whitened residuals) / (4 + observations), which is near 1 if the model is right" },
      { "time", "the time that its maps are of: after `condition`, the latest observation's; nil for a prior" },
      { "memory", "the seconds in which a correlation falls to 1/e, or nil if the water stands still" },
      { "members, share", "the ensemble's frames, or 0; and their share of the covariance, or nil" },
      { "mean_times", "the times of the prior mean's frames, or nil if it has one" },
      { "terms", "a list of `{name =, sd =, weight =}`, with the sd along the track, and with `layers`, `range`, "
        .. "`memory` "
        .. "and `layer_scales` where a term has them. The profile has the map's `offsets` from the forecast by layer, "
        .. "and "
        .. "the contrast the `strength` of its patterns" },
      { "held_out", "the `rmse`, `crps` and `coverage` with which calibration predicted each of so many `folds` from "
        .. "the others; `by` is `\"run\"` or `\"segment\"`" },
      { "weights", "the square of each term's weight, by name; nil unless `calibrate` is true" },
      { "shift", "the sd along the track of the forecast's own errors, or 0" },
      { "rejected", "the rows that were set aside as gross errors, each with its `row` and `reason`" },
      { "bounds", "`{low, high}`, or nil" },
    },
    example = "print(prior.observations, after.observations) --> 0 4",
  },
  {
    name = "Field:prior",
    usage = "field:prior(options)",
    text = [[The Belief that a forecast's frames give, with nothing to choose. Its mean is theirs. Half of its
covariance is that of the frames themselves, and half that of a model fitted to their anomalies. Its memory is how
long the anomalies last. The track that it is conditioned on then calibrates it, as for `model:prior`.
It needs three frames, and does better with tens.]],
    options = {
      { "mean", "the frames' mean", "as for `model:prior`; give the field itself to follow its tide" },
      { "share, memory", '0.5, "auto"', "as for `model:prior`" },
      { "covariates, beta_variance, bounds", nil, "as for `model:prior`" },
      { "calibrate", "true", "as for `condition`" },
      { "kind", '"NA"', "of the model to fit" },
      { "noise, penalty, basis, form, scheme", nil, "as for `Fit`, but NA takes the tensor form" },
      { "start, max_evaluations, max_seconds", nil, "as for `Fit`" },
      { "model", nil, "a Model to use in place of a fit, such as an earlier prior's `.model`" },
      { "quiet", "false", "true keeps it from saying what it chose" },
    },
    example = [[print(salinity:slice(1, 12):coarsen{2, 2, 1}:prior{ kind = "SA" }.members) --> 12]],
  },
  {
    name = "Model:prior",
    usage = "model:prior(mean, options)",
    text = [[The Belief before any observation: `mean`, which is a number, a `function(x, y, z)` or a field, plus the
model's random field. The model's noise is not part of it. A mean with several frames and their times is interpolated
linearly in time, and held beyond its ends.

The prior also allows for the mean being off, by depth and in the strength of its patterns. A track calibrates the size
of each of these terms. With `calibrate = false` it is the article's prior, which trusts the mean and the model.]],
    options = {
      { "ensemble", nil, "a field whose frames' anomalies give a second covariance" },
      { "share", "0.5", "the ensemble's share of the covariance; the model has the rest" },
      { "memory", "learnt", 'seconds in which a correlation falls to 1/e; `"auto"` starts from the ensemble\'s; false '
        .. "for water that stands still, which is the default without calibration or without times" },
      { "bounds", "0 and up, for what cannot be negative", "`{low, high}` for means, quantiles and samples, or false. "
        .. "Without calibration there are none by default" },
      { "covariates", nil, "a list of numbers, functions or fields, whose coefficients are learned from observations" },
      { "beta_variance", "10000 until observed", "each coefficient's prior variance; the default never pulls one" },
      { "calibrate", "true", "what `condition` and `evaluate` do unless they are told" },
    },
    example = "print(model:prior(field, { ensemble = frames, memory = 3600 }).memory) --> 3600",
  },
  {
    name = "Track:krige",
    usage = "track:krige(options)",
    text = [[The Belief from a track's samples alone, with nothing to choose. It learns the mean and the spread at each
depth, the ranges with their direction, the memory and the noise, and prints them with its cross-validated RMSE and
coverage. Its term `water` has the horizontal `ranges` and their `angle`, and the vertical range in `levels`. The map is
of the time of the last sample; `at` gives another.]],
    options = {
      { "grid", "one around the samples, down to the deepest nearby", "the grid of the map" },
      { "cells, spacing, margin, crs, wet", nil, "in place of `grid`, as for `track:grid`" },
      { "noise", "learnt", 'its standard deviation, to obey; or `"sd"` for that of each row' },
      { "memory", "learnt", "seconds, to obey; false for water that stands still" },
      { "bounds", "0 and up, for what cannot be negative", "as for `model:prior`" },
      { "screen", "true", "as for `condition`" },
    },
    example = "print(casts:krige{ cells = 20 }.observations) --> 240",
  },
  {
    name = "Belief:condition",
    usage = "belief:condition(track, options)",
    text = [[The Belief after the track's measurements. Each sample is one observation of its cell, so bin a raw
track first. Conditioning in steps gives the same as conditioning at once. The result is about the time of the latest
observation. Samples without times count as made at the belief's time.

Unless `calibrate` is false, gross errors are set aside, and the other observations decide how wrong the prior is. The
track's own noise is then a first guess, and one that is given here is obeyed. A track in other units is converted.]],
    options = {
      NOISE,
      { "calibrate", "as before", 'true; false for the article\'s prior; or `"scale"` to widen that and no more' },
      { "screen", "true", "false takes no row of this track for a gross error" },
    },
    example = "print(prior:condition(track).terms[1])",
  },
  {
    name = "Belief:at",
    usage = "belief:at(time)",
    text = [[The Belief about another time, earlier or later, from the same observations. Away from their times it
returns to the prior, at the pace of its memory.]],
    example = [[
sample = Track{ {100, 100, 0.5, 25.6, time = "2022-05-11T03:00"}, noise = 0.2 }
now = model:prior(field, { memory = 3600, calibrate = false }):condition(sample)
print(now:sd():get(sample[1]), now:at("2022-05-11T04:00"):sd():get(sample[1])) --> 0.19 0.59]],
  },
  {
    name = "Belief:mean",
    usage = "belief:mean()",
    text = "The mean, as a field.",
    example = "print(prior:mean():get{80, 80, 0.5}, after:mean():get{80, 80, 0.5}) --> 25.9 25.5",
  },
  {
    name = "Belief:variance",
    usage = "belief:variance()",
    text = "The exact variance, as a field, without measurement noise.",
    example = "print(after:variance():get{80, 80, 0.5}) --> 0.25",
  },
  {
    name = "Belief:sd",
    usage = "belief:sd()",
    text = "The standard deviation, as a field, without measurement noise.",
    example = "print(after:sd():get{80, 80, 0.5}) --> 0.5",
  },
  {
    name = "Belief:quantile",
    usage = "belief:quantile(p)",
    text = "The value that each cell is below with probability p, as a field.",
    example = "print(prior:quantile(0.5):get{80, 80, 0.5}) --> 25.9",
  },
  {
    name = "Belief:save",
    usage = "belief:save(path)",
    text = [[Writes a netCDF file with all that the belief is made of: the model, the mean, the ensemble, the
observations and what they have taught it. It opens without the forecast.]],
    example = [[after:save("belief.nc")]],
  },
  {
    name = "Belief.load",
    usage = "Belief.load(path)",
    text = "The Belief that `belief:save` wrote. `Model.load` opens the same file for its model alone.",
    example = [[
after:save("after.nc")
print(Belief.load("after.nc").observations) --> 4]],
  },
  {
    name = "Belief:predict",
    usage = "belief:predict(places or track, options)",
    text = [[A list of `{mean =, sd =}`, one for each place or sample, with its place and time, and for a track the
measured `value`. Each is predicted at its own `time`, or without one at the belief's. The mean and the sd are NaN on
land and outside the grid, and a warning counts those places.]],
    options = { { "noise", "0", "the sd of a measurement's noise, to be included; true for that which the belief "
      .. "expects" } },
    example = "print(after:predict{ {320, 150, 1.5}, {600, 20, 4} })",
  },
  {
    name = "Predictions:write",
    usage = "predictions:write(path)",
    text = "Writes what `belief:predict` gave as CSV, with a row for each place.",
    example = [[prior:predict{ {320, 150, 1.5} }:write("predictions.csv")]],
  },
  {
    name = "Belief:sample",
    usage = "belief:sample(n, options)",
    text = "A field of n frames, each a draw from the belief at its time.",
    options = { { "seed", "random", "the same seed gives the same draws" } },
    example = "print(after:sample(3, { seed = 1 }).frames) --> 3",
  },
  {
    name = "Belief:excursion",
    usage = "belief:excursion{below =} or belief:excursion{above =}",
    text = "The probability that each cell is beyond a threshold, as a field.",
    options = { BELOW, ABOVE },
    example = "print(prior:excursion{ below = 25.9 }:get{80, 80, 0.5}) --> 0.5",
  },
  {
    name = "Belief:score",
    usage = "belief:score(truth, options)",
    text = [[Compares the belief's map with a field that is taken for the truth. The result has `rmse`, `crps` and
`coverage` (of the 95% intervals), weighted by volume, and `:write(path)`. With a threshold it also has
`misclassified`, the cubic metres that the mean puts on the wrong side.]],
    options = { BELOW, ABOVE,
      { "frame", "1, or in moving water the nearest to the belief's time", "which frame is the truth" } },
    example = "print(prior:score(field + 1).rmse) --> 1.000",
  },
  {
    name = "MapScores:write",
    usage = "scores:write(path)",
    text = "Writes what `belief:score` gave as one row of CSV.",
    example = [[prior:score(prior:sample(1, { seed = 1 })):write("scores.csv")]],
  },
  {
    name = "Belief:assess",
    usage = "belief:assess(path, options)",
    text = [[What flying a path will teach, exactly and before any data exist. Each visit to a cell is one
observation. With a threshold it also gives the EIBV: the expected sum over cells of volume times p(1 - p), p being
the chance that the cell is in the plume. The result is an Assessment.

A list of paths is assessed together, and `noise` may then be a list too. Where the belief has a memory, the map in
question is that at the end of the last path, so a late observation is worth more than an early one.]],
    options = { SENSOR, BELOW, ABOVE,
      { "region", nil, "polygons whose water alone counts, as for `plan`" }, DEPART },
    example = "print(prior:assess(path, { noise = 0.25, below = 27 }))",
  },
  {
    name = "Assessment",
    usage = "belief:assess(path)",
    text = "What a path is worth. The EIBV and its map are there only if a threshold was given.",
    properties = {
      { "observations", "how many the path makes" },
      { "noise, noises", "their noise, if it is one for all; and that of each path" },
      { "time", "when the last path ends, given a departure" },
      { "variance_before", "the mean variance over the water, by volume" },
      { "variance", "the same after the path" },
      { "eibv_before", "the EIBV now, in cubic metres" },
      { "eibv", "the same after the path" },
      { "map", "a field of how far p(1 - p) is expected to fall, or without a threshold the variance" },
      { "variance_map", "a field of the variance that is left" },
      { "eibv_map", "a field of the expected p(1 - p) that is left" },
    },
    example = "prior:assess(path, { noise = 0.25, below = 27 }).map:plot{ z = 1.5, path = path }",
  },
  {
    name = "Assessment:write",
    usage = "assessment:write(path)",
    text = "Writes its numbers as one row of CSV.",
    example = [[prior:assess(path):write("assessment.csv")]],
  },
  {
    name = "Belief:plan",
    usage = "belief:plan{start =, minutes =, ...}",
    text = [[Searches for the Path that lowers the EIBV most within a time, or without a threshold the mean variance.
It keeps to the grid's water and to every limit along the whole of each leg, and out of currents that are as fast as
the vehicle. Closed water still counts in the goal. The search is random, so what it finds is good and not proven best.
A route has at most 40 legs, or 40 for each hour, unless its limits need more. A start up to 1 m above the surface is
at the surface.

With `vehicles` it gives a Fleet, planned together. Each vehicle may have its own of all the options above `below`,
and those outside the list hold for all; its own `avoid` adds to the shared one. A path keeps the `noise` that it was
planned for. Where the belief has a memory, the goal is the map when the time is up.]],
    options = {
      { "start", "where is best", "a place" },
      { "finish", "anywhere", "a place to end at" },
      { "minutes", "60", "the most that the route may take" },
      { "speed", "1.5", "metres a second through the water" },
      { "pitch", "10", "the steepest climb or dive, in degrees" },
      { "swing", "10", "the fewest seconds, on average, between a turn upwards and a turn downwards" },
      { "avoid", nil, "closed areas, as for `path:check`" },
      { "clearance", "0", "metres to keep from land and from those" },
      { "altitude", "0", "metres to keep above the bed" },
      { "depths", "all", "`{top, bottom}` to keep to, from the start on" },
      { "within", nil, "polygons to stay inside, given as `avoid` is" },
      { "surface_every", nil, "minutes; the route comes to depth 0 at least so often" },
      { "submerged", "0", "the minutes of those that have passed at the start" },
      { "via", nil, "places to pass in order, whose depth may be left out" },
      { "region", nil,
        "polygons; only cells whose centre is inside count in the goal, for a fleet those of any vehicle" },
      { "separation", "20", "metres from the other vehicles, as for `fleet:check`; the larger of two holds" },
      { "from", nil, "a Path to start the search from, which is kept if it fits and is better; for several vehicles, "
        .. "a Fleet" },
      { "current", nil, "`{u, v}` in m/s along x and y: numbers, or fields on the belief's cells" },
      { "depart", "the belief's time", "when the vehicle leaves" },
      { "noise", "the belief's", SENSOR[3] },
      BELOW, ABOVE,
      { "vehicles", nil, "a list with a table of options for each, or how many there are of one kind" },
      { "effort", "1", "multiplies the number of routes tried; at most 1000" },
      { "max_seconds", "no limit", "ends the search with its best route so far, which then depends on the machine" },
      { "seed", "1", "another seed finds another route" },
    },
    example = [[
print(prior:plan{ start = {20, 20, 0.5}, minutes = 5, noise = 0.25, below = 27, effort = 0.2 })
print(prior:plan{ vehicles = { {noise = 0.1}, {noise = 0.3, speed = 1} }, start = {20, 20, 0.5}, minutes = 3,
                  current = {0.3, 0}, altitude = 1, effort = 0.1 })]],
  },
  {
    name = "Belief:rehearse",
    usage = "belief:rehearse({name = route, ...}, truth, options)",
    text = [[Flies each route through each frame of `truth`, conditions on what it measures, and scores the map
against that frame. `truth` is a field, such as forecast frames that the fit has not seen, or a count of samples to
draw from the belief (10). The result is a Rehearsal.

A route is a Path, a list of them that fly together, or a table of `plan`'s options for one vehicle with `replan`:
after each so many minutes it plans the time that is left anew, from what it has measured, and keeps its limits
over the whole route. A Fleet in place of the
table of routes is one route, and a plain list of paths is so many.

Where `truth` has times, or samples come from a belief that changes with time, the water moves:
each route is flown once through the frames of `truth` as they pass, or through
samples that change as the belief says, and its map is scored at its end.]],
    options = {
      SENSOR, BELOW, ABOVE,
      { "calibrate", "as the belief", "as for `condition`" },
      { "seed", "random", "for the samples and the noise" },
      { "depart", "the routes', the belief's time or the truth's first",
        "when they leave; with `false` each frame stands still" },
    },
    example = [[
adaptive = { start = {20, 100, 0.5}, minutes = 6, replan = 3, effort = 0.1 }
print(prior:rehearse({ yoyo = path, adaptive = adaptive }, 2, { noise = 0.25, below = 27, seed = 1 }))]],
  },
  {
    name = "Rehearsal",
    usage = "belief:rehearse(routes, truth)",
    text = [[What a rehearsal found. Each route has the means over the frames of `rmse`, `crps`, `coverage` and, with
a threshold, `misclassified`; their spreads, as in `rmse_sd`; and the lists `frames`, of each frame's scores, and
`paths`, of what was flown.]],
    properties = {
      { "routes", "those tables, by name" },
      { "before", "the same for the belief with no route flown" },
      { "names", "the routes' names, sorted" },
      { "frames", "how many truths there were" },
      { "moving", "whether they changed during the flight" },
      { "noise, noises", "that of the observations, if it is one for all; and each that occurs" },
      { "calibrated", "how the maps were calibrated" },
    },
    example = "print(prior:rehearse({ yoyo = path }, 3).routes.yoyo.rmse)",
  },
  {
    name = "Rehearsal:write",
    usage = "rehearsal:write(path)",
    text = "Writes CSV, with a row for each route and frame.",
    example = [[prior:rehearse({ yoyo = path }, 3):write("rehearsal.csv")]],
  },
  {
    name = "evaluate",
    usage = "evaluate({name = belief, ...}, track, options)",
    text = [[Scores beliefs against a track. Its segments are put in some order; at each fraction the first
observations predict all the others, noise included. All beliefs meet the same orders and the same samples: those
that are in water for every one, less gross errors if any belief calibrates. The result is Scores.]],
    options = {
      { "orders", "90", 'a count of random orders, a list such as `{{1, 2, 3}}`, or `"all"` for the exact mean' },
      { "fractions", "0.05, 0.10 ... 0.95", "the shares observed; one observation at least is left to predict" },
      NOISE,
      { "seed", "random", "for the random orders" },
      { "calibrate", "as each belief", "as for `condition`, from the observations before each fraction" },
    },
    example = [[print(evaluate({ SA = prior }, track, { orders = "all", fractions = {0.25, 0.5} }))]],
  },
  {
    name = "Scores",
    usage = "evaluate(beliefs, track)",
    text = "What `evaluate` found. Lists are over the fractions.",
    properties = {
      { "fractions", "the shares observed" },
      { "counts", "how many observations each stands for" },
      { "models", "by name: the lists `rmse`, `crps` and `coverage`, and their sd over orders, as in `rmse_sd`" },
      { "names", "the models' names, sorted" },
      { "calibrated", "by name: how the model was calibrated" },
      { "observations", "how many were scored" },
      { "segments", "how many the track has" },
      { "orders", 'how many were taken, or `"all"`' },
      { "noise", 'the measurement noise that was assumed, or `"sd"`' },
    },
    example = "print(evaluate({ SA = prior }, track).models.SA.crps[10])",
  },
  {
    name = "Scores:write",
    usage = "scores:write(path)",
    text = "Writes CSV, with a row for each model and fraction.",
    example = [[evaluate({ SA = prior }, track):write("scores.csv")]],
  },
}
