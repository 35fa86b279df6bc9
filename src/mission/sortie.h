/* One vehicle's part in a search: its rules, where it begins, and changes that keep it within its time. */
#ifndef PLUME_MISSION_SORTIE_H
#define PLUME_MISSION_SORTIE_H

#include "mission/propose.h"

/* What one vehicle is to do. */
typedef struct {
    Vehicle vehicle;
    Limits limits;                /* on the belief's grid, as the current's fields are */
    const double *start, *finish; /* NULL leaves one to the search; a finish needs a start */
    double minutes;
    double swing; /* the fewest seconds, on average, from the top of a yo-yo to its bottom */
} Sortie;

/* The widths of a column that it covers in still water. */
double sortie_columns(const Sortie *sortie);

/* The rules point into the sortie, and have no appeal yet. */
Rules sortie_rules(const Sortie *sortie);

/* The start alone, or a way from it to the finish within the time. Fails with the cause if there is none. */
Status sortie_begin(Context *ctx, const Sortie *sortie, const Rules *rules, Itinerary *first);

/* The appeal for its rules, in the arena. Cells whose centre is out of bounds have next to none. */
const double *sortie_appeal(Context *ctx, const Sortie *sortie, const Modes *modes, Arena *arena);

/* Changes an itinerary at random, and then cuts or extends it to the time. False if the result cannot be
 * flown. */
bool sortie_change(const Rules *rules, Itinerary *itinerary, Random *random);

#endif
