/* The variable to read from a mesh: which of its dimensions is which, and its times. */
#ifndef PLUME_IO_MESH_VARIABLE_H
#define PLUME_IO_MESH_VARIABLE_H

#include "io/mesh/topology.h"

/* It may point into itself, and must not be copied. */
typedef struct {
    Topology topology;
    Location location;
    Layout layout; /* X runs along the nodes or the faces, and there is no Y */

    /* The time coordinate with the units that its file leaves out. */
    NetcdfVariable time;
    NetcdfAttribute time_units;
    char time_text[80];
} MeshVariable;

/* Whether what the request asks of this file is on a mesh, and not on a grid. */
Status mesh_recognise(Context *ctx, const char *path, const Request *request, bool *on_mesh);

/* The variable that has the request's name or standard name, or else the file's only one. */
Status mesh_variable_choose(Context *ctx, const NetcdfFile *file, const Request *request,
                            MeshVariable *chosen);

Status mesh_variable_open(Context *ctx, const NetcdfVariable *variable, const Request *request,
                          MeshVariable *opened);

#endif
