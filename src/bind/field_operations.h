/* The methods and operators that work on a field's values, for the tables in bind/field.c. */
#ifndef PLUME_BIND_FIELD_OPERATIONS_H
#define PLUME_BIND_FIELD_OPERATIONS_H

#include "bind/bind.h"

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
