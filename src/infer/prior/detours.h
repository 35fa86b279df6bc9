/* How much further it is around land than straight across it.
 *
 * A correlation that falls with the distance through water need not be positive definite. So each column gets
 * some more coordinates instead, in which the straight distance comes near to that through water. */
#ifndef PLUME_INFER_PRIOR_DETOURS_H
#define PLUME_INFER_PRIOR_DETOURS_H

#include "core/grid.h"

enum { MOST_DETOUR_AXES = 8 };

typedef struct {
    size_t axes;    /* 0 where no land is in the way */
    double *metres; /* columns x axes */
} Detours;

/* A column is water if any of its cells is. The coordinates belong to the arena. */
Status detours_find(Context *ctx, const Grid *grid, Arena *arena, Detours *detours);

#endif
