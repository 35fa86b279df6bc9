/* SCHISM writes its mesh to out2d_N.nc, the heights of its levels to zCoordinates_N.nc, and each variable
 * with levels to a file of that name. */
#ifndef PLUME_IO_MESH_SCHISM_H
#define PLUME_IO_MESH_SCHISM_H

#include <limits.h>

#include "io/forecast/request.h"

/* In the order in which they are opened. Other models have only the first and a grid file. */
typedef enum { FIRST_FILE, SCHISM_VARIABLE, GRID_FILE, SCHISM_MESH, SCHISM_HEIGHTS, FILE_KINDS } FileKind;

/* The path of the file of that kind beside `path`; "" if `file`, with what has been merged into it, needs
 * none. Fails if one that it needs is missing. */
Status schism_find_file(Context *ctx, const NetcdfFile *file, const char *path, const Request *request,
                        FileKind kind, char found[static PATH_MAX]);

/* Fails unless the file's times are those of its sibling, which is at `path`. */
Status schism_check_times(Context *ctx, Arena *arena, const NetcdfFile *file, const NetcdfFile *sibling,
                          const char *path);

#endif
