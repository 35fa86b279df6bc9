/* Straight legs between waypoints, and the cells that they pass through. */
#ifndef PLUME_CORE_ROUTE_PATH_H
#define PLUME_CORE_ROUTE_PATH_H

#include "core/track/track.h"

typedef struct {
    size_t count;
    double (*point)[AXES];
} Path;

double leg_length(const double from[AXES], const double to[AXES]);
void leg_point(const double from[AXES], const double to[AXES], double share, double point[AXES]);

/* A walk along one leg. After each step it is in `cell` from `enter` to `leave`, as shares of the leg. */
typedef struct {
    size_t cell;
    double enter, leave;

    const Grid *grid;
    const double *from, *to;
    int index[AXES];
    double graze; /* a shorter share only touches its cell */
} Walk;

/* False if an end is outside the grid. The points must outlive the walk. */
bool walk_begin(Walk *walk, const Grid *grid, const double from[AXES], const double to[AXES]);

/* Moves to the next cell, land or water; false at the end. Cells that the leg only touches, at a corner or
 * a face, are passed over. */
bool walk_step(Walk *walk);

/* The depth of the bed at a cell: where the water that holds the cell, or lies over it, ends. That may be the
 * bottom of the grid, or of the column's safe range. NaN where there is no such water, or none that is safe.
 */
double water_depth(const Grid *grid, size_t cell);

/* The depths that a walk passes through in its present cell. */
DepthRange walk_depths(const Walk *walk);

/* Fails if the grid's metres are far from those on the ground where the path goes. */
Status path_require_true_scale(Context *ctx, Path path, const Grid *grid);

/* A visit is an unbroken stay in one cell, and gives one observation. */
typedef struct {
    size_t count;
    size_t *cell;
    double (*point)[AXES]; /* the middle of its first straight piece */
    size_t *leg;           /* which that is on, counted from 1 */
} Visits;

/* Fails, naming the leg, unless the path stays in wet cells; and as path_require_true_scale does. The arrays
 * belong to the arena. */
Status path_visits(Context *ctx, Path path, const Grid *grid, Arena *arena, Visits *visits);

#endif
