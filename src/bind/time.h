/* Times as arguments: seconds since 1970 UTC, or ISO 8601 text. */
#ifndef PLUME_BIND_TIME_H
#define PLUME_BIND_TIME_H

#include "bind/bind.h"

/* The time at `index`, in seconds. A number may be infinite. */
double check_time(lua_State *L, int index, const char *who, const char *what);

/* The same, but it must be finite. */
double check_finite_time(lua_State *L, int index, const char *who, const char *what);

/* core.parse_time(value, who, what): as check_time. */
int core_parse_time(lua_State *L);

/* core.format_time(seconds): 2022-05-11T07:25:56Z. */
int core_format_time(lua_State *L);

#endif
