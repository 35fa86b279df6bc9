/* New tracks from old. Each keeps the name and the units, belongs to the caller, and is NULL on failure. */
#ifndef PLUME_CORE_TRACK_OPS_H
#define PLUME_CORE_TRACK_OPS_H

#include "core/track/track.h"

/* `count` samples of NaN, with the track's noise. */
Track *track_new_like(Context *ctx, const Track *track, size_t count);

Track *track_copy(Context *ctx, const Track *track);

/* A copy in other units, in which a value is scale * value + offset. The sd and the noise follow. */
Track *track_convert(Context *ctx, const Track *track, double scale, double offset, const char *units);

/* The same samples in other segments: `count` of equal size; a new one after each pause of more than `gap`
 * seconds; a new one from each of the times, which may be in any order. */
Track *track_split_evenly(Context *ctx, const Track *track, size_t count);
Track *track_split_at_gaps(Context *ctx, const Track *track, double gap);
Track *track_split_at_times(Context *ctx, const Track *track, const double *times, size_t count);

/* The rows for which `keep` is true, with the same noise and their segments numbered anew. */
Track *track_select(Context *ctx, const Track *track, const bool *keep);

/* The rows of one or more tracks in the same units, in the order of time if all have one. No two tracks share
 * a segment. Where their noises differ, each row gets its own as its sd. */
Track *track_join(Context *ctx, const Track *const *tracks, size_t count);

#endif
