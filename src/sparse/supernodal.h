/* The inside of an analysis and of a factor, for the files of sparse/ alone. */
#ifndef PLUME_SPARSE_SUPERNODAL_H
#define PLUME_SPARSE_SUPERNODAL_H

#include <stdint.h>

#include "core/memory.h"
#include "core/parallel.h"

/* Work on a tall block is shared out in strips of at most this many rows. A strip stays in the cache, and
 * is tall enough that BLAS spends little on packing the other operand again for each. */
enum { STRIP_ROWS = 320 };

/* Wider supernodes are cut into a chain. Less of the unused upper triangle is then stored, and the work on a
 * diagonal block, which is slow and runs on one core, becomes small. */
enum { WIDEST_SUPERNODE = 256 };
_Static_assert((int)WIDEST_SUPERNODE <= (int)STRIP_ROWS, "a diagonal block is updated as one strip");

/* Columns J = first ... first + width - 1 of L, which share the rows R below them. They are stored by
 * columns as one dense height x width block, L_JJ on top of L_RJ. */
typedef struct {
    size_t index;
    int first, width, below, height;
    const int32_t *rows; /* R, ascending. J comes just before it, at rows[-width]. */
    size_t offset;       /* of the block among L's values */

    Span children; /* in the analysis's list, those with the most work first */
    Span updates;  /* in the analysis's list, by ascending descendant */
    double work;   /* the operations that factor it and its descendants */
} Supernode;

/* Rows first ... end - 1 of a descendant's R are columns of the supernode that this updates. */
typedef struct {
    int32_t descendant;
    int first, end;
} Update;

typedef struct Analysis Analysis;

struct Analysis {
    size_t rows, supernodes, stored; /* the last counts L's values */
    int32_t *order;                  /* the caller's row at each row of L */
    int32_t *owner;                  /* the supernode of each column of L */
    Supernode *nodes;                /* in postorder, and then an empty one as the parent of the roots */
    int32_t *children;
    Update *updates;

    /* The lower triangle of P M Pᵀ by columns; for each entry, its place among the caller's values and
     * in its supernode's block. */
    size_t *starts, *source;
    int32_t *position;

    Arena arena;
};

struct Factor {
    const Analysis *analysis;
    double *values; /* of L */
};

static inline size_t block_size(const Supernode *node)
{
    return (size_t)node->height * node->width;
}

#endif
