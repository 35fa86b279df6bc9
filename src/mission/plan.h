/* The search for routes that teach most within their time. */
#ifndef PLUME_MISSION_PLAN_H
#define PLUME_MISSION_PLAN_H

#include "infer/belief/maps.h"
#include "mission/sortie.h"

typedef struct {
    size_t count;
    const Sortie *sortie;
    Threshold threshold; /* the goal is the EIBV, or without a threshold the mean variance */
    double effort;       /* multiplies the number of routes tried */
    uint64_t seed;
    double max_seconds; /* of wall clock, after which the best so far is taken; 0 for no limit */
} Mission;

typedef struct {
    size_t count;
    Leg *leg;
} PlannedRoute;

/* A route for each sortie, which keeps its limits and its time. The goal is the map of all their regions when
 * the time of the last is up. The routes are one block with their legs, to be released with free(). */
PlannedRoute *plan(Context *ctx, Belief *belief, const Mission *mission);

#endif
