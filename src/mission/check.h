/* Where a route breaks its limits. */
#ifndef PLUME_MISSION_CHECK_H
#define PLUME_MISSION_CHECK_H

#include "mission/limits.h"
#include "mission/route.h"

/* Sentences, each about one limit or one closed area, in the order in which the route meets them. */
typedef struct {
    size_t count;
    char (*text)[512];
    double duration;  /* in seconds, with the legs that cannot be flown taken as in still water */
    double submerged; /* the seconds since it was at the surface, at its end */
    size_t passed;    /* how many of the places of `via` it passes in order */
} Findings;

size_t most_findings(const Limits *limits);

/* The caller provides room for that many texts. */
Status check_route(Context *ctx, const Route *route, const Limits *limits, Findings *findings);

/* Fails with "the <what>, {x, y, z}, is ..." unless a vehicle may be at the point. */
Status check_point(Context *ctx, const Limits *limits, const double point[AXES], const char *what);

#endif
