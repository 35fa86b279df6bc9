/* A track as the observations of a belief. */
#ifndef PLUME_INFER_BELIEF_CONDITION_H
#define PLUME_INFER_BELIEF_CONDITION_H

#include "core/track/track.h"
#include "infer/belief/belief.h"

/* In place of a noise: each sample has its own sd. */
#define NOISE_BY_SAMPLE (-1.0)

typedef struct {
    double sd;     /* which may be NOISE_BY_SAMPLE */
    bool is_given; /* as in an Observation */
} TrackNoise;

/* The placed samples as observations, in the arena. One without a time is given the belief's. Where time
 * matters to the belief, it warns or fails if theirs will not do. */
Status track_observations(Context *ctx, const Belief *belief, const Track *track, Placement placed,
                          TrackNoise noise, Arena *arena, Observations *observed);

/* Warns of times that lie outside the frames of a moving mean, or years from every observation. */
void belief_check_span(Context *ctx, const Belief *belief, Points points);

static inline void belief_check_time(Context *ctx, const Belief *belief, double time)
{
    belief_check_span(ctx, belief, (Points){1, &(Point){.time = time}});
}

/* As belief_observe, for the samples of a track that are in water, and that it does not have already. Unless
 * they are `screened`, none is taken for a gross error. It warns of those that are. */
Belief *belief_condition(Context *ctx, const Belief *before, const Track *track, TrackNoise noise,
                         Calibration calibration, bool screened);

/* Lists the observations from `first` on that are set aside, and gives their count. There must be room for
 * all. */
size_t belief_rejected(const Belief *belief, size_t first, Rejected *rejected);

#endif
