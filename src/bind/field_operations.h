/* The methods and operators that work on a field's values, for the tables in bind/field.c. */
#ifndef PLUME_BIND_FIELD_OPERATIONS_H
#define PLUME_BIND_FIELD_OPERATIONS_H

#include "bind/options.h"
#include "core/reshape.h"

/* The options x, y, z, lat, lon and time. */
Crop option_ranges(const Options *options);

int field_method_ar1(lua_State *L);
int field_method_coarsen(lua_State *L);
int field_method_crop(lua_State *L);
int field_method_map(lua_State *L);
int field_method_mean(lua_State *L);
int field_method_pad(lua_State *L);
int field_method_sd(lua_State *L);
int field_method_slice(lua_State *L);
int field_method_summary(lua_State *L);
int field_method_thin(lua_State *L);

extern const luaL_Reg field_operators[];

#endif
