/* Observations as the likelihood wants them: replicates grouped by the cells that they observe, since
 * those of one group share a factorisation. */
#ifndef PLUME_INFER_LIKELIHOOD_DATA_H
#define PLUME_INFER_LIKELIHOOD_DATA_H

#include <math.h>

#include "core/track/track.h"

typedef struct {
    size_t count, replicates;
    size_t *cell;   /* of each observation */
    size_t *frame;  /* of each replicate, ascending */
    double *values; /* count x replicates, by rows */

    size_t *row;      /* of each observation in its track; NULL for a field */
    int *segment;     /* the same, from 1 */
    double *relative; /* each one's noise variance as a multiple of σ²; NULL where all are 1 */
} Group;

static inline double group_relative(const Group *group, size_t n)
{
    return group->relative ? group->relative[n] : 1;
}

/* Under the flat prior, the variance of a coefficient that the observations leave open. */
#define VAGUE_VARIANCE 1e4

/* The flat prior has the density 1, as a normal one of this variance has at its mean. */
#define UNIT_DENSITY_VARIANCE (1 / (2 * M_PI))

/* A covariate is collinear if those before it leave less than this share of its sum of squares. That is a few
 * hundred times the rounding of such a sum. */
#define COLLINEAR_SHARE 1e-13

typedef struct {
    Grid *grid;
    size_t groups;
    Group *group;
    size_t replicates, values; /* over all groups */
    double rounding;           /* the sd of the values' rounding error, or 0 */
    double row_noise;          /* σ where the groups have `relative`: the root mean square of the rows' sd */
    bool repeats;              /* a cell is observed twice in one replicate */

    /* y = X β + S u + noise, with one β ~ N(0, beta_variance I) for all replicates. An infinite
     * variance is the flat prior, under which β is the generalised least-squares estimate. */
    size_t covariates;
    double *x; /* cells x covariates, by rows */
    double beta_variance;

    char name[LABEL_SIZE], units[LABEL_SIZE];
    Arena arena;
} Data;

/* Both copy what they need, leave out what is not on the grid's water, and fail if nothing is left. */
Data *data_from_field(Context *ctx, Grid *grid, const Field *field);
Data *data_from_track(Context *ctx, Grid *grid, const Track *track);
void data_free(Data *data);

/* Gives each observation of the data, which were made from this track, the noise of its own row. */
Status data_set_row_noise(Context *ctx, Data *data, const Track *track);

/* Copies the first frame of each. They must have a value wherever there is an observation. */
Status data_set_covariates(Context *ctx, Data *data, const Field *const *covariates, size_t count,
                           double beta_variance);

/* The field or the track that the data were made from, with other `values`: one for each of the data's, group
 * after group. What was left out is NaN, and a track's rows have no sd. */
Field *data_to_field(Context *ctx, const Data *data, const Field *source, const double *values);
Track *data_to_track(Context *ctx, const Data *data, const Track *source, const double *values);

/* X β at a cell. */
static inline double data_trend(const Data *data, size_t cell, const double *beta)
{
    double trend = 0;
    for (size_t c = 0; c < data->covariates; c++)
        trend += data->x[cell * data->covariates + c] * beta[c];
    return trend;
}

#endif
