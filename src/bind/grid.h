#ifndef PLUME_BIND_GRID_H
#define PLUME_BIND_GRID_H

#include "bind/options.h"
#include "core/grid.h"

extern const BindType grid_type;

/* Pushes the grid, taking a reference. One grid is always one Lua value. */
void push_grid(lua_State *L, Grid *grid);

/* The place at `index` in metres: {x, y, z}, {x =, y =, z =}, {lat =, lon =, depth =} or {i =, j =, k =}.
 * It may be outside the grid; x and y are NaN if it is too far away to have any. */
void check_place(lua_State *L, int index, const Grid *grid, const char *who, double point[AXES]);

/* The cell at that place, land or water. Raises an error if it is outside. */
size_t check_cell(lua_State *L, int index, const Grid *grid, const char *who);

/* Pushes a place for a system, which the collector releases. */
Crs **push_crs(lua_State *L);

/* The option `crs`, or NULL. It lives on the stack. */
Crs *option_crs(const Options *options);

/* Pushes function(x, y, z), the function being at `index`, for the centre of a cell. */
void call_at_cell(lua_State *L, int index, const Grid *grid, size_t cell);

#endif
