/* The layers to read, the layers of the result, and the way from the ones to the others. */
#ifndef PLUME_IO_FORECAST_DEPTHS_VERTICAL_H
#define PLUME_IO_FORECAST_DEPTHS_VERTICAL_H

#include "io/forecast/depths/terrain.h"

typedef struct {
    Axis read;       /* the file's */
    Axis layers;     /* the result's, in metres of depth */
    Axis unnarrowed; /* the same over a terrain, before the range of z applies */
    bool interpolated;
    double top; /* of the water that level layers stand for */
    Terrain terrain;
    double *depths, *beds; /* scratch for a terrain */
} Vertical;

/* `box` has the columns; it gets the layers to read. */
Status vertical_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request, Box *box,
                     Vertical *vertical);

/* Interpolates the values of one frame of the box, linearly in depth below the surface, and holds them
 * constant beyond the first and the last layer. Cells that are not above the bed get a 0 in `wet`. */
Status vertical_interpolate(Context *ctx, Vertical *vertical, const Box *box, const double *values,
                            double *result, uint8_t *wet);

#endif
