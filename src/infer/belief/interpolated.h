/* The uncertainty of values between cells. */
#ifndef PLUME_INFER_BELIEF_INTERPOLATED_H
#define PLUME_INFER_BELIEF_INTERPOLATED_H

#include "core/answers/stencil.h"
#include "infer/belief/belief.h"

/* The sd of each weighted sum of wet cells, from their joint distribution, or NaN for a gap. It is fastest if
 * stencils that share cells are near each other in the list. */
Status belief_stencil_sd(Context *ctx, const Belief *belief, const Stencil *stencils, size_t count,
                         double *sd);

#endif
