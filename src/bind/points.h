/* core.Points: what types/variogram.lua and types/track_grid.lua build on. Users do not see it. */
#ifndef PLUME_BIND_POINTS_H
#define PLUME_BIND_POINTS_H

#include "bind/bind.h"

extern const BindType points_type;

#endif
