/* One number for each column of water, or for all of it. Cells without a value are left out. */
#ifndef PLUME_CORE_ANSWERS_REDUCTION_H
#define PLUME_CORE_ANSWERS_REDUCTION_H

#include "core/field.h"

typedef enum {
    REDUCE_INTEGRAL,
    REDUCE_MEAN,     /* weighted by the cells' sizes */
    REDUCE_BELOW,    /* the size of the cells whose values are less than the reduction's */
    REDUCE_ABOVE,    /* or greater */
    REDUCE_DEPTH_OF, /* the shallowest depth of the value, linear between centres; for columns only */
} ReductionKind;

typedef struct {
    ReductionKind kind;
    double value;
    bool whole; /* over the volume, and not over depth */
} Reduction;

/* A new reference to the grid of the results: one layer with the same positions, or a single cell. */
Grid *reduction_grid(Context *ctx, Grid *grid, Reduction reduction);

/* Fills a frame on that grid. It is NaN where there are no values, or the value is not crossed. */
void reduce_frame(const Grid *grid, const double *values, Reduction reduction, double *result);

/* Every frame, with the field's labels and times. The caller frees it. */
Field *field_reduce(Context *ctx, const Field *field, Reduction reduction);

#endif
