/* Reads a box of cells from any variable that lies on a layout, whatever the order of its dimensions. */
#ifndef PLUME_IO_FORECAST_SOURCE_H
#define PLUME_IO_FORECAST_SOURCE_H

#include "io/forecast/axis.h"
#include "io/forecast/layout.h"
#include "io/netcdf/values.h"

/* Of its axes only `count` and `index` matter. */
typedef struct {
    Axis axis[AXES];
    size_t frame; /* in the file */
} Box;

typedef struct {
    const NetcdfVariable *variable;
    NetcdfDecoder decoder;
    int role[NETCDF_MAX_RANK];     /* of each of its dimensions */
    size_t fixed[NETCDF_MAX_RANK]; /* the index along those without one */
    size_t length[FORECAST_AXES];  /* 0 where it does not vary */

    /* For a variable on the other points of a staggered grid: the layout's point i is at its i + shift. */
    bool staggered;
    double shift[2];
    bool extrapolates, is_longitude; /* how to interpolate it; for the caller to set */
} Source;

/* False if the variable is NULL or has a dimension that the layout cannot account for. */
bool source_open(Source *source, const Layout *layout, const NetcdfVariable *variable, NetcdfUse use);

/* Scales the values that it gives. */
void source_multiply(Source *source, double factor);

/* Whether it varies along just those of x and y that the layout has, and perhaps in time. */
bool source_is_plane(const Source *source, const Layout *layout);

/* Fills box_cells(box) values in cell order, repeating them along axes that the variable lacks. */
Status source_read(Context *ctx, Source *source, const Box *box, double *values);

/* Lets netCDF keep the chunks that a box touches, where the next frame needs them again. */
void source_expect_frames(const Source *source, const Box *box);

static inline size_t box_cells(const Box *box)
{
    return box->axis[X].count * box->axis[Y].count * box->axis[Z].count;
}

/* A box of one layer, for variables that have none. */
Box box_of_columns(Axis x, Axis y);

#endif
