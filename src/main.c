/* The program: runs a script with Plume's names as globals. */
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>

#include "bind/module.h"

int main(int argc, char **argv)
{
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    luaL_requiref(L, "plume.core", luaopen_plume_core, 0);
    lua_newtable(L);
    for (int n = 0; n < argc; n++) {
        lua_pushstring(L, argv[n]);
        lua_rawseti(L, -2, n - 1);
    }
    lua_setglobal(L, "arg");
    int failed = luaL_dostring(L, "package.path = '" PLUME_SOURCE "/lua/?.lua;" PLUME_SOURCE
                                  "/lua/?/init.lua;' .. package.path; plume = require 'plume'\n"
                                  "for name, value in pairs(plume) do\n"
                                  "  if name:find('^%u') or name == 'evaluate' then _G[name] = value end\n"
                                  "end") ||
                 luaL_dofile(L, argv[1]);
    if (failed)
        fprintf(stderr, "plume: %s\n", lua_tostring(L, -1));
    lua_close(L);
    return failed;
}
