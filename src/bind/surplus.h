/* The check that a method was given no more than it takes. */
#ifndef PLUME_BIND_SURPLUS_H
#define PLUME_BIND_SURPLUS_H

#include "bind/bind.h"

/* `most` does not count the object itself. Call it before pushing anything. */
static inline void refuse_surplus(lua_State *L, const char *who, int most)
{
    for (int index = most + 2; index <= lua_gettop(L); index++) {
        if (lua_isnil(L, index))
            continue;
        if (most == 0)
            bind_error(L, "%s takes no options or arguments", who);
        bind_error(L, "%s takes at most %d argument%s, not %d", who, most, most == 1 ? "" : "s",
                   lua_gettop(L) - 1);
    }
}

#endif
