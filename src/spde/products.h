/* Products with A. Blocks are nodes x k and stored by rows; V is the diagonal of cell volumes. */
#ifndef PLUME_SPDE_PRODUCTS_H
#define PLUME_SPDE_PRODUCTS_H

#include "spde/operator.h"

/* result = V⁻¹ A u */
Status multiply(Context *ctx, const Operator *op, const double *u, size_t k, double *result);

/* result = Aᵀ w, so that after `multiply` it gives Q u. */
Status multiply_transposed(Context *ctx, const Operator *op, const double *w, size_t k, double *result);

/* Multiplies the row of each node by its volume to a power. */
void scale_by_volume(const Operator *op, double power, double *block, size_t k);

/* Q = Aᵀ V⁻¹ A, as nodes x Q_SLOTS. */
void form_precision(const Operator *op, double *q);

/* The mean of Q's diagonal: the precision of a typical cell given all the others. */
double mean_precision(const Operator *op);

/* An entry on the diagonal of Aᵀ B, for a B that is laid out as A. */
double column_product(const Operator *op, size_t node, const double *b);

/* The rest add to an adjoint, which is laid out as A. This adds scale left rightᵀ. */
Status add_outer_product(Context *ctx, const Operator *op, double scale, const double *left,
                         const double *right, size_t k, double *adjoint);

/* Adds scale V⁻¹ A Z, for a symmetric Z that is laid out as Q. */
Status add_product_on_pattern(Context *ctx, const Operator *op, double scale, const double *z,
                              double *adjoint);

/* value -= ½ Σ uᵀ Q u over the k columns. Unless `adjoint` is NULL, that term's derivative in A is added to
 * it. */
Status subtract_energy(Context *ctx, const Operator *op, const double *u, size_t k, long double *value,
                       double *adjoint);

#endif
