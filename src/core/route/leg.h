/* A leg as a pilot thinks of it: a straight line on the map, flown straight or as a yo-yo. */
#ifndef PLUME_CORE_ROUTE_LEG_H
#define PLUME_CORE_ROUTE_LEG_H

#include "core/route/path.h"

typedef struct {
    double from[AXES], to[AXES];
    double top, bottom; /* the depths of its turns; unless top < bottom the leg is straight */
    double pitch;       /* in degrees, the steepest that the yo-yo may be on the map */
} Leg;

/* The turns of a leg. It climbs and dives at one slope from `from` to `to`: the steepest within the pitch at
 * which it turns only at the top and the bottom of the band. Either end may lie outside the band. */
typedef struct {
    int count;       /* 0 for a straight leg, and for a yo-yo that is too short to turn */
    double depth[2]; /* of the odd turns and of the even ones */
    double climb;    /* the metres up and down, all together */
} Turns;

/* A count stops here, so that it cannot overflow. Callers refuse far fewer. */
enum { MOST_TURNS = 1 << 28 };

/* The length of a line on the map. */
double run_between(const double from[AXES], const double to[AXES]);

Turns leg_turns(const Leg *leg);

/* Waypoint n of a leg, from 0 at its start to turns->count + 1 at its end. */
void leg_waypoint(const Leg *leg, const Turns *turns, int n, double point[AXES]);

/* The waypoints of legs of which each begins where the last ends. Gives their count, and fills in `point`
 * unless that is NULL. */
size_t legs_waypoints(const Leg *legs, size_t count, double (*point)[AXES]);

#endif
