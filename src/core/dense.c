/* LAPACK stores by columns, so our lower triangle is its upper one. */
#include "core/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

enum { ROWS_PER_JOB = 2048, MOST_PARTS = 4 };

typedef struct {
    const double *a, *b;
    size_t rows, m, k, parts;
    double *result;
} Product;

static Status multiply_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Product *p = shared;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows.count, (int)p->k, (int)p->m, 1,
                p->a + rows.first * p->m, (int)p->m, p->b, (int)p->k, 0, p->result + rows.first * p->k,
                (int)p->k);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `result`
Status dense_multiply(Context *ctx, const double *a, size_t rows, size_t m, const double *b, size_t k,
                      double *result)
{
    count_operations(ctx, 2.0 * rows * m * k);
    return parallel_spans(ctx, rows, ROWS_PER_JOB, multiply_rows, &(Product){a, b, rows, m, k, 0, result});
}

/* A NULL b stands for a, and only the upper triangle is then formed. */
static Status inner_part(Context *ctx, void *shared, size_t part)
{
    (void)ctx;
    const Product *p = shared;
    size_t first = p->rows * part / p->parts;
    int m = (int)p->m, k = (int)p->k, rows = (int)(p->rows * (part + 1) / p->parts - first);
    double *result = p->result + part * p->m * p->k;
    if (p->b)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, m, k, rows, 1, p->a + first * m, m,
                    p->b + first * k, k, 0, result, k);
    else
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, m, rows, 1, p->a + first * m, m, 0, result, m);
    return OK;
}

Status dense_inner(Context *ctx, const double *a, size_t m, const double *b, size_t k, size_t rows,
                   double *result)
{
    count_operations(ctx, (b ? 2.0 : 1.0) * rows * m * k);
    size_t parts = rows > ROWS_PER_JOB ? MOST_PARTS : 1;
    Product product = {a, b, rows, m, k, parts, NEW(ctx, double, (parts * m * k))};
    Status status = product.result ? parallel_for(ctx, parts, inner_part, &product) : NO_MEMORY;
    for (size_t entry = 0; status == OK && entry < m * k; entry++) {
        result[entry] = 0;
        for (size_t part = 0; part < parts; part++)
            result[entry] += product.result[part * m * k + entry];
    }
    free(product.result);
    return status;
}

Status dense_gram(Context *ctx, const double *a, size_t rows, size_t m, double *result)
{
    TRY(dense_inner(ctx, a, m, NULL, m, rows, result));
    dense_mirror_upper(result, m);
    return OK;
}

void dense_mirror_upper(double *matrix, size_t n)
{
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            matrix[i * n + j] = matrix[j * n + i];
}

bool dense_cholesky(double *matrix, size_t n)
{
    /* A NaN anywhere reaches the last pivot, where LAPACK may not notice it. */
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)n, matrix, (int)n) == 0 &&
           isfinite(matrix[n * n - 1]);
}

void dense_cholesky_solve(const double *factor, size_t n, double *vector)
{
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)n, factor, (int)n, vector, 1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, (int)n, factor, (int)n, vector, 1);
}

void dense_cholesky_invert(double *factor, size_t n)
{
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', (int)n, factor, (int)n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            factor[j * n + i] = factor[i * n + j];
}
