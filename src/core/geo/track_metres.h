/* A track's places in metres, without a grid to measure them on. `at` has room for every sample. */
#ifndef PLUME_CORE_GEO_TRACK_METRES_H
#define PLUME_CORE_GEO_TRACK_METRES_H

#include "core/track/track.h"

/* A projection whose origin is at the middle of the samples, where y points north. It warns if they reach too
 * far for it to be true, and fails if some have no degrees. */
Crs *track_local_crs(Context *ctx, const Track *track);

/* The samples' degrees in the metres of a system, with their depths. */
Status track_project(Context *ctx, const Track *track, const Crs *crs, double (*at)[AXES]);

/* The samples' own x and y if all have them, and else their degrees in the local projection. */
Status track_in_metres(Context *ctx, const Track *track, double (*at)[AXES]);

#endif
