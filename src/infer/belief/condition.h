/* A track as the observations of a belief. */
#ifndef PLUME_INFER_BELIEF_CONDITION_H
#define PLUME_INFER_BELIEF_CONDITION_H

#include "core/track.h"
#include "infer/belief/belief.h"

/* In place of a noise: each sample has its own sd. */
#define NOISE_BY_SAMPLE (-1.0)

/* The noise of each placed sample, for a noise that may be NOISE_BY_SAMPLE. */
Status placed_noise(Context *ctx, const Track *track, const Grid *grid, Placement placed, double noise,
                    double *noises);

/* The times at which a belief takes some rows of a track: their own, or without any the belief's. Where time
 * matters to the belief, it warns or fails if theirs will not do. */
Status belief_row_times(Context *ctx, const Belief *belief, const Track *track, const size_t *rows,
                        size_t count, double *times);

/* Warns of times that lie outside the frames of a moving mean, or years from every observation. */
void belief_check_span(Context *ctx, const Belief *belief, const double *times, size_t count);

/* As belief_observe, for the samples of a track that are in water. */
Belief *belief_condition(Context *ctx, Belief *before, const Track *track, double noise,
                         Calibration calibration);

#endif
