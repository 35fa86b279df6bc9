/* A grid in our own netCDF files, from which it comes back exactly. It takes the dimensions x, y, depth and
 * side, and the variables x, y and depth with their bounds, wet, and lat, lon and crs where it has them. */
#ifndef PLUME_IO_STORED_GRID_H
#define PLUME_IO_STORED_GRID_H

#include "core/grid.h"
#include "io/netcdf/file.h"
#include "io/netcdf/output.h"

/* Gives the ids of the dimensions along X, Y and Z. */
Status grid_file_write(Context *ctx, NetcdfOutput *output, const Grid *grid, int dimensions[AXES]);

/* Puts values in cell order into a variable whose dimensions are (depth, y, x), or into one frame of a
 * variable that has one more before these. */
enum { NO_FRAME = -1 };
Status grid_file_put_cells(Context *ctx, NetcdfOutput *output, int variable, const Grid *grid,
                           ptrdiff_t frame, const double *values);

/* A finished grid, which the caller releases. */
Grid *grid_file_read(Context *ctx, const NetcdfFile *file);

/* Whether the grid takes this name. */
bool grid_file_uses(const char *name);

/* The optional variables with the ends of each column's safe range, which are NaN where it has none. */
#define SAFE_TOP "safe_top"
#define SAFE_DEPTH "safe_depth"

/* Narrows the ranges of a grid that is being made to the values of those two. */
Status grid_file_take_ranges(Context *ctx, Grid *grid, const double *tops, const double *bottoms);

#endif
