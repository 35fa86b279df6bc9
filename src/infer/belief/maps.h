/* A belief as fields on its grid. They heed its bounds and its scale, and belong to the caller. */
#ifndef PLUME_INFER_BELIEF_MAPS_H
#define PLUME_INFER_BELIEF_MAPS_H

#include "core/answers/reduction.h"
#include "infer/belief/belief.h"
#include "infer/belief/normal.h"
#include "infer/prior/sample.h"

Field *belief_mean(Context *ctx, Belief *belief);
Field *belief_variance(Context *ctx, Belief *belief);
Field *belief_sd(Context *ctx, Belief *belief);

/* The value that each cell is below with a probability between 0 and 1. */
Field *belief_quantile(Context *ctx, Belief *belief, double probability);

/* The chance that each cell is beyond the threshold. */
Field *belief_excursion(Context *ctx, Belief *belief, Threshold threshold);

/* So many samples of how the water passes through some times, one sample's frames after the other's. */
Field *belief_sample(Context *ctx, const Belief *belief, Times times, size_t count, uint64_t seed);

/* The reduction of samples at the belief's time, a frame for each. They come in antithetic pairs, mirrored
 * about the mean before the bounds apply, so that one draw informs both tails. */
Field *belief_reduce_samples(Context *ctx, const Belief *belief, Reduction reduction, size_t pairs,
                             uint64_t seed);

/* How near the maps are to a truth, weighted by volume. */
typedef struct {
    double score[SCORES];
    double misclassified; /* the volume that the mean puts on the wrong side of the threshold */
} MapScores;

/* `truth` is a frame on the same cells. Those where it is missing are left out. */
Status belief_score(Context *ctx, Belief *belief, const double *truth, Threshold threshold,
                    MapScores *scores);

#endif
