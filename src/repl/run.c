#include "repl/run.h"

#include <lauxlib.h>

#include "repl/interrupt.h"
#include "repl/progress.h"

static bool tracebacks;

void run_with_tracebacks(void)
{
    tracebacks = true;
}

/* The message handler, which runs while the calls that failed are still on the stack. */
static int explain(lua_State *L)
{
    if (interrupt_is_stopping())
        return 1;
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "plume.prompt.explain");
    lua_pushvalue(L, 1);
    if (lua_pcall(L, 1, 1, 0) != LUA_OK)
        lua_pushstring(L, lua_isstring(L, 1) ? lua_tostring(L, 1) : "an error without a message");
    if (tracebacks)
        luaL_traceback(L, L, lua_tostring(L, -1), 1);
    return 1;
}

Outcome run_function(lua_State *L, int arguments, bool *pressed)
{
    int handler = lua_gettop(L) - arguments;
    lua_pushcfunction(L, explain);
    lua_insert(L, handler);
    interrupt_begin();
    int status = lua_pcall(L, arguments, LUA_MULTRET, handler);
    bool stopped = interrupt_is_stopping();
    *pressed = interrupt_end();
    progress_reset();
    lua_remove(L, handler);
    if (status == LUA_OK)
        return RUN_OK;
    return stopped ? RUN_INTERRUPTED : RUN_FAILED;
}
