/* Samples of the sum of a prior's terms. */
#ifndef PLUME_INFER_PRIOR_SAMPLE_H
#define PLUME_INFER_PRIOR_SAMPLE_H

#include "infer/prior/kernel.h"

/* Increasing times, of which there is at least one. */
typedef struct {
    size_t count;
    const double *at;
} Times;

/* Draws the water at every node at these times, and together with it at some other points. `water` is a block
 * of nodes x draws for each time, and `others` one of points x draws. */
Status kernel_sample(Context *ctx, const Kernel *kernel, Draws draws, Times times, Points points,
                     double *water, double *others);

/* Of the terms that forget, the points get only what the water at those times says of them. This is the lower
 * triangle of the covariance of the rest, which is independent of the water. */
Status kernel_unsampled(Context *ctx, const Kernel *kernel, Times times, Points points, double *matrix);

#endif
