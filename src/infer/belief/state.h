/* The inside of a belief, for this folder alone.
 *
 * Given β, the water has the mean a + R β and a covariance C: a is m plus the kriged y - m, and R is X less
 * its kriged values. With β integrated out the covariance is C + T Tᵀ, times the scale. Blocks are stored by
 * rows. */
#ifndef PLUME_INFER_BELIEF_STATE_H
#define PLUME_INFER_BELIEF_STATE_H

#include "infer/belief/solution.h"

struct Belief {
    Solution *solution; /* shared with the beliefs about other times */
    double time, noise;
    bool noise_is_given;

    /* By node, each computed on first use. The variance is without the scale. */
    double *mean, *trend, *variance;
    Arena arena;
};

/* Keeps a value within the belief's bounds. */
static inline double belief_clamp(const struct Belief *belief, double value)
{
    const double *bounds = belief->solution->bounds;
    return value < bounds[0] ? bounds[0] : value > bounds[1] ? bounds[1] : value;
}

#endif
