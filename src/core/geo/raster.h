/* Where a grid's columns lie as the pixels of a raster, which are all one parallelogram. */
#ifndef PLUME_CORE_GEO_RASTER_H
#define PLUME_CORE_GEO_RASTER_H

#include "core/grid.h"

/* The point that is i cells along x and j along y from the grid's first corner is at
 * corner + i step[X] + j step[Y], each of which has east first. */
typedef struct {
    double corner[2], step[2][2];
    bool in_degrees; /* on WGS 84 */
    Crs *crs;        /* NULL for degrees, and for a grid that has no place on Earth */
    double misfit;   /* metres by which a pixel may lie off its column */
} Raster;

/* A grid that only has positions gets the system in which they are most nearly even. It warns if a pixel is
 * then visibly off its column, and fails, with a grid that would do, if one is far off. Release the
 * crs even then. */
Status raster_place(Context *ctx, const Grid *grid, Raster *raster);

#endif
