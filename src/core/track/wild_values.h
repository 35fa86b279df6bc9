/* Which values cannot be water.
 *
 * Water mixes, so its values leave no wide gap, and it has extent, so a second sample finds a similar value
 * nearby, though never the very same. A group of extreme values is wild if it lacks both. */
#ifndef PLUME_CORE_TRACK_WILD_VALUES_H
#define PLUME_CORE_TRACK_WILD_VALUES_H

#include "core/track/track.h"

/* Values up to fences[0] and from fences[1] on are wild. A fence is infinite where none is. */
Status find_wild_values(Context *ctx, const Sample *samples, size_t count, double fences[2]);

#endif
