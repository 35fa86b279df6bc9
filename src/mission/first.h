/* The itinerary that a search begins with. */
#ifndef PLUME_MISSION_FIRST_H
#define PLUME_MISSION_FIRST_H

#include "mission/sortie.h"

/* The start alone, or a way from it through `via` to the finish within the time; the rules then allow as many
 * legs as that has. Fails with the cause if there is none. Without a start or `via`, the one station is for
 * the caller to choose. */
Status first_itinerary(Context *ctx, const Sortie *sortie, Rules *rules, Itinerary *first);

/* The itinerary that is most like the route `from`, from the point of it that is nearest to the start. False
 * if that breaks a limit. */
bool given_itinerary(const Sortie *sortie, const Rules *rules, Itinerary *itinerary, Random *random);

#endif
