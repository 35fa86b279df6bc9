#ifndef PLUME_BIND_TRACK_H
#define PLUME_BIND_TRACK_H

#include "bind/bind.h"
#include "core/track.h"

extern const BindType track_type;

/* Track.read(path, options), and the property `dropped` of what it gives. */
int track_read_files(lua_State *L);
int track_get_dropped(lua_State *L);

#endif
