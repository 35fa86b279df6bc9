/* Sets an interpreter up as the program's: its library, its globals and the module plume.host, through
 * which the Lua side of the prompt reaches the terminal. */
#ifndef PLUME_REPL_HOST_H
#define PLUME_REPL_HOST_H

#include <lua.h>

/* Raises an error if the library is not where the executable expects it. */
void host_open(lua_State *L);

/* Pushes a function of the module plume.program. */
void host_push(lua_State *L, const char *name);

#endif
