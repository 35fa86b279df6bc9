/* A field on fewer, larger or more cells. Results keep labels, times, positions and safe ranges; the caller
 * frees them. */
#ifndef PLUME_CORE_RESHAPE_H
#define PLUME_CORE_RESHAPE_H

#include "core/field.h"

/* Closed ranges {low, high}; infinite ends leave an axis whole. */
typedef struct {
    double metres[AXES][2], lat[2], lon[2], time[2];
} Crop;

/* The smallest box that holds every cell whose centre is within the ranges, in the frames whose time is.
 * Longitudes run eastward from the first to the second, across the date line if need be. */
Field *field_crop(Context *ctx, const Field *field, const Crop *crop);

/* Joins `factor` cells along each axis, or what is left of them at the far end. A block is water if any
 * of its cells is, and holds the volume-weighted mean of their present values. */
Field *field_coarsen(Context *ctx, const Field *field, const int factor[AXES]);

/* Adds `count` cells of water without values at both ends of each axis, as wide as the outermost ones. They
 * are not safe for a vehicle. */
Field *field_pad(Context *ctx, const Field *field, const int count[AXES]);

/* Keeps the values of `count` cells, drawn evenly from those that have a value in some frame. */
Field *field_thin(Context *ctx, const Field *field, size_t count, uint64_t seed);

#endif
