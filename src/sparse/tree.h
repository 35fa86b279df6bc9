/* Walks over the supernodes, for the files of sparse/ alone. */
#ifndef PLUME_SPARSE_TREE_H
#define PLUME_SPARSE_TREE_H

#include "sparse/supernodal.h"

/* `work` has room for height x height numbers, times the `copies` given to the walk. */
typedef void (*Visit)(const void *shared, Supernode node, double *work);

/* Visits every supernode after its ancestors, independent subtrees side by side.
 *
 * Unless `blocks` is NULL, the walk points each of its entries at room for that supernode's block, which
 * lasts until the supernode's descendants have been visited. That takes about half the memory of L. */
Status tree_descend(Context *ctx, const Analysis *analysis, size_t copies, Visit visit, const void *shared,
                    double **blocks);

/* Visits every supernode before its ancestors, one at a time, since they all write to those. */
Status tree_ascend(Context *ctx, const Analysis *analysis, size_t copies, Visit visit, const void *shared);

/* The entries (R, R) of a matrix in blocks like L's lie among the ancestors of the supernode. These copy the
 * lower triangle to a dense below x below block, and add such a block to it. */
void tree_gather(const Analysis *analysis, Supernode node, double *const *blocks, double *dense);
void tree_scatter_add(const Analysis *analysis, Supernode node, double *const *blocks, const double *dense);

#endif
