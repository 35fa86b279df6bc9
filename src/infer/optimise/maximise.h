/* Maximises a function from its value, its gradient and an approximation of its curvature.
 *
 * It is a quasi-Newton search within a trust region. The variables may differ greatly in their curvature, so
 * each iteration makes a quadratic model at the best point (quadratic.h), tests for convergence there, and
 * steps until the model no longer holds (restart.h). The last variable may have a lower bound (variance.h).
 *
 * It has converged when  gᵀ (C + RIDGE)⁻¹ g < tolerance,  in unit-free coordinates, for the gradient g and
 * the curvature C. That is the *decrement*, twice what a Newton step would gain. */
#ifndef PLUME_INFER_OPTIMISE_MAXIMISE_H
#define PLUME_INFER_OPTIMISE_MAXIMISE_H

#include "infer/optimise/variance.h"

/* Goes on from the best point, which needs its gradient, until `stop` is set; without one it has stalled.
 * After a failure, an interrupt included, the best point still holds. */
Status maximise(Context *ctx, Optimiser *optimiser);

#endif
