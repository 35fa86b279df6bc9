/* The roughness penalty ½ Σ_f λ_f Σ (α_a - α_b)² / unit_f², over neighbouring coefficients α of each
 * function f. The units make it, and the steps of a fit, the same whatever the data are measured in. */
#ifndef PLUME_INFER_FIT_PENALTY_H
#define PLUME_INFER_FIT_PENALTY_H

#include "spde/family.h"

typedef struct {
    Family family;
    double strength[MAX_FUNCTIONS], unit[MAX_FUNCTIONS];
    double dispersion; /* by which the data say less than the likelihood claims; 0 until it is measured */
} Penalty;

/* One strength for all functions, in the units that suit these coefficients. */
Penalty penalty_make(const Family *family, double strength, const double typical[COEFFICIENTS]);

/* The unit of θ_i; 1 for log τ. */
double penalty_unit(const Penalty *penalty, size_t i);

/* Gives the penalty, and subtracts its gradient from `gradient` unless that is NULL. */
double penalty_value(const Penalty *penalty, const double *theta, double *gradient);

/* Turns an information matrix for θ into the curvature of the objective in θ_i / unit_i, over the first
 * `size` parameters (all, or all but log τ). `curvature` is size x size. */
void penalty_curvature(const Penalty *penalty, const double *information, size_t size, double *curvature);

/* Sets the dispersion to tr(H⁻¹ J) / tr(H⁻¹ I), or 1 if that is less, for the information I, the gradient's
 * observed variance J and the curvature H. */
Status penalty_measure_dispersion(Context *ctx, Penalty *penalty, const double *information,
                                  const double *score_variance);

/* Moves each strength, by a factor of at most `most`, to where it maximises the Laplace approximation of the
 * marginal likelihood, given the information and the log-likelihood's gradient at θ. The log-likelihood and
 * the penalty are both divided by the dispersion, as in quasi-likelihood. */
Status penalty_tune(Context *ctx, Penalty *penalty, const double *theta, const double *gradient,
                    const double *information, double most);

#endif
