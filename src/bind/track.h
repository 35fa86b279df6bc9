#ifndef PLUME_BIND_TRACK_H
#define PLUME_BIND_TRACK_H

#include "bind/bind.h"
#include "core/track.h"

extern const BindType track_type;

#endif
