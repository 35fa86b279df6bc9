/* One chain of simulated annealing. It holds an itinerary for each vehicle, changes one at a time, and values
 * them together. */
#ifndef PLUME_MISSION_CHAIN_H
#define PLUME_MISSION_CHAIN_H

#include "mission/separation.h"
#include "mission/sortie.h"

/* One vehicle in one chain. */
typedef struct {
    const Sortie *sortie;
    Rules rules;    /* with copies of the obstacles */
    double horizon; /* the seconds from its departure to the time of the goal */
    Itinerary present, best;
    int legs;              /* of the present one */
    Trajectory trajectory; /* of that too, if there are several vehicles */
} Member;

typedef struct {
    size_t vehicles;
    Member *member;
    double gain, best_gain;
    Surrogate surrogate;
    Random random;
    Leg *leg;         /* scratch space for the most legs of any member */
    Trajectory trial; /* scratch space */
} Chain;

/* Takes the present itineraries as they stand, and changes them until every vehicle has a route, if it can
 * have one, and keeps its separation. Fails as UNREACHABLE if they stay too near each other. */
Status chain_begin(Context *ctx, Chain *chain);

/* Goes on from the best itineraries of another chain. */
Status chain_copy_best(Context *ctx, Chain *chain, const Chain *other);

/* A run of changes to one vehicle's itinerary. */
typedef struct {
    int steps;
    double hot, cold; /* the temperature at its ends, as shares of the best gain for each vehicle */
    double seconds;   /* of wall clock, after which it stops early */
} Sweep;

Status chain_sweep(Context *ctx, Chain *chain, size_t vehicle, Sweep sweep);

/* Frees what is not in an arena. */
void chain_release(Chain *chain);

#endif
