/* Land and closed areas, for lua/plume/path/areas.lua. */
#ifndef PLUME_BIND_OBSTACLES_H
#define PLUME_BIND_OBSTACLES_H

#include "bind/bind.h"

extern const BindType obstacles_type;

/* Adds these to the module on top of the stack. A ring is a list of x and y in turn, which ends as it begins.
 *
 *     obstacles(who, grid, areas, clearance)   an area is a list of rings, with `name` and `degrees`
 *     obstacles(who, grid, areas)              all that lies outside the areas
 *     outlines(obstacles)                      for each area, its rings near the grid, in metres
 *     box_is_clear(obstacles, x, y, x2, y2)    whether a rectangle keeps the clearance
 *     crs(who, definition)                     a crs, whether it is projected, and crs_height_unit
 *     to_degrees(who, crs, ring)               longitudes and latitudes in turn */
void bind_obstacle_functions(lua_State *L);

#endif
