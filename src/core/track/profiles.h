/* Where profiles begin in a list of samples that does not say so. */
#ifndef PLUME_CORE_TRACK_PROFILES_H
#define PLUME_CORE_TRACK_PROFILES_H

#include "core/track/track.h"

/* If the samples, in their order, are casts or a glider's descents and climbs, numbers those as segments from
 * `first` and gives how many they are. Otherwise gives 0 and changes nothing. */
int profiles_number(Sample *samples, size_t count, int first);

#endif
