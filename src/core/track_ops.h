/* New tracks from old. Each keeps the name and the units, belongs to the caller, and is NULL on failure. */
#ifndef PLUME_CORE_TRACK_OPS_H
#define PLUME_CORE_TRACK_OPS_H

#include "core/track.h"

/* One observation for each visit, a run of consecutive samples in one wet cell and one segment: their mean
 * value at their mean time, at the cell's centre, with their standard deviation as its sd.
 *
 * noise^2 is the mean variance of the visits with two samples or more. A track that has sd already, or no
 * such visit, keeps its noise. */
Track *track_bin(Context *ctx, const Track *track, const Grid *grid);

/* The same samples in other segments: `count` of equal size; a new one after each pause of more than `gap`
 * seconds; a new one from each of the times, which may be in any order. */
Track *track_split_evenly(Context *ctx, const Track *track, size_t count);
Track *track_split_at_gaps(Context *ctx, const Track *track, double gap);
Track *track_split_at_times(Context *ctx, const Track *track, const double *times, size_t count);

/* The rows for which `keep` is true, with the same noise and their segments numbered anew. */
Track *track_select(Context *ctx, const Track *track, const bool *keep);

#endif
