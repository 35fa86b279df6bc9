/* Random changes to an itinerary. They do not look for land, nor keep the order of `via`. */
#ifndef PLUME_MISSION_PROPOSE_H
#define PLUME_MISSION_PROPOSE_H

#include "core/random.h"
#include "mission/itinerary.h"

typedef struct {
    Constraints constraints;
    double budget; /* metres through the water */
    bool fixed_start, fixed_finish;
    int most_stations;
    const double *weights; /* a running sum over the cells of how good each is to visit */
} Rules;

/* A station in a wet cell, which is drawn by its weight, with a band around that cell's layer. */
Station propose_station(const Rules *rules, Random *random);

/* A station to follow the last one: near it, or where the weight is. */
Station propose_next(const Rules *rules, const Itinerary *itinerary, Random *random);

/* Makes one change. False if the one drawn does not apply. */
bool propose_change(const Rules *rules, Itinerary *itinerary, Random *random);

/* Moves a station between the ends by anything down to a hair's breadth, or adds or drops one there. */
void propose_nudge(const Rules *rules, Itinerary *itinerary, Random *random);

/* Cuts a corner, by `excess` metres if it has that much to give. */
void propose_shortcut(const Rules *rules, Itinerary *itinerary, double excess, Random *random);

#endif
