/* The C side of routes, which lua/plume/path/ completes. */
#ifndef PLUME_BIND_MISSION_H
#define PLUME_BIND_MISSION_H

#include "bind/bind.h"

/* Adds these to the module on top of the stack:
 *
 *     check_path(who, grid, points)      raises an error unless the legs keep to water
 *     arrivals(who, route)               the seconds to each waypoint, and the first leg without a current
 *     distance_at(who, route, seconds)   the metres flown by then; NaN if the current prevents it
 *     check(who, route, grid, limits)    a list of findings, the seconds that the route takes, how many
 *                                        places of via it passes, and the minutes since it last surfaced
 *     conflict(who, a, b, options, n)    where two of n routes are nearest, if within options.separation
 *     fly(field, route, moving, options) a Track
 *     assess(belief, routes, options)    a table of numbers and fields
 *     plan(belief, sorties, options)     a list of legs for each sortie
 *
 * `points` is a list of {x, y, z}. A vehicle has speed, current = {u, v}, depart and noise, and a route is a
 * vehicle with points. Limits are as lua/plume/path/limits.lua gives them. A sortie is a
 * vehicle with limits, start, finish, minutes, swing, separation, region, the points `from`, and `who` for
 * its messages. */
void bind_mission_functions(lua_State *L);

#endif
