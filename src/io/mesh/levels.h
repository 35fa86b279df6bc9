/* How deep a mesh's levels and its bed lie below the free surface, and which of its faces are dry, frame by
 * frame. */
#ifndef PLUME_IO_MESH_LEVELS_H
#define PLUME_IO_MESH_LEVELS_H

#include "io/mesh/gather.h"

/* A variable that is read anew only if it varies in time. It has no values where the file lacks it. */
typedef struct {
    Source source;
    Location location;
    size_t layers;
    double *values;
    bool loaded;
} LevelTerm;

typedef struct {
    /* After levels_read. A level that is not there has no depth. */
    size_t count;
    double *depths;    /* `count` for each of the patch's nodes or faces, as the variable has them */
    Location location; /* of the water, and of the terms below */
    double *water;     /* the depth of the bed; NaN where it is dry, and infinite where the file has no bed */
    bool *dry;         /* for each of the patch's faces */

    const Patch *patch;
    Location variable_location;
    bool halfway;        /* a value is that of the layer between its level and the one before */
    bool bottoms;        /* the same, with the surface before the first */
    const double *given; /* the user's depths, or NULL */
    double critical;     /* the depth down to which sigma reaches */
    bool sigma_from_bed;
    LevelTerm sigma, heights, bed, surface, total, bottom_index, flags[LOCATIONS];
    bool one_is_dry[LOCATIONS];
    bool masked;          /* the flags are the user's, and hold whatever the depth */
    double *own_depths;   /* at `location` */
    double *column_sigma; /* scratch for one column */
} Levels;

/* Arrays belong to the arena. The patch must outlive the levels. */
Status levels_open(Context *ctx, Arena *arena, const MeshVariable *variable, const Request *request,
                   const Patch *patch, Levels *levels);

Status levels_read(Context *ctx, Levels *levels, size_t frame);

#endif
