/* One open file of a mesh's output, laid on a grid. docs/files.md says what is read and how.
 *
 * topology and variable find what is what in the header. mesh loads the nodes and faces, columns chooses a
 * grid for them, and locate finds each column's triangle. For each frame, gather reads the values of those
 * triangles and levels their depths. */
#ifndef PLUME_IO_MESH_PART_H
#define PLUME_IO_MESH_PART_H

#include "io/mesh/levels.h"

/* What the first file chose, for the others to follow. Start from {0}, and release the grid. */
typedef struct {
    Grid *grid;           /* not finished */
    const double *depths; /* to which its layers are interpolated; the grid owns them */
    bool by_degrees;
} MeshChoice;

typedef struct {
    MeshVariable variable;
    const MeshChoice *choice;
    Patch patch, cover;
    Levels levels, cover_levels;
    size_t values;    /* in a frame of the patch */
    double *profiles; /* those values at the grid's depths */
    Arena arena;
} MeshPart;

/* Close it even if this fails. `frame` is one of the file's, from which the layers are chosen if the request
 * has neither a grid nor depths. */
Status mesh_part_open(Context *ctx, const NetcdfFile *file, const Request *request, size_t frame,
                      MeshChoice *choice, MeshPart *part);
void mesh_part_close(MeshPart *part);

/* Reads the part's `values` of a frame from a source on its variable. */
Status mesh_part_read(Context *ctx, const MeshPart *part, Source *source, size_t frame, double *values);

/* Lays them on the cells, linearly in depth below the surface and then across each triangle. Cells that are
 * outside the mesh, dry or not above the bed get a 0 in the grid's `wet`, and each column's safe range ends
 * at the least depth in any part of it. */
Status mesh_part_interpolate(Context *ctx, MeshPart *part, size_t frame, const double *values,
                             double *result);

#endif
