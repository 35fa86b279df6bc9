/* Polygons as shapes of GEOS, in a grid's metres. For obstacles.c alone. */
#ifndef PLUME_MISSION_SHAPES_H
#define PLUME_MISSION_SHAPES_H

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "core/grid.h"
#include "mission/area.h"

/* Replaces a shape by the result of a call on it. A failure gives NULL, which later steps pass on. */
#define STEP(geos, shape, call) ((shape) = (shape) ? shape_replace(geos, shape, call) : NULL)

GEOSGeometry *shape_replace(GEOSContextHandle_t geos, GEOSGeometry *old, GEOSGeometry *new);

/* Takes over the parts. */
GEOSGeometry *shape_union(GEOSContextHandle_t geos, GEOSGeometry **parts, size_t count);

/* A line, or a point if its ends are the same. */
GEOSGeometry *shape_of_line(GEOSContextHandle_t geos, const double from[2], const double to[2]);

/* The part of an area that is within a margin and a column of the grid. The caller destroys the shape
 * whatever the status. */
Status shape_of_area(Context *ctx, GEOSContextHandle_t geos, const Area *area, const Grid *grid,
                     double margin, GEOSGeometry **shape);

/* Until it is called with NULL, an interrupt of the context makes this thread's calls of GEOS fail. */
void shapes_watch(Context *ctx);

/* The status of a call of GEOS that has failed. */
Status shapes_failure(Context *ctx);

#endif
