/* Which variables of which files are the two components of the current. */
#ifndef PLUME_IO_CURRENTS_COMPONENTS_H
#define PLUME_IO_CURRENTS_COMPONENTS_H

#include "io/forecast/request.h"

/* A variable by its name or standard name, and the files that have it. */
typedef struct {
    const char *variable;
    const char **paths;
    size_t files;
} StoredVariable;

typedef struct {
    StoredVariable velocity[2];
    const char *dimension; /* along which one variable holds both, or NULL */
    StoredVariable scalar; /* a salinity or a temperature, in one file or none */
} Components;

/* `names` are the user's, or NULL. NEMO's grid_T, grid_U and grid_V files are found beside each other. What
 * it gives belongs to the arena. */
Status components_find(Context *ctx, Arena *arena, const char *const *paths, size_t files,
                       const char *const names[2], Components *components);

typedef enum { UNKNOWN_DIRECTIONS, EAST_AND_NORTH, ALONG_AXES } Directions;

/* What the name and the attributes of the first component say. */
Directions directions_of(const NetcdfVariable *u);

#endif
