/* What is known of the field m + X β + Z γ + u after some observations; calibration.h has the priors.
 *
 * Given β and γ it has the mean a + R [β γ] and the covariance C of u: a is m plus the kriged y - m, and R is
 * [X Z] less its kriged values. With them integrated out the covariance is C + T Tᵀ, times the scale. Z is
 * carried only from the first time that calibration asks for it.
 *
 * A belief does not change. Arrays are by node, and blocks are nodes x k and stored by rows. */
#ifndef PLUME_INFER_BELIEF_BELIEF_H
#define PLUME_INFER_BELIEF_BELIEF_H

#include "core/track.h"
#include "infer/belief/calibration.h"
#include "infer/belief/covariance.h"

/* Every observation so far, from which Z can be kriged afterwards. */
typedef struct {
    size_t count;
    size_t *cell;
    double *value, *noise;
} Observations;

typedef struct Belief {
    Model *model;
    const Lattice *lattice;
    Grid *grid; /* the model's, with land also where the mean or a covariate is missing */
    char name[LABEL_SIZE], units[LABEL_SIZE];

    Covariance *covariance;
    Covariance *offspring; /* of the last conditioning, which other values in the same cells can share */
    struct Belief *twin;   /* the same belief with Z, once that has been asked for */

    double *given;  /* [m X |z|²], nodes x (2 + covariates) */
    double *kriged; /* [a R], nodes x the evidence's columns */
    Observations history;
    Evidence evidence;

    Calibration calibration;
    Terms terms;
    double *mean;
    double *trend; /* T, nodes x terms.count */
    double scale;  /* that is in use: 1 without calibration */
    double noise;  /* of the last observations, or before any the model's */
    Arena arena;
} Belief;

/* The fields have one frame on the model's cells, and are copied. */
Belief *belief_new(Context *ctx, Model *model, const Field *mean, const Field *const *covariates,
                   size_t count, double beta_variance);
void belief_free(Belief *belief);
size_t belief_bytes(const Belief *belief);

/* The belief itself, or a twin that belongs to it if that calibration needs Z and it has none. */
Belief *belief_ready_for(Context *ctx, Belief *belief, Calibration calibration);

static inline const double *belief_given(const Belief *belief, size_t node)
{
    return belief->given + node * (2 + belief->evidence.covariates);
}

/* Observations of wet cells of a belief's grid. NULL values stand for the belief's own mean there, and
 * leave its calibration as it is. */
typedef struct {
    size_t count;
    const size_t *cell;
    const double *value;
    double noise; /* standard deviation */
} Measurements;

/* Fails if a cell is given two different values without noise. */
Belief *belief_observe(Context *ctx, Belief *before, Measurements measurements, Calibration calibration);

/* The same for the samples of a track that are in water. */
Belief *belief_condition(Context *ctx, Belief *before, const Track *track, double noise,
                         Calibration calibration);

/* The variance of each node, without the scale. */
Status belief_node_variance(Context *ctx, const Belief *belief, double *variance);

/* block = (C + T Tᵀ) block */
Status belief_apply(Context *ctx, const Belief *belief, double *block, size_t k);

/* The count x count part of C for some wet cells, which may repeat. */
Status belief_covariance_among(Context *ctx, const Belief *belief, const size_t *cells, size_t count,
                               double *matrix);

#endif
