/* Which variables of a file make its mesh, by the UGRID conventions or by the names that FVCOM and SCHISM
 * use. It is found from the header alone. */
#ifndef PLUME_IO_MESH_TOPOLOGY_H
#define PLUME_IO_MESH_TOPOLOGY_H

#include "io/forecast/layout.h"

/* Where a variable's values are. */
typedef enum { AT_NODES, AT_FACES, LOCATIONS } Location;

typedef struct {
    const NetcdfVariable *corners; /* the nodes of each face */
    int face_axis;                 /* which of its two dimensions counts the faces */
    int first_node;                /* the number that the convention gives it */
    const NetcdfDimension *dimension[LOCATIONS];

    /* Of the nodes. Each is a pair or NULL, and at least one is there. */
    const NetcdfVariable *xy[2], *degrees[2];
} Topology;

/* The mesh that `variable` names, or else the file's first. The variable may be NULL. */
bool topology_find(const NetcdfFile *file, const NetcdfVariable *variable, Topology *topology);

/* LOCATIONS if the variable runs along neither the nodes nor the faces. */
Location topology_location(const Topology *topology, const NetcdfVariable *variable);

/* Whether it has SCHISM's dimensions, as each of that model's split files does. */
bool topology_is_schism(const NetcdfFile *file);

#endif
