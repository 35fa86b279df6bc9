/* Where rounded values are tied, as in a mixed layer, the likelihood goes on rising ever more slowly with the
 * range, until Qc is too ill-conditioned to give a gradient. This part of the penalty ends that. It is 0
 * unless the model says that a cell's neighbours predict it ten times more finely than it is rounded, which
 * no data can show. */
#ifndef PLUME_INFER_FIT_PRECISION_PENALTY_H
#define PLUME_INFER_FIT_PRECISION_PENALTY_H

#include "infer/fit/penalty.h"

/* Where it begins, in Q's diagonal times the rounding's variance. */
#define FREE_PRECISION 100

/* Gives it. Unless they are NULL, subtracts its gradient from `gradient`, and adds its curvature in θ_i /
 * unit_i to `curvature`, which is parameters x parameters. */
double precision_penalty(const Penalty *penalty, const double *theta, double *gradient, double *curvature);

/* Shortens the range along each axis that would bring on the penalty by itself, in a cell of the mean size.
 */
void limit_precision(const Grid *grid, double rounding, double coefficients[COEFFICIENTS]);

#endif
