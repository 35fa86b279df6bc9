/* One round of an ascent: coordinates whitened at the best point, and L-BFGS in them. For ascent.c. */
#ifndef PLUME_INFER_FIT_ROUND_H
#define PLUME_INFER_FIT_ROUND_H

#include "infer/fit/ascent.h"

/* The coordinates are x_i = θ_i / unit_i, and for the noise log(σ² + offset): like a logarithm while the
 * noise matters, but linear near 0, which is thus reached in a few steps. */
typedef struct {
    Ascent *ascent;
    size_t size;          /* the parameters, or one fewer if the noise stays as it is */
    double offset, floor; /* the floor is the least σ², as good as 0 */
    double *origin, *origin_theta, origin_objective;
    double *gradient, *curvature; /* of the objective, at the origin */
    double decrement;             /* the figure of the test for the top */

    double damping,
        *factor;  /* L Lᵀ = curvature + damping; the whitened coordinates are z = Lᵀ (x - origin) */
    double *step; /* the damped scoring step */
    bool arrived; /* the climb ended where the test holds, by this round's information */
    Arena arena;
} Round;

/* Sets the round up from the ascent's best point and information. Call round_end even if it fails. */
Status round_begin(Context *ctx, Ascent *ascent, double mean_precision, bool free_noise, Round *round);
void round_end(Round *round);

/* The θ at origin + step. */
void round_theta(const Round *round, const double *step, double *theta);

/* Moves the ascent's best point and adjusts its radius. Sets its `stop` if the budget runs out. */
Status round_climb(Context *ctx, Round *round);

/* The floor on σ² where Q's diagonal has this mean. */
double noise_floor(double mean_precision);

#endif
