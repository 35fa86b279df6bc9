/* The search for a route that teaches most within a budget. */
#ifndef PLUME_MISSION_PLAN_H
#define PLUME_MISSION_PLAN_H

#include "core/path.h"
#include "infer/belief/maps.h"

typedef struct {
    const double *start, *finish; /* NULL leaves one to the search; a finish needs a start */
    double minutes, speed;
    double pitch; /* the steepest, in degrees */
    double swing; /* the fewest seconds, on average, from the top of a yo-yo to its bottom */
    double noise;
    Threshold threshold; /* the goal is the EIBV, or without a threshold the mean variance */
    double effort;       /* multiplies the number of routes tried */
    uint64_t seed;
} Mission;

/* The path keeps to the belief's water, the pitch and the time. It is one block with its points, to be
 * released with free(). */
Path *plan(Context *ctx, const Belief *belief, const Mission *mission);

#endif
