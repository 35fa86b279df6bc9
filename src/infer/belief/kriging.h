/* The dense covariance K of some observations, noise included, and its factor. */
#ifndef PLUME_INFER_BELIEF_KRIGING_H
#define PLUME_INFER_BELIEF_KRIGING_H

#include "infer/belief/coefficients.h"
#include "infer/belief/observations.h"

typedef struct {
    const Kernel *kernel; /* borrowed, as is */
    Observations observed;
    Points points;
    double *noise; /* the variance of each */
    double
        *matrix; /* count x count: the terms' covariance, and then in its lower triangle L, with L Lᵀ = K */
    double *solved; /* K⁻¹ [y - m, X] */
    Coefficients beta;
} Kriging;

/* The arrays belong to the arena. */
Status kriging_init(Context *ctx, const Kernel *kernel, Observations observed, Arena *arena,
                    Kriging *kriging);

/* Works out all the rest, once the lower triangle of the matrix is filled in. */
Status kriging_solve(Context *ctx, Kriging *kriging);

/* With β integrated out, the observations have the precision P = K⁻¹ - G Gᵀ. This gives α = P (y - m),
 * followed by G, which is count x covariates. */
void kriging_weights(const Kriging *kriging, double *alpha);

/* Solves with L, or with Lᵀ, for a block of count x k. */
void kriging_sweep(const Kriging *kriging, bool transposed, double *block, size_t k);

/* Replaces the first `lead` columns of the covariance of `rows` observations, stored as rows x lead, by those
 * of its Cholesky factor. It can be interrupted. */
Status factor_observations(Context *ctx, double *l, int rows, int lead);

#endif
