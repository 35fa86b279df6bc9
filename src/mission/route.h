/* A path with the vehicle that flies it: when it is where, and what it measures. */
#ifndef PLUME_MISSION_ROUTE_H
#define PLUME_MISSION_ROUTE_H

#include "mission/vehicle.h"

typedef struct {
    Path path;
    Vehicle vehicle;
} Route;

/* Fills in the seconds from the departure to each waypoint, and the first leg on which the current has a gap,
 * or 0. Fails, naming the leg, if the current makes one impossible. The path must lie within the current's
 * grid. */
Status route_arrivals(Context *ctx, const Route *route, double *seconds, size_t *gap);

/* The metres flown after so many seconds; NaN if the current stops the vehicle before that. */
double route_distance_at(const Route *route, double seconds);

typedef struct {
    Visits visits;
    double *seconds; /* from the departure to each visit */
    double duration; /* of the whole route */
} Timetable;

/* Fails as path_visits and route_arrivals do. The arrays belong to the arena. */
Status route_timetable(Context *ctx, const Route *route, const Grid *grid, Arena *arena,
                       Timetable *timetable);

typedef struct {
    bool moving;  /* the field's frames pass as their times say; the vehicle then has a departure */
    size_t frame; /* else this one stands still */
    uint64_t seed;
} Flight;

/* What the vehicle measures in a field: a sample for each visit to a cell that has a value. Without a
 * departure the times count from 0. The track belongs to the caller. */
Track *route_fly(Context *ctx, const Route *route, const Field *field, Flight flight);

#endif
