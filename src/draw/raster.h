/* Turns cells with four straight sides, as of a rotated or curvilinear grid, into pixels that a Mesh can
 * show. */
#ifndef PLUME_DRAW_RASTER_H
#define PLUME_DRAW_RASTER_H

#include "draw/canvas.h"

/* Pixel (i, j) has its centre at (i + 0.5, j + 0.5); inks run along x first. */
typedef struct {
    size_t nx, ny;
    Ink *inks;
} Pixels;

/* Paints the pixels whose centres lie in nx by ny cells, and leaves the others INK_NONE. The (nx + 1)(ny + 1)
 * corners and the inks run along x first. A cell with a corner that is not finite is left out. */
void raster_paint(Pixels *raster, size_t nx, size_t ny, const Vertex *corners, const Ink *inks);

#endif
