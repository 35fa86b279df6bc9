/* The triangle of a mesh that holds each column of a grid, and the few nodes and faces that they need. */
#ifndef PLUME_IO_MESH_LOCATE_H
#define PLUME_IO_MESH_LOCATE_H

#include "io/mesh/mesh.h"

enum { NO_FACE = -1 };

/* Nodes and faces are numbered by their places in the Patch. */
typedef struct {
    int32_t face; /* NO_FACE outside the mesh */
    int32_t node[3];
    double weight[3]; /* the barycentric coordinates of the point */
} MeshStencil;

/* The faces that hold some points, and their nodes. */
typedef struct {
    size_t count[LOCATIONS];
    size_t *index[LOCATIONS]; /* in the file, increasing */
    int width;
    int32_t *corners; /* as in a MeshGeometry */
    size_t points;
    MeshStencil *stencils; /* for each point */
    size_t *column;        /* that each point is in; NULL where the points are the columns' centres */
} Patch;

/* Degrees place the grid if `by_degrees`, which the grid must have and the mesh must have or get from its
 * crs; else metres. A face of more than three corners is the fan of triangles from its first. One that is
 * flat is an error near the grid, and a warning elsewhere. `patch` has the columns' centres. `cover` has the
 * corners of the pieces into which the triangles cut each column that is wholly in the mesh, and so the point
 * at which it is shallowest. Both are the arena's, and the mesh's degrees are overwritten. */
Status mesh_locate(Context *ctx, Arena *arena, MeshGeometry *mesh, const Grid *grid, bool by_degrees,
                   Patch *patch, Patch *cover);

#endif
