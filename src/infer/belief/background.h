/* What is assumed before any observation. The field is m(t) + X β + u(t), and
 *
 *     cov(u(c, t), u(c′, t′)) = (a s E + b (1 - s) Σ)[c, c′] exp(-|t - t′| / memory).
 *
 * Σ is the model's covariance, E = U Uᵀ that of an ensemble, and s the ensemble's share. The weights a and b
 * are 1 until calibration learns them. A background does not change, and is shared by counting references.
 * Arrays are by node and are zero on land; blocks are nodes x k and stored by rows. */
#ifndef PLUME_INFER_BELIEF_BACKGROUND_H
#define PLUME_INFER_BELIEF_BACKGROUND_H

#include <math.h>

#include "core/random.h"
#include "infer/belief/covariance.h"
#include "infer/belief/observations.h"

/* The fields are on the model's cells, and are copied. */
typedef struct {
    const Field *mean; /* one frame, or several with times */
    size_t covariates;
    const Field *const *covariate; /* one frame each */
    double beta_variance;

    const Field *ensemble; /* two frames or more, or NULL */
    double share;
    double memory;      /* seconds; 0 or infinity for water that stands still */
    bool learns_memory; /* so that calibration refines it */
} PriorParts;

typedef struct {
    double ensemble, model; /* a and b */
    double memory;
} Weights;

typedef struct {
    Model *model;
    const Lattice *lattice;
    Covariance *covariance; /* Σ */
    Grid *grid;             /* the model's, with land also where a part has no value */
    char name[LABEL_SIZE], units[LABEL_SIZE];

    size_t frames;
    double *times, *mean; /* NULL for one frame; and nodes x frames */

    size_t covariates;
    double *x; /* nodes x covariates */
    double beta_variance;

    size_t members;
    double *u, *spread; /* nodes x members, and diag(E) */
    double share;       /* 0 without an ensemble */

    double memory; /* infinite for water that stands still */
    bool learns_memory;

    int references;
    Arena arena;
} Background;

Background *background_new(Context *ctx, Model *model, const PriorParts *parts);
Background *background_retain(Background *background);
void background_release(Background *background);

/* Whether time plays any part. */
static inline bool background_moves(const Background *background)
{
    return background->frames > 1 || isfinite(background->memory);
}

static inline Weights background_weights(const Background *background)
{
    return (Weights){1, 1, background->memory};
}

/* The correlation in time. Times that are not known count as equal. */
static inline double weights_decay(Weights weights, double from, double to)
{
    double lag = fabs(to - from) / weights.memory;
    return lag > 0 ? exp(-lag) : 1;
}

/* [m X] at a node. m is held beyond the ends of its frames, and for a NaN time is their average. */
void background_row(const Background *background, size_t node, double time, double *row);

/* The variance of u at a node, given that of the model there. */
static inline double background_variance(const Background *background, Weights weights, size_t node,
                                         double sigma)
{
    return weights.ensemble * background->share * background->spread[node] +
           weights.model * (1 - background->share) * sigma;
}

/* Turns Σ between the cells of two lists, rows x columns, into the covariance of u between the lists. */
Status background_combine(Context *ctx, const Background *background, Weights weights, Observations rows,
                          Observations columns, double *matrix);

/* Multiplies a block by the covariance of u at one time. */
Status background_apply(Context *ctx, const Background *background, Weights weights, double *block, size_t k);

/* Samples first ... first + k - 1 of u at one time. Each takes the ensemble's part from its own stream. */
Status background_sample(Context *ctx, const Background *background, Weights weights, uint64_t seed,
                         size_t first, size_t k, Random *streams, double *block);

/* The entries of a covariance between the cells of two lists, which may repeat. A row of the matrix starts
 * every `stride` entries. It costs a solve for each distinct cell of the shorter list. */
Status covariance_between(Context *ctx, const Covariance *covariance, const Lattice *lattice,
                          Observations rows, Observations columns, double *matrix, size_t stride);

#endif
