/* Which variables of a netCDF file make a track, and how their numbers go with its samples. It knows CF's
 * discrete sampling geometries: one trajectory, as OceanGliders files are, or several trajectories or
 * profiles, in rectangular or ragged arrays, and profiles along trajectories or at stations. */
#ifndef PLUME_IO_TRACK_NETCDF_LAYOUT_H
#define PLUME_IO_TRACK_NETCDF_LAYOUT_H

#include "io/netcdf/file.h"
#include "io/track/log.h"

/* One level of a ragged array: the variable that ties each element of a dimension to an instance. */
typedef struct {
    const NetcdfVariable
        *variable; /* holds each element's instance, or how many elements each instance has */
    NetcdfDimension elements, instances;
    double *instance_of; /* each element */
} Tie;

/* Samples belong to profiles, and those to trajectories or stations. */
enum { MOST_TIES = 2 };

typedef struct {
    Log *log;
    const NetcdfFile *file;
    Header header;               /* of the variables that go with the samples */
    size_t *listed;              /* where each of those is among the file's */
    const NetcdfVariable *shape; /* the value, or else a position: a sample for each of its numbers */
    size_t count;

    /* The elements of the first lie along a dimension of `shape`, and those of the next are its instances. */
    Tie ties[MOST_TIES];
    int tie_count;
} NetcdfLayout;

/* Fills in a layout that has its log and its file, and sets the log's roles and list of columns. */
Status netcdf_layout_find(Context *ctx, NetcdfLayout *layout, Arena *arena);

/* The variable in a role, or NULL. */
const NetcdfVariable *netcdf_layout_variable(const NetcdfLayout *layout, Role role);

/* Reads the ties of a ragged array into the arena. netcdf_layout_index needs them. */
Status netcdf_layout_read_ties(Context *ctx, NetcdfLayout *layout, Arena *arena);

/* Whether the variable has a number for each sample. */
bool netcdf_layout_covers(const NetcdfLayout *layout, const NetcdfVariable *variable);

/* Which of a covering variable's numbers goes with a sample; SIZE_MAX for none. */
size_t netcdf_layout_index(const NetcdfLayout *layout, const NetcdfVariable *variable, size_t sample);

#endif
