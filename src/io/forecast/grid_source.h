/* Models often keep positions, the bed and the land mask in a grid file beside their output. */
#ifndef PLUME_IO_FORECAST_GRID_SOURCE_H
#define PLUME_IO_FORECAST_GRID_SOURCE_H

#include "io/forecast/request.h"

/* As netcdf_read_file, but the file that `read` sees also has those variables of the request's grid file, if
 * there is one, that it lacks. */
Status read_with_grid_file(Context *ctx, const char *path, const Request *request, NetcdfReader read,
                           void *result);

#endif
