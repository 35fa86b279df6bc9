/* Observations of one cell, pooled into their weighted mean. That tells as much about the field and the
 * covariates as they do, and the differences from it tell of the noise alone. */
#ifndef PLUME_INFER_LIKELIHOOD_POOLING_H
#define PLUME_INFER_LIKELIHOOD_POOLING_H

#include "infer/likelihood/data.h"

/* The differences have the log-density -½ (squares/σ² + freedom log 2πσ² + log_det). */
typedef struct {
    double squares, freedom, log_det;
} WithinCells;

typedef struct {
    const Data *data; /* with no cell twice in a replicate; the original, if that has none */
    size_t *index;    /* for each of a track's observations, the one that stands for it; else NULL */
    WithinCells within;
} Pooled;

/* The result belongs to the arena, and borrows the grid and the covariates. An observation without noise
 * stands for its whole cell. */
Status pool_repeats(Context *ctx, const Data *data, Arena *arena, Pooled *pooled);

/* Warns, and gives all rows one noise, if those of one cell differ by far more than their own sd allow. */
Status drop_contradicted_row_noise(Context *ctx, Data *data);

#endif
