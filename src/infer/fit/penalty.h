/* The roughness penalty ½ λ Σ_f Σ (α_a - α_b)² / unit_f², over neighbouring coefficients α of each
 * function f. The units make it, and the steps of a fit, the same whatever the data are measured in. */
#ifndef PLUME_INFER_FIT_PENALTY_H
#define PLUME_INFER_FIT_PENALTY_H

#include "spde/family.h"

typedef struct {
    Family family;
    double strength, unit[MAX_FUNCTIONS];
    double rounding, observations; /* for precision_penalty.h, which is off while the first is 0 */
} Penalty;

/* In the units that suit these coefficients. */
Penalty penalty_make(const Family *family, double strength, const double typical[COEFFICIENTS]);

/* The unit of θ_i; 1 for log τ. */
double penalty_unit(const Penalty *penalty, size_t i);

/* Gives the penalty, and subtracts its gradient from `gradient` unless that is NULL. */
double penalty_value(const Penalty *penalty, const double *theta, double *gradient);

/* Turns an information matrix for θ into the curvature of the objective in θ_i / unit_i, over the first
 * `size` parameters (all, or all but log τ). `curvature` is size x size. */
void penalty_curvature(const Penalty *penalty, const double *information, size_t size, double *curvature);

#endif
