#include "io/mesh/topology.h"

#include <string.h>

#include "io/forecast/roles.h"

/* Models whose files may have no mesh_topology variable. Both count their nodes from 1. */
static const struct {
    const char *corners, *coordinates;
} models[] = {
    {"nv", "lon lat x y"},
    {"SCHISM_hgrid_face_nodes", "SCHISM_hgrid_node_x SCHISM_hgrid_node_y"},
};

static bool is_along_nodes(const Topology *topology, const NetcdfVariable *variable)
{
    const NetcdfDimension *nodes = topology->dimension[AT_NODES];
    return variable && variable->rank == 1 && netcdf_is_numeric(variable) &&
           (!nodes || netcdf_dimension_named(variable, nodes->name) == 0);
}

/* An x or a y that does not say which it is comes in that order. */
static void take_coordinate(Topology *topology, const NetcdfVariable *variable)
{
    if (!is_along_nodes(topology, variable))
        return;
    int role = geographic_role(variable);
    const NetcdfVariable **pair = role == NO_ROLE ? topology->xy : topology->degrees;
    if (role == NO_ROLE)
        role = role_of(variable);
    if (role == NO_ROLE)
        role = matches(variable->name, "*_y") || pair[X] ? Y : X;
    if (role > Y || pair[role] || variable == pair[X])
        return;
    pair[role] = variable;
    topology->dimension[AT_NODES] = variable->dimensions;
}

/* Degrees beside the metres need not be listed. */
static bool find_coordinates(const char *names, Topology *topology)
{
    const NetcdfFile *file = topology->corners->file;
    for (char name[WORD_SIZE]; next_word(&names, name);)
        take_coordinate(topology, netcdf_find_near(topology->corners, name));
    for (size_t n = 0; n < file->count && topology->dimension[AT_NODES]; n++)
        if (geographic_role(&file->variables[n]) != NO_ROLE)
            take_coordinate(topology, &file->variables[n]);
    if (!topology->xy[X] || !topology->xy[Y])
        topology->xy[X] = topology->xy[Y] = NULL;
    if (!topology->degrees[X] || !topology->degrees[Y])
        topology->degrees[X] = topology->degrees[Y] = NULL;
    return topology->xy[X] || topology->degrees[X];
}

/* UGRID has the faces first unless it names their dimension, but FVCOM has them last and seldom says so. */
static int find_face_axis(const NetcdfVariable *corners, const char *name)
{
    const NetcdfDimension *both = corners->dimensions;
    if (netcdf_dimension_named(corners, name) >= 0)
        return netcdf_dimension_named(corners, name);
    if (matches(both[0].name, "three nvert* *max*") || matches(both[1].name, "three four nvert* *max*"))
        return matches(both[0].name, "three nvert* *max*");
    return both[1].length < 3 ||
           (both[0].length >= 3 && both[0].length < both[1].length && both[1].length > 8);
}

static bool describe(const NetcdfVariable *corners, const char *coordinates, const char *faces,
                     Topology *topology)
{
    if (!corners || corners->rank != 2 || !netcdf_is_numeric(corners))
        return false;
    int axis = find_face_axis(corners, faces);
    *topology =
        (Topology){.corners = corners, .face_axis = axis, .dimension[AT_FACES] = &corners->dimensions[axis]};
    for (size_t n = 0; n < COUNT_OF(models); n++)
        topology->first_node |= strcmp(corners->name, models[n].corners) == 0;
    return find_coordinates(coordinates, topology);
}

static bool describe_ugrid(const NetcdfVariable *mesh, Topology *topology)
{
    return mesh &&
           describe(netcdf_find_near(mesh, netcdf_text(mesh, "face_node_connectivity")),
                    netcdf_text(mesh, "node_coordinates"), netcdf_text(mesh, "face_dimension"), topology);
}

bool topology_find(const NetcdfFile *file, const NetcdfVariable *variable, Topology *topology)
{
    if (describe_ugrid(netcdf_find(file, netcdf_text(variable, "mesh")), topology))
        return true;
    for (size_t n = 0; n < COUNT_OF(models); n++)
        if (describe(netcdf_find(file, models[n].corners), models[n].coordinates, "nele", topology))
            return true;
    for (size_t n = 0; n < file->count; n++)
        if (describe_ugrid(&file->variables[n], topology))
            return true;
    return false;
}

Location topology_location(const Topology *topology, const NetcdfVariable *variable)
{
    Location location = 0;
    while (location < LOCATIONS && netcdf_dimension_named(variable, topology->dimension[location]->name) < 0)
        location++;
    return location;
}

bool topology_is_schism(const NetcdfFile *file)
{
    for (size_t n = 0; n < file->count; n++)
        for (int d = 0; d < file->variables[n].rank; d++)
            if (matches(file->variables[n].dimensions[d].name, "nSCHISM_hgrid_*"))
                return true;
    return false;
}
