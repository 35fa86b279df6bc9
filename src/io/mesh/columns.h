/* The square columns that a mesh is laid on where the user gives no grid. */
#ifndef PLUME_IO_MESH_COLUMNS_H
#define PLUME_IO_MESH_COLUMNS_H

#include "io/mesh/mesh.h"

/* A finished grid of one layer over the mesh, within the request's ranges, which the caller releases.
 *
 * The mesh's own metres are kept, and dropped from it if they cannot be. One in degrees gets the request's
 * crs, or a local projection that counts from the grid's corner. Without a spacing it chooses one, and warns.
 */
Grid *mesh_columns(Context *ctx, MeshGeometry *mesh, const Request *request);

/* "x 1 to 2, y 3 to 4", or the same in degrees, for messages. */
const char *mesh_extent(const MeshGeometry *mesh, bool in_degrees, char text[static 128]);

#endif
