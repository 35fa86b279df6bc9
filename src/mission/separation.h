/* The distance between vehicles while both are under way. */
#ifndef PLUME_MISSION_SEPARATION_H
#define PLUME_MISSION_SEPARATION_H

#include "mission/route.h"

typedef struct {
    double time, point[AXES];
} TimedPoint;

/* Where a vehicle is when: it moves evenly from each point to the next. Start from {0}, and free() `at`. */
typedef struct {
    size_t count;
    TimedPoint *at;
    double error; /* the metres by which that may be wrong */

    /* When it first leaves the zone around its start, and last enters that around its finish. */
    double leaves, enters;
} Trajectory;

/* Replaces a trajectory by that of a route. The zones have those radii; one of 0 is never shared. A vehicle
 * with no departure leaves at 0, and a leg that the current makes impossible is taken as in still water. */
Status trajectory_set(Context *ctx, Trajectory *trajectory, const Route *route, double start_zone,
                      double finish_zone);

typedef struct {
    double seconds;  /* for which they are nearer than the separation */
    double distance; /* the least of those, or infinite */
    TimedPoint at;   /* where the first vehicle is then */
} Conflict;

/* Vehicles that start together are exempt while both are in their start zones, and so at the finish. */
Conflict conflict_between(const Trajectory *first, const Trajectory *second, double separation);

/* The radius of the zones in a plan for so many vehicles, which is about the least in which they can fan out
 * from a shore; and in a check, which leaves a route drawn by hand more room. */
double planned_zone(double separation, size_t vehicles);
double checked_zone(double separation, size_t vehicles);

#endif
