/* Scores of predictions along a track. Its segments are put in some order, and at each cut the
 * observations before it predict all the others. */
#ifndef PLUME_INFER_SCORE_SCORES_H
#define PLUME_INFER_SCORE_SCORES_H

#include "infer/belief/belief.h"
#include "infer/belief/normal.h"

/* The observations, segment after segment, and the splits to put them to. */
typedef struct {
    size_t count;
    size_t *row; /* of each in the track */
    int segments;
    size_t *start; /* of each segment, and then `count` */

    size_t cuts;
    size_t *cut; /* counts of observations, not decreasing, and each less than `count` */

    size_t orders; /* 0 for all that there are */
    int *order;    /* orders x segments, counted from 0 */
} Splits;

/* Takes the samples that are in water for every belief, and cuts at the fractions, which must not decrease.
 * The arrays belong to the arena. The orders are still to be set. */
Status splits_init(Context *ctx, Splits *splits, const Track *track, Belief *const *beliefs, size_t count,
                   const double *fractions, size_t cuts, Arena *arena);

/* Fills in splits->orders random orders. */
void splits_shuffle(Splits *splits, uint64_t seed);

/* A score over the orders. */
typedef struct {
    double weight, mean, squares; /* the last are about the mean */
} Spread;

double spread_sd(Spread spread);

/* The result is cuts x SCORES. `label` is shown with the progress. */
Status splits_score(Context *ctx, const Splits *splits, const Track *track, Belief *belief, double noise,
                    Calibration calibration, const char *label, Spread *result);

#endif
