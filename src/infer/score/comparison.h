/* A map against the samples of a track, each in its cell and at its time. An error is mapped less measured.
 */
#ifndef PLUME_INFER_SCORE_COMPARISON_H
#define PLUME_INFER_SCORE_COMPARISON_H

#include "infer/belief/condition.h"
#include "infer/belief/normal.h"

typedef struct {
    size_t row;
    double mean, variance; /* of the measurement; a field has a variance of 0 */
} Mapped;

typedef struct {
    Tally tally;
    double errors;
} ErrorSums;

/* The caller zeroes it, and gives it zeroed room for each row of the track and each layer of the grid. */
typedef struct {
    size_t count;
    Mapped *mapped;
    ErrorSums whole, *layers;
    size_t seen; /* the samples that the belief was conditioned on, as they are or binned */
} Comparison;

/* Both warn of the samples at which the map has no value, and fail if that is all of them. A noise of NaN
 * stands for the belief's. */
Status compare_field(Context *ctx, const Field *field, const Track *track, Comparison *result);
Status compare_belief(Context *ctx, const Belief *belief, const Track *track, TrackNoise noise,
                      Comparison *result);

#endif
