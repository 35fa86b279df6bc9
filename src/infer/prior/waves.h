/* Samples of a field with the correlation exp(-distance), by the spectral method. */
#ifndef PLUME_INFER_PRIOR_WAVES_H
#define PLUME_INFER_PRIOR_WAVES_H

#include "infer/prior/base.h"

typedef struct {
    size_t count, dimensions;
    const double *coordinates; /* count x dimensions, in ranges */
} ScaledPoints;

/* As a base's `sample`. Each is a sum of so many waves, which has the exact covariance, and is the more
 * nearly normal the more there are. */
Status sample_waves(Context *ctx, ScaledPoints points, size_t waves, Draws draws, size_t copies,
                    double *block);

#endif
