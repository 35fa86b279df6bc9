/* Which variables of a netCDF file make a track, and how their numbers go with its samples. It knows CF's
 * discrete sampling geometries: one trajectory, as OceanGliders files are, or several trajectories or
 * profiles, in rectangular or ragged arrays. */
#ifndef PLUME_IO_TRACK_NETCDF_LAYOUT_H
#define PLUME_IO_TRACK_NETCDF_LAYOUT_H

#include "io/netcdf/file.h"
#include "io/track/log.h"

typedef struct {
    Log *log;
    const NetcdfFile *file;
    const NetcdfVariable *variables[ROLES];
    const NetcdfVariable *shape; /* the value, or else a position: a sample for each of its numbers */
    size_t count;

    /* Of a ragged array, the variable that ties samples to instances, their dimension, and each sample's. */
    const NetcdfVariable *tie;
    const char *instance_dimension;
    double *instances;
} NetcdfLayout;

/* Fills in a layout that has its log and its file, and sets the log's roles and list of columns. */
Status netcdf_layout_find(Context *ctx, NetcdfLayout *layout);

/* Reads the instances of a ragged array into the arena. netcdf_layout_index needs them. */
Status netcdf_layout_read_instances(Context *ctx, NetcdfLayout *layout, Arena *arena);

/* Whether the variable has a number for each sample. */
bool netcdf_layout_covers(const NetcdfLayout *layout, const NetcdfVariable *variable);

/* Which of a covering variable's numbers goes with a sample; SIZE_MAX for none. */
size_t netcdf_layout_index(const NetcdfLayout *layout, const NetcdfVariable *variable, size_t sample);

#endif
