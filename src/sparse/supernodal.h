/* The inside of an analysis and of a factor, for the files of sparse/ alone. */
#ifndef PLUME_SPARSE_SUPERNODAL_H
#define PLUME_SPARSE_SUPERNODAL_H

#include <cholmod.h>
#include <stdint.h>

#include "core/memory.h"

typedef SuiteSparse_long Index;
typedef struct Analysis Analysis;

struct Analysis {
    cholmod_factor *symbolic;
    int32_t *owner; /* the supernode of each column of L */

    /* The lower triangle of P M Pᵀ by columns; for each entry, its place among the caller's values and
     * in its supernode's block. */
    size_t entries;
    Index *starts, *rows;
    size_t *source, *position;

    Arena arena;
};

struct Factor {
    const Analysis *analysis;
    double *matrix; /* the entries of P M Pᵀ */
    double *values; /* of L */
    Arena arena;
};

/* Columns J = first ... first + width - 1 of L, which share the rows R below them. They are stored by
 * columns as one dense height x width block, L_JJ on top of L_RJ. */
typedef struct {
    size_t index;
    int first, width, below, height;
    const Index *rows; /* R, ascending */
    size_t offset;     /* of the block among L's values */
} Supernode;

static inline Supernode supernode(const Analysis *analysis, size_t index)
{
    const cholmod_factor *l = analysis->symbolic;
    const Index *first = (Index *)l->super + index, *row = (Index *)l->pi + index;
    int width = (int)(first[1] - first[0]), height = (int)(row[1] - row[0]);
    return (Supernode){.index = index,
                       .first = (int)first[0],
                       .width = width,
                       .below = height - width,
                       .height = height,
                       .rows = (Index *)l->s + row[0] + width,
                       .offset = (size_t)((Index *)l->px)[index]};
}

/* Starts a CHOLMOD workspace that is silent and supernodal. Each call into CHOLMOD has its own. */
void start_cholmod(cholmod_common *common);

/* The analysis's arrays as a CHOLMOD matrix, which owns nothing; a pattern if `values` is NULL. */
cholmod_sparse permuted_matrix(const Analysis *analysis, size_t rows, double *values);

#endif
