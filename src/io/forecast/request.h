/* What to read of a netCDF file, and the answers to what the file leaves open. */
#ifndef PLUME_IO_FORECAST_REQUEST_H
#define PLUME_IO_FORECAST_REQUEST_H

#include "core/reshape.h"
#include "io/netcdf/file.h"

/* What a dimension stands for: X, Y, Z or TIME. */
enum { NO_ROLE = -1, TIME = AXES, FORECAST_AXES };

typedef struct {
    const double *values; /* NULL where none were given */
    size_t count;
} Numbers;

typedef struct {
    const char *dimension;
    size_t index; /* from 0 */
} Selection;

typedef struct {
    const char *variable;  /* "" for the file's only one */
    const char *grid_file; /* the path of one with the positions, the bed or the mask; or NULL */
    Crop crop;
    Numbers depths; /* the layer centres to interpolate to */
    Grid *grid; /* the cells to interpolate to, in place of those depths and the ranges in space; or NULL */
    bool own_columns;              /* a gridded file's columns around that grid are kept, at its depths */
    const struct Centres *centres; /* the columns to average a velocity to, in place of its own; or NULL */
    Crs *crs; /* of the file's x and y, or of the cells that a mesh in degrees is laid on; or NULL */

    const char *axes[FORECAST_AXES];   /* names of dimensions, or NULL */
    Selection select[NETCDF_MAX_RANK]; /* ends at the first without a dimension */
    double spacing[2];                 /* metres along x and y, or 0 */
    Numbers levels;                    /* the depths of the file's own layers */
    int downward;                      /* 1 if the vertical coordinate is depth, -1 if height, or 0 */
    int vtransform;                    /* of ROMS, or 0 */
    const char *thickness;             /* of the layers: NULL to look for a variable, "" for none */
    const char *epoch;                 /* the date from which times count, in place of the file's; or NULL */
    const char *mask;                  /* NULL to look for one, "" for none */
    Numbers missing;                   /* further values that mean missing */
    Numbers valid;                     /* two, in place of the file's valid range */
} Request;

#endif
