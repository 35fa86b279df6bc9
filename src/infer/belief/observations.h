/* Lists of observations of cells at times. */
#ifndef PLUME_INFER_BELIEF_OBSERVATIONS_H
#define PLUME_INFER_BELIEF_OBSERVATIONS_H

#include "core/grid.h"

/* The cells are wet. A list of points to predict has only cells and times. */
typedef struct {
    size_t count;
    size_t *cell;
    double *time; /* seconds since 1970 UTC, or NaN */
    double *value;
    double *noise; /* standard deviation */
} Observations;

/* All three take their arrays from the arena. The first leaves them zero. */
Status observations_init(Context *ctx, size_t count, Arena *arena, Observations *list);
Status observations_join(Context *ctx, Observations first, Observations second, Arena *arena,
                         Observations *both);
Status observations_select(Context *ctx, Observations all, const size_t *index, size_t count, Arena *arena,
                           Observations *chosen);

/* A view of those from `first` on, and at most `most` of them. */
Observations observations_from(Observations all, size_t first, size_t most);

/* Fails unless two values of a cell, both observed without noise, are the same. */
Status require_agreement(Context *ctx, const Grid *grid, size_t cell, double known, double value);

#endif
