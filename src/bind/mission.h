/* The C side of routes, which lua/plume/path/ completes. */
#ifndef PLUME_BIND_MISSION_H
#define PLUME_BIND_MISSION_H

#include "bind/bind.h"

/* Adds these to the module on top of the stack:
 *
 *     check_path(who, grid, points)      raises an error unless the legs keep to water
 *     arrivals(who, route)               the seconds to each waypoint, and the first leg with a gap in the
 * current reach(who, route, seconds)         the metres flown by then; NaN if the current prevents it
 *     check(who, route, grid, limits)    a list of findings, and the seconds that the route takes
 *     fly(field, route, moving, options) a Track
 *     assess(belief, routes, options)    a table of numbers and fields
 *     plan(belief, sorties, options)     a list of points for each sortie
 *
 * `points` is a list of {x, y, z}. A vehicle has speed, current = {u, v}, depart and noise, and a route is a
 * vehicle with points. Limits are altitude, pitch and the obstacles of bind/obstacles.h. A sortie is a
 * vehicle with limits, start, finish, minutes, swing, and `who` for its messages. */
void bind_mission_functions(lua_State *L);

#endif
