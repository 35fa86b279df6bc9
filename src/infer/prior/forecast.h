/* The prior about a forecast, whose terms are
 *
 *     model      what the forecast does not resolve: (1 - s) Σ, s being the ensemble's share
 *     ensemble   its own patterns: s U Uᵀ
 *     profile    its offset, by depth
 *     contrast   its patterns being too strong or too weak, by a factor that varies slowly
 *
 * The first two, with w = S = 1 and no v, are the article's prior. */
#ifndef PLUME_INFER_PRIOR_FORECAST_H
#define PLUME_INFER_PRIOR_FORECAST_H

#include "infer/prior/prior.h"

/* The fields are on the model's cells, and are copied. */
typedef struct {
    const Field *mean; /* one frame, or several with times */
    size_t covariates;
    const Field *const *covariate; /* one frame each */
    double beta_variance;

    const Field *ensemble; /* two frames or more, or NULL */
    double share;
    const Taper *taper; /* of the ensemble's covariance, or NULL */

    MemorySource memory_source;
    double memory; /* seconds, or infinity for water that stands still; 0 has it found or assumed */

    const double *bounds; /* two, or NULL */

    /* Whether a quantity is, by its nature. May be NULL. A mean that is negative, or 0 throughout, is of
     * anomalies. */
    bool (*never_negative)(const char *name, const char *units);
} PriorParts;

/* It belongs to the caller. */
Prior *prior_of_forecast(Context *ctx, Model *model, const PriorParts *parts);

#endif
