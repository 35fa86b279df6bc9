/* A mesh in memory: where its nodes are, and which of them each face has. */
#ifndef PLUME_IO_MESH_MESH_H
#define PLUME_IO_MESH_MESH_H

#include "io/mesh/variable.h"

enum { NO_NODE = -1 };

typedef struct {
    size_t count[LOCATIONS];
    int width;        /* the most corners that a face may have */
    int32_t *corners; /* `width` for each face, from 0, with NO_NODE after its last */

    /* Each is a pair or NULL, and at least one is there. Longitude comes first, and degrees are on WGS 84. */
    double *metres[2], *degrees[2];
    Crs *crs; /* of the metres, or NULL */
    Arena arena;
} MeshGeometry;

/* Fails, naming it, on a face with a node that the mesh lacks. Free the mesh even then. `crs` is the user's,
 * or NULL: it is that of the metres, and where the mesh has degrees too they take the metres' place. */
Status mesh_load(Context *ctx, const MeshVariable *variable, Crs *crs, MeshGeometry *mesh);
void mesh_free(MeshGeometry *mesh);

/* The number of a face's corners. */
static inline int corner_count(const int32_t *corners, int width)
{
    int count = 3;
    while (count < width && corners[count] != NO_NODE)
        count++;
    return count;
}

#endif
