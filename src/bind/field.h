#ifndef PLUME_BIND_FIELD_H
#define PLUME_BIND_FIELD_H

#include "bind/bind.h"
#include "core/field.h"

extern const BindType field_type;

/* Pushes a new field of NaN. */
Field *push_field(lua_State *L, Grid *grid, size_t frames, const char *who);

/* Pushes a one-frame field on `grid` for the value at `index`: a number, a function(x, y, z), or a field
 * with the same cells, which is pushed itself. */
const Field *push_as_field(lua_State *L, int index, Grid *grid, const char *who, const char *what);

#endif
