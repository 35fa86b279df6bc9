/* Fewer observations that say nearly the same, for a track that is too long for dense algebra. */
#ifndef PLUME_INFER_BELIEF_SUPEROBSERVATIONS_H
#define PLUME_INFER_BELIEF_SUPEROBSERVATIONS_H

#include "infer/belief/observations.h"

/* A variance at so many takes seconds on a mission's grid, and the work grows as the square. */
enum { MOST_OBSERVATIONS = 4000 };

/* Sorts the list by time. If it has more than that, the result is a shorter one in the arena, in which those
 * that share a layer, a block of columns and a span of time are averaged. A survey keeps one of each box
 * instead. The boxes are as small as will do.
 */
Status superobservations(Context *ctx, const Kernel *kernel, Observations list, Arena *arena,
                         Observations *result);

#endif
