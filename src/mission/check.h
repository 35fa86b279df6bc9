/* The limits that a route must keep, and where one breaks them. */
#ifndef PLUME_MISSION_CHECK_H
#define PLUME_MISSION_CHECK_H

#include "mission/obstacles.h"
#include "mission/route.h"

/* Metres below the altitude that come of rounding. */
#define ALTITUDE_ROUNDING 1e-9

typedef struct {
    const Grid *grid;
    Obstacles *obstacles; /* or NULL */
    double altitude;      /* the least above the bed, as water_depth gives that */
    double pitch;         /* the steepest in degrees, over the ground and through the water */
} Limits;

/* Sentences, each about one limit or one closed area, in the order in which the route meets them. */
typedef struct {
    size_t count;
    char (*text)[512];
    double duration; /* in seconds, with the legs that cannot be flown taken as in still water */
} Findings;

/* Whether a vehicle may be at those depths in a cell, as far as the water and the altitude go. */
bool limits_allow(const Limits *limits, size_t cell, DepthRange depths);

size_t most_findings(const Limits *limits);

/* The caller provides room for that many texts. */
Status check_route(Context *ctx, const Route *route, const Limits *limits, Findings *findings);

/* Fails with "the <what>, {x, y, z}, is ..." unless a vehicle may be at the point. */
Status check_point(Context *ctx, const Limits *limits, const double point[AXES], const char *what);

#endif
