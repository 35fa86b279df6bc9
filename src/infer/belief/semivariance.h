/* What a belief's prior expects of the differences between samples, for a variogram. */
#ifndef PLUME_INFER_BELIEF_SEMIVARIANCE_H
#define PLUME_INFER_BELIEF_SEMIVARIANCE_H

#include "infer/belief/belief.h"
#include "infer/variogram/scatter.h"

/* The same points with the prior's mean for values, and its covariance with the noise, both as the belief has
 * learnt them. It leaves out points outside the water, and of very many it keeps a random part. The arrays
 * belong to the arena. */
Status scatter_in_belief(Context *ctx, const Scatter *points, const Belief *belief, Arena *arena,
                         Scatter *result);

#endif
