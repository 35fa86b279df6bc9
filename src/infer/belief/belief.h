/* Making and conditioning beliefs, whose fields state.h describes. Each new belief belongs to the caller. */
#ifndef PLUME_INFER_BELIEF_BELIEF_H
#define PLUME_INFER_BELIEF_BELIEF_H

#include "infer/belief/state.h"

/* The prior. Its calibration is what later conditioning inherits. */
Belief *belief_new(Context *ctx, Model *model, const PriorParts *parts, Calibration calibration);
void belief_free(Belief *belief);
size_t belief_bytes(const Belief *belief);

/* Whether time plays any part, through a memory or a mean with frames. */
static inline bool belief_moves(const Belief *belief)
{
    return background_moves(belief->background);
}

/* In seconds; infinite where the water stands still. */
static inline double belief_memory(const Belief *belief)
{
    return belief->weights.memory;
}

/* Whether calibration learns its weights, in place of a scale and a discrepancy. */
bool belief_learns_weights(const Belief *belief);

/* Observations of wet cells of a belief's grid. NULL values stand for those that the belief expects, and
 * leave its calibration as it is. */
typedef struct {
    size_t count;
    const size_t *cell;
    const double *value;
    double noise;         /* standard deviation */
    const double *noises; /* or that of each */
    const double *time;   /* of each, or NULL for the belief's */
} Measurements;

/* The belief about the time of the latest observation so far. Fails if a cell is given two different values
 * without noise, or if the belief moves and some observations have times while others have none. */
Belief *belief_observe(Context *ctx, Belief *before, Measurements measurements, Calibration calibration);

/* The belief about another time, from the same observations. */
Belief *belief_at(Context *ctx, Belief *belief, double time);

/* Fails if the belief moves, and its observations have no times to relate this one to. */
Status belief_require_time(Context *ctx, const Belief *belief, double time);

/* The variance of each node, without the scale. */
Status belief_node_variance(Context *ctx, const Belief *belief, double *variance);

/* block = (C + T Tᵀ) block */
Status belief_apply(Context *ctx, const Belief *belief, double *block, size_t k);

/* The means and variances of points, with the scale. A point without a time is given the belief's. */
Status belief_predict(Context *ctx, const Belief *belief, Observations points, double *mean,
                      double *variance);

#endif
