/* The columns to read, and their x and y in metres. */
#ifndef PLUME_IO_FORECAST_HORIZONTAL_H
#define PLUME_IO_FORECAST_HORIZONTAL_H

#include "io/forecast/positions.h"

/* A file's own metres are kept. Degrees are measured on the ground, within the ranges of latitude and
 * longitude, and the ranges of x and y then apply to the result. It warns of distorted distances. With the
 * request's grid, they are the columns that it takes to interpolate to that. */
Status horizontal_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                       Positions *positions, Axis axes[2]);

#endif
