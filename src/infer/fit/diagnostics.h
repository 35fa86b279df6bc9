/* What the replicates say against the model's assumptions, that they are independent and Gaussian with the
 * mean that the covariates give. The first two figures are taken on the differences between neighbouring
 * cells, which unlike the values themselves are nearly independent in space, and each is scaled by its own
 * spread over the frames. */
#ifndef PLUME_INFER_FIT_DIAGNOSTICS_H
#define PLUME_INFER_FIT_DIAGNOSTICS_H

#include "infer/likelihood/data.h"

typedef struct {
    double autocorrelation;        /* from one frame to the next */
    double kurtosis;               /* 3 for a Gaussian */
    double count;                  /* of the differences; 0, and those two NaN, with fewer than four frames */
    double mean, sd;               /* of all the values, less their trend */
    double rounding;               /* its sd, or 0 */
    double ties;                   /* the share of the differences that are 0, or far below the rounding */
    bool correlated, heavy_tailed; /* beyond chance, and enough to matter */

    /* The factors by which the frames' correlation in time raises the variances of the estimates of θ and β.
     */
    double theta_inflation, beta_inflation;
} Diagnostics;

/* `data` was made from `field`, which is NULL for a track, and β is for its covariates. */
Diagnostics diagnostics_of(const Field *field, const Data *data, const double *beta);

#endif
