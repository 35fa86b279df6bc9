#include "bind/bind.h"

#include <glob.h>
#include <limits.h>
#include <math.h>
#include <pwd.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/text.h"

Context *bind_context(lua_State *L)
{
    if (lua_getfield(L, LUA_REGISTRYINDEX, "plume.context") == LUA_TNIL) {
        lua_pop(L, 1);
        *(Context *)lua_newuserdatauv(L, sizeof(Context), 0) = context_default();
        lua_pushvalue(L, -1);
        lua_setfield(L, LUA_REGISTRYINDEX, "plume.context");
    }
    Context *ctx = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return ctx;
}

/* The level of the innermost Lua function that is not part of our own library. */
static int user_level(lua_State *L)
{
    lua_getfield(L, LUA_REGISTRYINDEX, "plume.library");
    const char *library = lua_tostring(L, -1);
    lua_Debug frame;
    int level = 1;
    for (; lua_getstack(L, level, &frame) && lua_getinfo(L, "Sl", &frame); level++)
        if (frame.currentline > 0 && !(library && strncmp(frame.source, library, strlen(library)) == 0))
            break;
    lua_pop(L, 1);
    return level;
}

void bind_error(lua_State *L, const char *format, ...)
{
    char message[1280];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    text_make_printable(message);
    luaL_checkstack(L, 3, NULL);
    luaL_where(L, user_level(L));
    lua_pushstring(L, message);
    lua_concat(L, 2);
    lua_error(L);
    __builtin_unreachable();
}

void bind_type_error(lua_State *L, int index, const char *who, const char *what, const char *expected)
{
    char found[96];
    if (lua_isnoneornil(L, index))
        bind_error(L, "%s: %s is missing; it must be %s", who, what, expected);
    if (lua_type(L, index) == LUA_TNUMBER && isnan(lua_tonumber(L, index)))
        snprintf(found, sizeof found, "NaN");
    else if (lua_type(L, index) == LUA_TNUMBER)
        snprintf(found, sizeof found, "%.10g", lua_tonumber(L, index));
    else if (lua_type(L, index) == LUA_TSTRING)
        snprintf(found, sizeof found, "the string \"%.40s\"", lua_tostring(L, index));
    else if (luaL_getmetafield(L, index, "__name") == LUA_TSTRING)
        snprintf(found, sizeof found, "%s %s", strchr("AEIOU", *lua_tostring(L, -1)) ? "an" : "a",
                 lua_tostring(L, -1));
    else
        snprintf(found, sizeof found, "a %s", luaL_typename(L, index));
    bind_error(L, "%s: %s must be %s, not %s", who, what, expected, found);
}

void bind_try(lua_State *L, const char *who, Status status)
{
    if (status != OK)
        bind_error(L, "%s%s%s", who ? who : "", who ? ": " : "", bind_context(L)->message);
}

double bind_number(lua_State *L, int index, const char *who, const char *what)
{
    if (lua_type(L, index) != LUA_TNUMBER || isnan(lua_tonumber(L, index)))
        bind_type_error(L, index, who, what, "a number");
    return lua_tonumber(L, index);
}

lua_Integer bind_integer(lua_State *L, int index, const char *who, const char *what, lua_Integer least,
                         lua_Integer most)
{
    int whole = 0;
    lua_Integer value = lua_type(L, index) == LUA_TNUMBER ? lua_tointegerx(L, index, &whole) : 0;
    if (whole && value >= least && value <= most)
        return value;
    char expected[96] = "a whole number";
    if (most < INT_MAX || value > most)
        text_append(expected, sizeof expected, " from %lld to %lld", least, most);
    else if (least > INT_MIN)
        text_append(expected, sizeof expected, ", at least %lld", least);
    bind_type_error(L, index, who, what, expected);
}

const char *bind_string(lua_State *L, int index, const char *who, const char *what)
{
    if (lua_type(L, index) != LUA_TSTRING)
        bind_type_error(L, index, who, what, "a string");
    if (strlen(lua_tostring(L, index)) != lua_rawlen(L, index))
        bind_error(L, "%s: %s holds a zero byte", who, what);
    return lua_tostring(L, index);
}

int bind_choice(lua_State *L, int index, const char *who, const char *what, const char *const *choices)
{
    char expected[256] = "";
    for (int n = 0; choices[n]; n++) {
        if (lua_type(L, index) == LUA_TSTRING && strcmp(lua_tostring(L, index), choices[n]) == 0)
            return n;
        text_append(expected, sizeof expected, "%s\"%s\"",
                    !n               ? ""
                    : choices[n + 1] ? ", "
                                     : " or ",
                    choices[n]);
    }
    bind_type_error(L, index, who, what, expected);
}

void bind_numbers(lua_State *L, int index, const char *who, const char *what, double *values, size_t count)
{
    char text[128];
    if (!lua_istable(L, index)) {
        snprintf(text, sizeof text, "a list of %zu numbers", count);
        bind_type_error(L, index, who, what, text);
    }
    if (lua_rawlen(L, index) != count)
        bind_error(L, "%s: %s must have %zu numbers, not %zu", who, what, count,
                   (size_t)lua_rawlen(L, index));
    for (size_t n = 0; n < count; n++) {
        if (lua_rawgeti(L, index, (lua_Integer)n + 1) != LUA_TNUMBER) {
            snprintf(text, sizeof text, "%s[%zu]", what, n + 1);
            bind_type_error(L, -1, who, text, "a number");
        }
        values[n] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

double *bind_list(lua_State *L, int index, const char *who, const char *what, size_t *count)
{
    index = lua_absindex(L, index);
    if (!lua_istable(L, index))
        bind_type_error(L, index, who, what, "a list of numbers");
    *count = lua_rawlen(L, index);
    double *values = bind_scratch(L, *count, sizeof *values);
    bind_numbers(L, index, who, what, values, *count);
    return values;
}

void *bind_scratch(lua_State *L, size_t count, size_t size)
{
    bind_try(L, NULL, memory_require(bind_context(L), (double)count * (double)size, "the arguments", NULL));
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    return memset(lua_newuserdatauv(L, count * size, 0), 0, count * size);
}

void bind_push_numbers(lua_State *L, const double *values, size_t count)
{
    bind_try(L, NULL, memory_require(bind_context(L), 16.0 * (double)count, "the numbers of the list", NULL));
    lua_createtable(L, (int)count, 0);
    for (size_t n = 0; n < count; n++) {
        lua_pushnumber(L, values[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
}

void bind_set_number(lua_State *L, const char *key, double value)
{
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void bind_set_integer(lua_State *L, const char *key, lua_Integer value)
{
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

void bind_set_numbers(lua_State *L, const char *key, const double *values, size_t count)
{
    bind_push_numbers(L, values, count);
    lua_setfield(L, -2, key);
}

/* The home folder of the user whose name has this length, or of our own for 0; NULL if there is none. */
static const char *home_folder(const char *name, size_t length)
{
    char user[LOGIN_NAME_MAX];
    const char *home = length == 0 ? getenv("HOME") : NULL;
    if (home && *home)
        return home;
    snprintf(user, sizeof user, "%.*s", (int)length, name);
    const struct passwd *entry = length == 0 ? getpwuid(getuid()) : getpwnam(user);
    return entry ? entry->pw_dir : NULL;
}

const char *bind_path(lua_State *L, int index, const char *who, const char *what)
{
    const char *path = bind_string(L, index, who, what), *rest = path + strcspn(path, "/");
    bool has_tilde = *path == '~' && (*rest || rest == path + 1);
    const char *home = has_tilde ? home_folder(path + 1, (size_t)(rest - path) - 1) : NULL;
    if (!home)
        return path;
    index = lua_absindex(L, index);
    lua_pushfstring(L, "%s%s", home, rest);
    lua_replace(L, index);
    return lua_tostring(L, index);
}

/* Pops a path, and appends the files that it stands for to the list below it. */
static void append_matches(lua_State *L, const char *who, const char *what)
{
    const char *path = bind_path(L, -1, who, what);
    if (!strpbrk(path, "*?[") || strstr(path, "://") || access(path, F_OK) == 0) {
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
        return;
    }
    glob_t found;
    int outcome = glob(path, 0, NULL, &found);
    for (size_t n = 0; outcome == 0 && n < found.gl_pathc; n++) {
        lua_pushstring(L, found.gl_pathv[n]);
        lua_rawseti(L, -3, (lua_Integer)lua_rawlen(L, -3) + 1);
    }
    globfree(&found);
    if (outcome != 0)
        bind_error(L, "%s: no file matches %s; check the folder and the pattern", who, path);
    lua_pop(L, 1);
}

const char **bind_paths(lua_State *L, int index, const char *who, size_t *count)
{
    bool listed = lua_istable(L, index);
    if (!listed && lua_type(L, index) != LUA_TSTRING)
        bind_type_error(L, index, who, "the path", "a string or a list of them");
    size_t given = listed ? lua_rawlen(L, index) : 1;
    if (given == 0)
        bind_error(L, "%s: the list of paths is empty", who);
    lua_newtable(L); /* keeps the expanded ones alive */
    for (size_t n = 0; n < given; n++) {
        if (listed)
            lua_rawgeti(L, index, (lua_Integer)n + 1);
        else
            lua_pushvalue(L, index);
        append_matches(L, who, listed ? "each path" : "the path");
    }
    *count = lua_rawlen(L, -1);
    const char **paths = bind_scratch(L, *count, sizeof *paths);
    for (size_t n = 0; n < *count; n++) {
        lua_rawgeti(L, -2, (lua_Integer)n + 1);
        paths[n] = lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    return paths;
}
