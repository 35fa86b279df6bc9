/* Confidence intervals of what a fit says at a place, by the delta method. */
#ifndef PLUME_INFER_FIT_INTERVALS_H
#define PLUME_INFER_FIT_INTERVALS_H

#include "infer/fit/uncertainty.h"

/* An end is infinite where the data set no limit. */
typedef struct {
    double estimate, low, high;
} ConfidenceInterval;

typedef struct {
    ConfidenceInterval range[AXES], sd; /* as spde/local.h defines them */
    ConfidenceInterval exact_sd, noise;
    ConfidenceInterval *beta; /* the caller's array, with one for each covariate */
} FitIntervals;

/* `data` are those that were fitted, and the point lies in a wet cell. `z` is the normal quantile of the
 * level: 1.96 for 95%. */
Status fit_intervals(Context *ctx, const Fit *fit, const Data *data, const Uncertainty *uncertainty,
                     const double point[AXES], double z, FitIntervals *intervals);

#endif
