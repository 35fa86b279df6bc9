#include "repl/host.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <lualib.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "bind/bind.h"
#include "bind/module.h"
#include "core/text.h"
#include "repl/channel.h"
#include "repl/console.h"
#include "repl/interrupt.h"
#include "repl/line.h"
#include "repl/progress.h"
#include "repl/run.h"

/* host.silence(): no more progress. */
static int host_silence(lua_State *L)
{
    (void)L;
    progress_silence();
    return 0;
}

/* host.nearest(word, names) */
static int host_nearest(lua_State *L)
{
    const char *word = luaL_checkstring(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    size_t count = lua_rawlen(L, 2);
    const char **names = bind_scratch(L, count + 1, sizeof *names);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, 2, (lua_Integer)n + 1);
        names[n] = bind_string(L, -1, "nearest", "a name");
        lua_pop(L, 1);
    }
    lua_pushstring(L, text_nearest(word, names));
    return 1;
}

/* host.run(fn, ...): the message if it failed, or else nil; and whether Ctrl-C was pressed. */
static int host_run(lua_State *L)
{
    bool pressed;
    Outcome outcome = run_function(L, lua_gettop(L) - 1, &pressed);
    if (pressed && console_is_live())
        fputc('\n', stderr); /* past the ^C that the terminal echoed */
    if (outcome == RUN_OK)
        lua_pushnil(L);
    else if (outcome == RUN_INTERRUPTED)
        lua_pushliteral(L, "interrupted");
    lua_pushboolean(L, pressed);
    return 2;
}

static int host_complain(lua_State *L)
{
    console_message(CONSOLE_RED, "error", luaL_checkstring(L, 1));
    return 0;
}

static int host_at_terminal(lua_State *L)
{
    lua_pushboolean(L, isatty(STDIN_FILENO));
    return 1;
}

static int host_width(lua_State *L)
{
    lua_pushinteger(L, console_width());
    return 1;
}

/* host.sleep(milliseconds), which Ctrl-C cuts short. */
static int host_sleep(lua_State *L)
{
    poll(NULL, 0, (int)luaL_checkinteger(L, 1));
    return 0;
}

/* host.lock(folder): false if another process has locked it. The lock lasts until this one ends, however it
 * ends. */
static int host_lock(lua_State *L)
{
    int folder = open(luaL_checkstring(L, 1), O_RDONLY | O_CLOEXEC);
    bool taken = folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    lua_pushboolean(L, !taken);
    return 1;
}

static const luaL_Reg functions[] = {
    {"at_terminal", host_at_terminal},
    {"complain", host_complain},
    {"open_history", line_open_history},
    {"read_line", line_read},
    {"remember", line_remember},
    {"run", host_run},
    {"width", host_width},
    {"nearest", host_nearest},
    {"silence", host_silence},
    {"sleep", host_sleep},
    {"lock", host_lock},
    {"receive", channel_receive},
    {"send", channel_send},
    {"hold_output", channel_hold_output},
    {"take_output", channel_take_output},
    {"hold_warnings", progress_hold_warnings},
    {"take_warnings", progress_take_warnings},
    {NULL, NULL},
};

static int open_host(lua_State *L)
{
    luaL_newlib(L, functions);
    return 1;
}

/* Finds share/lua/5.4, which lies beside the executable in a build tree and beside its folder when
 * installed. */
static void find_library(lua_State *L, char library[PATH_MAX])
{
    char folder[PATH_MAX];
    if (!realpath("/proc/self/exe", folder))
        luaL_error(L, "cannot tell where the program is, because /proc is not mounted");
    *strrchr(folder, '/') = '\0';
    for (const char *const *up = NAMES("", "/.."); *up; up++) {
        const char *place = lua_pushfstring(L, "%s%s/share/lua/5.4", folder, *up);
        bool found =
            access(lua_pushfstring(L, "%s/plume/init.lua", place), R_OK) == 0 && realpath(place, library);
        lua_pop(L, 2);
        if (found)
            return;
    }
    luaL_error(L,
               "its Lua files are not in %s/../share/lua/5.4; move the whole installed folder, or link to "
               "the program where it is",
               folder);
}

static int announce_then_call(lua_State *L)
{
    const char *name = lua_tostring(L, lua_upvalueindex(2));
    bind_try(L, name, report(bind_context(L), (Progress){.task = name}));
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

/* A factorisation cannot report from inside, so each method of a type that factorises opens a task as it
 * starts. The module plume.core is on top of the stack. */
static void announce_methods(lua_State *L, const char *type)
{
    int top = lua_gettop(L);
    lua_getfield(L, top, "metatables");
    if (lua_getfield(L, -1, type) != LUA_TNIL && lua_getfield(L, -1, "methods") != LUA_TNIL)
        for (lua_pushnil(L); lua_next(L, -2);) {
            lua_pushvalue(L, -2);
            lua_pushcclosure(L, announce_then_call, 2);
            lua_setfield(L, -3, lua_tostring(L, -2));
        }
    lua_settop(L, top);
}

static void require_module(lua_State *L, const char *name)
{
    lua_getglobal(L, "require");
    lua_pushstring(L, name);
    lua_call(L, 1, 1);
}

void host_push(lua_State *L, const char *name)
{
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "plume.program");
    lua_getfield(L, -1, name);
    lua_replace(L, -3);
    lua_pop(L, 1);
}

void host_open(lua_State *L)
{
    int top = lua_gettop(L);
    /* netCDF would otherwise read settings from a .ncrc or .dodsrc in the current folder. */
    setenv("NCRCENV_IGNORE", "1", 0);
    luaL_openlibs(L);
    progress_listen(bind_context(L));
    console_prepare(L);
    interrupt_prepare(L);
    luaL_requiref(L, "plume.core", luaopen_plume_core, 0);
    announce_methods(L, "Model");
    announce_methods(L, "Belief");
    luaL_requiref(L, "plume.host", open_host, 0);

    char library[PATH_MAX];
    find_library(L, library);
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "path");
    lua_pushfstring(L, "%s/?.lua;%s/?/init.lua;%s", library, library, lua_tostring(L, -1));
    lua_setfield(L, -3, "path");
    require_module(L, "plume.program");
    host_push(L, "start");
    lua_call(L, 0, 0);
    lua_settop(L, top);
}
