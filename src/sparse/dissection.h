/* Nested dissection of a grid by planes: the elimination order, and what its factor will cost. */
#ifndef PLUME_SPARSE_DISSECTION_H
#define PLUME_SPARSE_DISSECTION_H

#include "core/grid.h"

/* A matrix over the wet cells of a grid, or over all of them, that couples cells at most `radius` apart
 * along each axis. */
typedef struct {
    const Grid *grid;
    bool with_land;
    int radius;
} Coupling;

typedef struct {
    double entries;    /* stored in the supernodal factor */
    double operations; /* floating-point, to compute it */
    double front;      /* entries of the largest dense block that work on the factor needs */
} FactorCost;

/* Estimates the cost from the geometry alone, in far less time and memory than an analysis takes. If
 * `order` is not NULL it receives the cells in the order of their elimination. */
Status dissect(Context *ctx, Coupling coupling, FactorCost *cost, int32_t *order);

#endif
