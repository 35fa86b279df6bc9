/* What a supernode takes from its descendants, for the files of sparse/ alone. It writes to that supernode
 * only, in strips that run side by side, and sums in a fixed order. */
#ifndef PLUME_SPARSE_UPDATES_H
#define PLUME_SPARSE_UPDATES_H

#include "sparse/supernodal.h"

/* For x and y laid out as L's values, subtracts from the supernode's block in x its part of X_R X_Rᵀ for
 * each descendant. Unless y is NULL, it subtracts X_R Y_Rᵀ + Y_R X_Rᵀ instead. */
Status subtract_updates(Context *ctx, const Analysis *analysis, const Supernode *node, double *x,
                        const double *y);

#endif
