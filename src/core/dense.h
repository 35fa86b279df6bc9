/* Dense algebra on matrices stored by rows, over BLAS and LAPACK. The products are for tall blocks, whose
 * rows they share out among the cores. */
#ifndef PLUME_CORE_DENSE_H
#define PLUME_CORE_DENSE_H

#include "core/context.h"

/* result (rows x k) = a (rows x m) b (m x k) */
Status dense_multiply(Context *ctx, const double *a, size_t rows, size_t m, const double *b, size_t k,
                      double *result);

/* result (m x k) = aᵀ b, for a (rows x m) and b (rows x k). */
Status dense_inner(Context *ctx, const double *a, size_t m, const double *b, size_t k, size_t rows,
                   double *result);

/* result (m x m) = aᵀ a */
Status dense_gram(Context *ctx, const double *a, size_t rows, size_t m, double *result);

/* Copies the upper triangle to the lower. */
void dense_mirror_upper(double *matrix, size_t n);

/* Replaces the lower triangle of a symmetric matrix by L, where it is L Lᵀ. False if it is not positive
 * definite. */
bool dense_cholesky(double *matrix, size_t n);

/* Given that L: solves for one vector in place, and replaces L by the whole inverse of L Lᵀ. */
void dense_cholesky_solve(const double *factor, size_t n, double *vector);
void dense_cholesky_invert(double *factor, size_t n);

#endif
