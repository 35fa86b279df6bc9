/* The module plume.core, which lua/plume/ builds the public interface on. */
#ifndef PLUME_BIND_MODULE_H
#define PLUME_BIND_MODULE_H

#include <lua.h>

__attribute__((visibility("default"))) int luaopen_plume_core(lua_State *L);

/* core.bytes(object): the C memory that it holds. */
int object_bytes(lua_State *L);

/* core.metatable(name): one for a type written in Lua, laid out as those of the C types are. */
int object_metatable(lua_State *L);

#endif
