/* Values between the centres of a layer's cells, as weighted sums of theirs. */
#ifndef PLUME_CORE_ANSWERS_STENCIL_H
#define PLUME_CORE_ANSWERS_STENCIL_H

#include "core/grid.h"

enum { STENCIL_CELLS = 4 };

/* The weights are positive and add up to 1. One without cells is a gap. */
typedef struct {
    int count;
    size_t cell[STENCIL_CELLS];
    double weight[STENCIL_CELLS];
} Stencil;

/* Bilinear interpolation at (x, y), among the cells around it that have one of the `values`. It is a gap
 * outside the grid, and where the place's own cell has no value. */
Stencil stencil_at(const Grid *grid, const double *values, double x, double y, int layer);

/* NaN for a gap. */
double stencil_apply(const Stencil *stencil, const double *values);

#endif
