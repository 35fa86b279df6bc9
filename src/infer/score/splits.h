/* Which observations are scored, where they are cut, and in which orders. */
#ifndef PLUME_INFER_SCORE_SPLITS_H
#define PLUME_INFER_SCORE_SPLITS_H

#include "core/folds.h"
#include "infer/belief/condition.h"

/* The observations, segment after segment, and the splits to put them to. */
typedef struct {
    size_t count;
    Folds segments; /* whose items are the track's rows */
    TrackNoise noise;

    size_t cuts;
    size_t *cut; /* counts of observations, not decreasing, and each less than `count` */

    size_t orders; /* 0 for all that there are */
    int *order;    /* orders x segments, counted from 0 */
} Splits;

/* Takes the samples that are in water for every belief, without the gross errors if they are `screened`, and
 * cuts at the fractions, which must not decrease. The arrays belong to the arena. The noise and the orders
 * are still to be set. */
Status splits_init(Context *ctx, Splits *splits, const Track *track, Belief *const *beliefs, size_t count,
                   bool screened, const double *fractions, size_t cuts, Arena *arena);

/* Fills in splits->orders random orders. */
void splits_shuffle(Splits *splits, uint64_t seed);

/* Fails if scoring them would take too much memory or all orders too long. */
Status splits_check_size(Context *ctx, const Splits *splits);

/* The observations as one of the beliefs sees them, in arrays of the arena's. */
Status splits_observations(Context *ctx, const Splits *splits, const Track *track, const Belief *belief,
                           Arena *arena, Observations *observed);

/* A score over the orders. */
typedef struct {
    double weight, mean, squares; /* the last are about the mean */
} ScoreMoments;

void score_moments_merge(ScoreMoments *moments, ScoreMoments part);
double score_moments_sd(ScoreMoments moments);

#endif
