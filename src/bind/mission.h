/* The C side of routes, which lua/plume/path/ completes. `points` is a list of {x, y, z}. */
#ifndef PLUME_BIND_MISSION_H
#define PLUME_BIND_MISSION_H

#include "bind/bind.h"

/* Adds these to the module on top of the stack:
 *
 *     check_path(who, grid, points)          raises an error unless the legs keep to water
 *     fly(field, points, speed, options)       a Track
 *     assess(belief, points, options)          a table of numbers and fields
 *     plan(belief, options)                    points; the options include minutes, speed and pitch */
void bind_mission_functions(lua_State *L);

#endif
