/* Kriging through the dense covariance K of the observations, noise included, which serves any background. */
#ifndef PLUME_INFER_BELIEF_KRIGING_H
#define PLUME_INFER_BELIEF_KRIGING_H

#include "infer/belief/background.h"
#include "infer/belief/calibration.h"

/* Observations with Σ among their cells. That is what costs solves, and it does not depend on the weights. */
typedef struct {
    Observations at;
    double *sigma; /* count x count */
} Sites;

/* Both take their arrays from the arena. The first refuses at once more observations than can be kriged in
 * the free memory. */
Status sites_extend(Context *ctx, const Background *background, const Sites *old, Observations added,
                    Arena *arena, Sites *sites);
Status sites_select(Context *ctx, const Sites *all, const size_t *index, size_t count, Arena *arena,
                    Sites *chosen);

typedef struct {
    const Background *background;
    Sites sites; /* borrowed */
    Weights weights;
    double *matrix; /* count x count: K, and then in its lower triangle L, with L Lᵀ = K */
    double *solved; /* K⁻¹ [y - m, X], count x the evidence's columns */
    Evidence evidence;
    Terms terms; /* the posterior of β */
} Kriging;

/* The arrays belong to the arena. */
Status kriging_init(Context *ctx, const Background *background, Sites sites, Arena *arena, Kriging *kriging);

/* The first makes the matrix K, and the second works out all the rest from that. */
Status kriging_set_weights(Context *ctx, Kriging *kriging, Weights weights);
Status kriging_solve(Context *ctx, Kriging *kriging);

/* Replaces the first `lead` columns of the covariance of `rows` observations, stored as rows x lead, by those
 * of its Cholesky factor. It can be interrupted. */
Status factor_observations(Context *ctx, double *l, int rows, int lead);

/* The variance of an observation's noise in K. */
double kriging_noise(const Kriging *kriging, size_t n);

/* `cross` is Σ between some points and the sites. It becomes V = (their covariance) L⁻ᵀ, so that the
 * observations take V Vᵀ from the points' covariance. `rows` gets the points' [a R] of belief.h. */
Status kriging_project(Context *ctx, const Kriging *kriging, Observations points, double *cross,
                       double *rows);

/* The means and variances of some points, β integrated out. `cross` is as above, and `variance` comes with
 * the points' own entries of Σ. */
Status kriging_predict(Context *ctx, const Kriging *kriging, Observations points, double *cross, double *mean,
                       double *variance);

#endif
