/* The water that counts in a goal. */
#ifndef PLUME_MISSION_REGION_H
#define PLUME_MISSION_REGION_H

#include "mission/obstacles.h"

/* Marks the columns whose centre is in a region from obstacles_around, or all for NULL. Fails if none of them
 * has water. */
Status region_mark(Context *ctx, const Grid *grid, Obstacles *region, bool *counted);

/* Whether a cell is wet and in a marked column; NULL marks all. */
static inline bool region_counts(const Grid *grid, const bool *counted, size_t cell)
{
    return grid->wet[cell] && (!counted || counted[cell / grid->n[Z]]);
}

#endif
