/* Reads output that is spread over several files as if it were one. Models often keep positions, the mesh,
 * the bed and the land mask in a grid file, and SCHISM splits the rest too. */
#ifndef PLUME_IO_FORECAST_MERGE_H
#define PLUME_IO_FORECAST_MERGE_H

#include "io/forecast/request.h"

/* As netcdf_read_file, but the file that `read` sees also has those variables of the others that it lacks. On
 * a grid they get its ids of dimensions. On a mesh they keep their own, and dimensions go by name. */
Status read_merged(Context *ctx, const char *path, const Request *request, bool on_mesh, NetcdfReader read,
                   void *result);

#endif
