/* Steps for an objective f(x) = F(x, c(x)), where F is smooth and costly, and the few terms c are cheap but
 * far from linear. No quadratic in x describes f for long, while one in x and c together describes F well.
 *
 * Each step maximises that quadratic through the exact c(x), which needs no evaluation of F. BFGS then
 * corrects its curvature. With no terms this is plain BFGS. */
#ifndef PLUME_INFER_OPTIMISE_COMPOSITE_H
#define PLUME_INFER_OPTIMISE_COMPOSITE_H

#include "infer/optimise/restart.h"

/* They are scaled so that F's curvature in each is about 1, and do not depend on a variance. */
typedef struct {
    size_t count;
    void *self;

    /* Gives c, and its jacobian (count x variables) in x_i / unit_i. */
    void (*evaluate)(void *self, const double *x, double *terms, double *jacobian);

    /* Gives ∂F/∂c at the optimiser's best point, or else at its trial. */
    void (*gradient)(void *self, bool at_best, double *by_term);

    /* Adds to a curvature (variables x variables) what keeps a step from x where the jacobian holds.
     */
    void (*add_stiffness)(void *self, const double *x, double *curvature);
} CheapTerms;

/* For Objective.take_steps. `curvature` is F's in x alone, as Objective.curvature would give it, and is
 * overwritten. */
Status composite_steps(Context *ctx, Restart *restart, CheapTerms terms, double *curvature);

#endif
