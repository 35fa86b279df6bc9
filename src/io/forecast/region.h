/* The columns within ranges of latitude and longitude. */
#ifndef PLUME_IO_FORECAST_REGION_H
#define PLUME_IO_FORECAST_REGION_H

#include "io/forecast/positions.h"

/* Narrows x and y to the smallest box that holds them all. On a grid that goes round the Earth the box may
 * run over the file's last column and on from its first. */
Status region_narrow(Context *ctx, Arena *arena, Positions *positions, const Crop *crop, Axis axes[2]);

/* Ranges of latitude and longitude that hold the grid's columns, and the file's columns around each. Both
 * must have positions. */
Status region_around(Context *ctx, Arena *arena, Positions *positions, const Layout *layout, const Grid *grid,
                     Crop *crop);

#endif
