/* One vehicle's part in a search: its rules, and changes that keep it within its time. */
#ifndef PLUME_MISSION_SORTIE_H
#define PLUME_MISSION_SORTIE_H

#include "mission/propose.h"

enum { MOST_LEGS = 2048 }; /* however long a route is, and however often it surfaces */

/* What one vehicle is to do. */
typedef struct {
    Vehicle vehicle;
    Limits limits;                /* on the belief's grid, as the current's fields are */
    const double *start, *finish; /* NULL leaves one to the search; a finish needs a start */
    double minutes;
    double swing;      /* the fewest seconds, on average, from the top of a yo-yo to its bottom */
    double separation; /* metres from the others; the larger of two holds */
    Obstacles *region; /* from obstacles_around: the water that it is sent to map, or NULL for all */
    Path from;         /* a route to start the search from, or one of no waypoints */
} Sortie;

/* The widths of a column that it covers in still water. */
double sortie_columns(const Sortie *sortie);

/* The rules point into the sortie, and have no weights yet. */
Rules sortie_rules(const Sortie *sortie);

/* Whether the vehicle may be at a cell's centre, or at the allowed depth in the cell that is nearest to it.
 * Gives that point. */
bool sortie_allows(const Sortie *sortie, size_t cell, double point[AXES]);

/* As itinerary_follow, and false too unless all of `via` is passed. */
bool sortie_follow(const Rules *rules, const Itinerary *itinerary, Trace *trace);

/* By how many metres through the water a trace is over the budget. */
double sortie_excess(const Rules *rules, const Trace *trace);

/* The weights for its rules, in the arena. Cells whose centre is out of bounds have next to none. */
const double *sortie_weights(Context *ctx, const Sortie *sortie, const Modes *modes, Arena *arena);

/* Cuts or extends an itinerary to the time. False if the result cannot be flown. */
bool sortie_fit(const Rules *rules, Itinerary *itinerary, Random *random);

/* The same after a change at random. */
bool sortie_change(const Rules *rules, Itinerary *itinerary, Random *random);

#endif
