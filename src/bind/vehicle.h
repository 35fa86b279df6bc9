/* The options that describe a vehicle: speed, current, depart, noise and grid. */
#ifndef PLUME_BIND_VEHICLE_H
#define PLUME_BIND_VEHICLE_H

#include "bind/options.h"
#include "mission/vehicle.h"

/* Checks them. The fields of a current must be on the cells of `grid`, unless that is NULL, and live as long
 * as the options do. */
Vehicle option_vehicle(const Options *options, const Grid *grid);

/* The option `pitch`, in degrees. */
double option_pitch(const Options *options, double otherwise);

/* Checks them, and pushes a copy with the default speed, the departure in seconds, and the grid of a current
 * in fields if no other is given. */
Vehicle push_vehicle(const Options *options);

/* Adds to the module on top of the stack. */
void bind_vehicle_functions(lua_State *L);

#endif
