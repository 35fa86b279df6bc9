/* The two products that tie a supernode to the others, for the files of sparse/ alone. Each writes to that
 * supernode only, in strips that run side by side, and sums in a fixed order. */
#ifndef PLUME_SPARSE_UPDATES_H
#define PLUME_SPARSE_UPDATES_H

#include "sparse/supernodal.h"

/* For x and y laid out as L's values, subtracts from the supernode's block in x its part of X_R X_Rᵀ for
 * each descendant. Unless y is NULL, it subtracts X_R Y_Rᵀ + Y_R X_Rᵀ instead. */
Status subtract_updates(Context *ctx, const Analysis *analysis, const Supernode *node, double *x,
                        const double *y);

/* The lower part of the block becomes beta times itself, minus Z_RR y. Here y is below x width, and Z is
 * symmetric and in blocks like L's, where Z_RR lies among the supernode's ancestors. */
Status subtract_ancestors(Context *ctx, const Analysis *analysis, const Supernode *node, double *const *z,
                          const double *y, double beta, double *block);

#endif
