#ifndef PLUME_BIND_TRACK_H
#define PLUME_BIND_TRACK_H

#include "bind/bind.h"
#include "core/track.h"

extern const BindType track_type;

/* Track.read(path, options), and the property `dropped` of what it gives. */
int track_read_files(lua_State *L);
int track_get_dropped(lua_State *L);

/* core.read_waypoints(path, options): the same for a route, whose rows need no value and then have NaN. */
int core_read_waypoints(lua_State *L);

/* core.unit(text, "length" or "speed"): the metres or m/s in the unit that a heading names, or nil. */
int core_unit(lua_State *L);

#endif
