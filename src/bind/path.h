/* Path: the legs of a route, their waypoints, and the vehicle that flies them. */
#ifndef PLUME_BIND_PATH_H
#define PLUME_BIND_PATH_H

#include "bind/bind.h"

/* Defines the type, and adds the functions that make one to the module on top of the stack. */
void bind_path_functions(lua_State *L);

#endif
