#include "bind/time.h"

#include <math.h>

#include "io/time_text.h"

double check_time(lua_State *L, int index, const char *who, const char *what)
{
    double seconds = lua_type(L, index) == LUA_TNUMBER ? lua_tonumber(L, index) : NAN;
    if (lua_type(L, index) == LUA_TSTRING)
        time_from_iso(bind_string(L, index, who, what), &seconds);
    if (isnan(seconds))
        bind_type_error(L, index, who, what, "seconds since 1970 or a time such as \"2022-05-11T07:25:00Z\"");
    return seconds;
}

double check_finite_time(lua_State *L, int index, const char *who, const char *what)
{
    double seconds = check_time(L, index, who, what);
    if (isinf(seconds))
        bind_type_error(L, index, who, what, "finite");
    return seconds;
}

int core_parse_time(lua_State *L)
{
    lua_pushnumber(L, check_time(L, 1, luaL_checkstring(L, 2), luaL_checkstring(L, 3)));
    return 1;
}

int core_format_time(lua_State *L)
{
    char text[TIME_TEXT_SIZE];
    lua_pushstring(L, time_to_iso(luaL_checknumber(L, 1), text));
    return 1;
}
