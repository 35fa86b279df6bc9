/* The files that a mesh's output is spread over. SCHISM writes its mesh to out2d_N.nc, the heights of its
 * levels to zCoordinates_N.nc, and each variable with levels to a file of that name. Any model may keep its
 * mesh in a grid file. */
#ifndef PLUME_IO_MESH_COMPANIONS_H
#define PLUME_IO_MESH_COMPANIONS_H

#include "io/forecast/request.h"

/* Whether what the request asks of this file is on a mesh, and not on a grid. */
Status mesh_recognise(Context *ctx, const char *path, const Request *request, bool *on_mesh);

/* As netcdf_read_file, but the file that `read` sees also has those variables of its companions that it
 * lacks. They keep their own files' ids of dimensions. */
Status read_with_companions(Context *ctx, const char *path, const Request *request, NetcdfReader read,
                            void *result);

#endif
