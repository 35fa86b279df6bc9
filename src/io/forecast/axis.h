/* The cells along one axis: where each lies, and where the file keeps it. Arrays belong to an arena. */
#ifndef PLUME_IO_FORECAST_AXIS_H
#define PLUME_IO_FORECAST_AXIS_H

#include "io/netcdf/file.h"

typedef struct {
    size_t count;
    size_t *index;      /* in the file, in any order */
    double *centres;    /* the file's own, increasing */
    double *edges;      /* count + 1 */
    bool unknown_width; /* one point without bounds */
} Axis;

/* The file's points in its own order, at 0, 1, 2 ... */
Status axis_of_indices(Context *ctx, Arena *arena, size_t count, Axis *axis);

/* Sorts the centres. Edges come from `bounds`, two for each centre, or lie midway if that is NULL or does not
 * enclose them. A single cell is 1 wide. `name` is for messages. */
Status axis_of_centres(Context *ctx, Arena *arena, const char *name, size_t count, const double *centres,
                       const double *bounds, Axis *axis);

/* The same for a coordinate variable and its bounds, both multiplied by `scale`. */
Status axis_of_coordinate(Context *ctx, Arena *arena, const NetcdfVariable *coordinate, double scale,
                          Axis *axis);

/* The same for longitudes, which run eastward from the widest gap between them. If there is no gap they
 * start at `west`, or where the file does if that is not finite. Points that come twice are left out. */
Status axis_of_longitudes(Context *ctx, Arena *arena, const NetcdfVariable *coordinate, double west,
                          Axis *axis);

/* A view of `count` cells from `first`. */
Axis axis_part(Axis axis, size_t first, size_t count);

/* Up to `most` evenly spread cells of an axis, the first and the last among them. It has no edges. */
Status axis_sample(Context *ctx, Arena *arena, Axis axis, size_t most, Axis *sample);

/* Keeps the cells whose centre is within the range, and fails if there is none. `option` names the range. */
Status axis_narrow(Context *ctx, Axis *axis, const char *option, const double range[2]);

/* Makes the cells even if no edge then moves by more than `tolerance`. */
void axis_make_even(Axis *axis, double tolerance);

#endif
