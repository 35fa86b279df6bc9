/* The quickest way from a start to a finish. */
#ifndef PLUME_MISSION_WAY_H
#define PLUME_MISSION_WAY_H

#include "mission/itinerary.h"

/* A quick way between two points at which the vehicle may be, in straight legs that keep every limit. It has
 * no stations if there is none. If the first that it finds takes over `seconds`, it looks for narrower gaps.
 */
Status way_between(Context *ctx, const Constraints *constraints, const double start[AXES],
                   const double finish[AXES], double seconds, Itinerary *way);

#endif
