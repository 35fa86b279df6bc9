/* A vehicle in a current, and the time that it takes over a leg.
 *
 * It holds its line over the ground and heads into the current as far as that takes. With the speed s through
 * the water, the current c and the line's direction d, its speed over the ground is c·d + √(s² - |c|² +
 * (c·d)²).
 */
#ifndef PLUME_MISSION_VEHICLE_H
#define PLUME_MISSION_VEHICLE_H

#include "core/route/path.h"

/* Metres a second along x and y. A field is constant within a cell, linear in time between its frames, and
 * held beyond them. Two fields have the same cells, and the same times if both have several frames. */
typedef struct {
    double uniform[2];
    const Field *field[2]; /* takes the number's place, unless it is NULL */
} Current;

/* The grid of its fields, or NULL. */
const Grid *current_grid(const Current *current);

/* A field of it that changes in time, or NULL. */
const Field *current_series(const Current *current);

bool current_is_still(const Current *current);

typedef struct {
    double speed; /* through the water */
    Current current;
    double depart; /* seconds since 1970; without it, NaN, the current starts from its first frame */
    double noise;  /* the standard deviation of its sensor's */
} Vehicle;

/* A vehicle under way. Start from {.vehicle = vehicle}. */
typedef struct {
    const Vehicle *vehicle;
    double seconds; /* since it left */

    double current, ground_speed,
        sine; /* the most that it has met; the last is of its pitch through the water */
    bool gap; /* it has met a cell where the current has no value, and taken that as 0 */

    size_t frames; /* how many of the current's have passed */
} Clock;

/* Flies a leg as far as its end or the deadline, in seconds, and gives the share of it flown. NaN if the
 * current sweeps the vehicle off the leg, or the leg leaves the current's grid. */
double clock_fly(Clock *clock, const double from[AXES], const double to[AXES], double deadline);

/* The speed of the current at a point, so many seconds after the vehicle left; infinite where it has no
 * value. */
double current_speed(const Vehicle *vehicle, const double point[AXES], double seconds);

#endif
