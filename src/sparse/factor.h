/* Sparse Cholesky factors, P M Pᵀ = L Lᵀ: analyse a pattern once, then factor many matrices on it.
 *
 * A block of vectors is stored by rows: entry (i, c) of an n x k block is block[i k + c]. */
#ifndef PLUME_SPARSE_FACTOR_H
#define PLUME_SPARSE_FACTOR_H

#include <stdint.h>

#include "core/context.h"

/* A symmetric pattern with each pair listed once. Row i couples with column[i stride + s] for each
 * s < width where that is not -1, and s = 0 is the diagonal. A matrix's values have the same layout. */
typedef struct {
    size_t rows;
    int width, stride;
    const int32_t *column;
} Pattern;

typedef struct Analysis Analysis;
typedef struct Factor Factor;

/* `order` lists the rows as they are to be eliminated. Neither argument is kept. */
Analysis *analysis_new(Context *ctx, Pattern pattern, const int32_t *order);
void analysis_free(Analysis *analysis);

/* Room for a factor. The analysis must outlive it. */
Factor *factor_new(Context *ctx, const Analysis *analysis);
void factor_free(Factor *factor);
size_t factor_bytes(const Factor *factor);

/* Fails with NOT_DEFINITE if the matrix is not. */
Status factor_compute(Context *ctx, Factor *factor, const double *values);
double factor_log_det(const Factor *factor);

/* With G = Pᵀ L P, so that M = G Gᵀ: FORWARD applies G⁻¹, BACKWARD G⁻ᵀ, and both together M⁻¹. */
typedef enum { FORWARD = 1, BACKWARD = 2, BOTH_SWEEPS = 3 } Sweeps;

/* In place. Several may run at once on one factor, and beside selected_inverse. */
Status factor_solve(Context *ctx, const Factor *factor, Sweeps sweeps, double *block, size_t columns);

/* The entries of M⁻¹ on the pattern. In single precision that takes about half the time, and it is for the
 * caller to check the result, which can overflow or underflow. */
Status selected_inverse(Context *ctx, const Factor *factor, double *values);
Status selected_inverse_single(Context *ctx, const Factor *factor, double *values);

/* diag(M⁻¹ D M⁻¹) for a diagonal D. It works in the factor's own memory, which must be computed anew
 * before any other use. */
Status sandwich_diagonal(Context *ctx, Factor *factor, const double *d, double *diagonal);

#endif
