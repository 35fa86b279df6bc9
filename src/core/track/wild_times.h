/* Which times cannot be the mission's.
 *
 * A few rows lie further from all the others than those took. They are another mission, unless they are too
 * few for one, come from another clock, or belong inside the first but for their date. */
#ifndef PLUME_CORE_TRACK_WILD_TIMES_H
#define PLUME_CORE_TRACK_WILD_TIMES_H

#include "core/track/track.h"

/* Times up to fences[0] and from fences[1] on are wild. A fence is infinite where none is. */
Status find_wild_times(Context *ctx, const Sample *samples, size_t count, double fences[2]);

#endif
