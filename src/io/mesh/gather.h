/* Reads a variable at the nodes or the faces of a patch, and no more of it than that takes. */
#ifndef PLUME_IO_MESH_GATHER_H
#define PLUME_IO_MESH_GATHER_H

#include "io/forecast/source.h"
#include "io/mesh/locate.h"

/* Opens a variable that runs along no more than that location and the layers and times of `main`, to be read
 * with the patch's nodes or faces as its X. Otherwise it gives false, and leaves the source without a
 * variable. */
bool gather_open(Source *source, const MeshVariable *main, const NetcdfVariable *variable, Location location,
                 NetcdfUse use);

/* Fills `layers` values for each of the patch's nodes or faces in turn, repeating what does not vary. */
Status gather(Context *ctx, Source *source, const Patch *patch, Location location, size_t layers,
              size_t frame, double *values);

#endif
