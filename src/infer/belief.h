/* What is known of the field m + X β + u, with β ~ N(0, beta_variance I), after some observations.
 *
 * Given β it has the mean a + R β and the covariance C of u: a is m plus the kriged y - m, and R is X less
 * the kriged X. With β integrated out the covariance is C + T Tᵀ, times the scale of calibration.
 *
 * A belief does not change. Arrays are by node, and blocks are nodes x k and stored by rows. */
#ifndef PLUME_INFER_BELIEF_H
#define PLUME_INFER_BELIEF_H

#include "core/track.h"
#include "infer/covariance.h"

/* How large the errors have been so far. */
typedef struct {
    size_t count;   /* of the observations */
    double squares; /* Σ w², w being their whitened residuals */
} Misfit;

/* The factor by which calibration multiplies every variance: the mean of w², begun with four of size 1. */
static inline double misfit_scale(Misfit misfit)
{
    return (4 + misfit.squares) / (4 + (double)misfit.count);
}

typedef struct {
    Model *model;
    const Lattice *lattice;
    Grid *grid; /* the model's, with land also where the mean or a covariate is missing */
    char name[LABEL_SIZE], units[LABEL_SIZE];

    Covariance *covariance;
    Covariance *offspring; /* of the last conditioning, which other values in the same cells can share */

    size_t covariates;
    double beta_variance;
    double *kriged; /* [a R], nodes x (1 + covariates) */
    double *gram; /* [d X]ᵀ Σ⁻¹ [d X] over the observations, with d = y - m and Σ their covariance given β */
    double *beta, *mean;
    double *trend; /* T, nodes x covariates */

    Misfit misfit;
    bool calibrated;
    double scale;
    double noise; /* of the last observations, or before any the model's */
    Arena arena;
} Belief;

/* The fields have one frame on the model's cells, and are copied. */
Belief *belief_new(Context *ctx, Model *model, const Field *mean, const Field *const *covariates,
                   size_t count, double beta_variance);
void belief_free(Belief *belief);
size_t belief_bytes(const Belief *belief);

/* Observations of wet cells of a belief's grid. NULL values stand for the belief's own mean there. */
typedef struct {
    size_t count;
    const size_t *cell;
    const double *value;
    double noise; /* standard deviation */
} Measurements;

/* Fails if a cell is given two different values without noise. */
Belief *belief_observe(Context *ctx, Belief *before, Measurements measurements, bool calibrate);

/* The same for the samples of a track that are in water. */
Belief *belief_condition(Context *ctx, Belief *before, const Track *track, double noise, bool calibrate);

/* The variance of each node, without the scale. */
Status belief_node_variance(Context *ctx, const Belief *belief, double *variance);

/* block = (C + T Tᵀ) block */
Status belief_apply(Context *ctx, const Belief *belief, double *block, size_t k);

/* The count x count part of C + T Tᵀ for some wet cells, which may repeat. */
Status belief_covariance_among(Context *ctx, const Belief *belief, const size_t *cells, size_t count,
                               double *matrix);

#endif
