/* How long a grid's metre is on the ground. On a grid with a crs, use none of this in parallel work. */
#ifndef PLUME_CORE_GEO_SCALE_H
#define PLUME_CORE_GEO_SCALE_H

#include "core/grid.h"

/* Fails, with the way out, if lengths in the grid's part of a rectangle are too far from true for a route. */
Status scale_require_true(Context *ctx, const Grid *grid, const double low[2], const double high[2]);

/* The least ground that a metre covers wherever a route is allowed, and at most 1. */
double scale_least(const Grid *grid);

#endif
