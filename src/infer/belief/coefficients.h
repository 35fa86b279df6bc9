/* What observations say of the covariates' coefficients β.
 *
 * They are y = m + X β + the terms + noise. K is the covariance of the last two, and d = y - m. */
#ifndef PLUME_INFER_BELIEF_COEFFICIENTS_H
#define PLUME_INFER_BELIEF_COEFFICIENTS_H

#include "infer/prior/prior.h"

/* The posterior of β, which is D times numbers of prior variance 1. */
typedef struct {
    size_t count;
    double variance; /* of the prior; infinite for the flat one, which is vague until β is determined */
    double *gram;    /* [d X]ᵀ K⁻¹ [d X], in which the order of the observations plays no part */

    double *mean;
    double *sd;                   /* D */
    double *factor;               /* L, with L Lᵀ = I + D Xᵀ K⁻¹ X D, less the 1s of flat priors */
    double squares, half_log_det; /* the squared whitened errors, and the prior's cost in log-likelihood */
} Coefficients;

/* With a copy of a gram, or for NULL with zeros. The arrays belong to the arena. */
Status coefficients_init(Context *ctx, const Prior *prior, const double *gram, Arena *arena,
                         Coefficients *beta);

/* Works out the rest from the gram. */
Status coefficients_solve(Context *ctx, Coefficients *beta);

/* Takes rows of [a R], R being what kriging leaves of X. Sets `sum` to a + `sign` R times β's mean, and makes
 * `trend` T = R D L⁻ᵀ, so that β adds T Tᵀ to the covariance. */
void coefficients_apply(const Coefficients *beta, const double *rows, size_t count, double sign, double *sum,
                        double *trend);

#endif
