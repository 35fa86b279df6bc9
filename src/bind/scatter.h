/* core.Scatter: what types/variogram.lua and types/track_grid.lua build on. Users do not see it. */
#ifndef PLUME_BIND_SCATTER_H
#define PLUME_BIND_SCATTER_H

#include "bind/bind.h"

extern const BindType scatter_type;

#endif
