#include "infer/likelihood/design.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* X at the observed cells, column after column. */
static void gather_columns(const Data *data, size_t rows, double *columns)
{
    size_t q = data->covariates, row = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        for (size_t n = 0; n < group->count; n++, row++)
            for (size_t c = 0; c < q; c++)
                columns[c * rows + row] = data->x[group->cell[n] * q + c];
}

/* Modified Gram-Schmidt, which turns the columns of X into those of X T. */
static Status orthogonalise(Context *ctx, Design *design)
{
    const Data *data = design->data;
    size_t q = data->covariates, rows = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        rows += group->count;
    double *columns = NEW(ctx, double, ((rows + 1) * q));
    if (!columns)
        return NO_MEMORY;
    double *squares = columns + rows * q;
    gather_columns(data, rows, columns);
    for (size_t c = 0; c < q; c++) {
        double *column = columns + c * rows, whole = cblas_ddot((int)rows, column, 1, column, 1);
        design->basis[c * q + c] = 1;
        for (size_t b = 0; b < c; b++) {
            if (design->collinear[b])
                continue;
            double share = cblas_ddot((int)rows, columns + b * rows, 1, column, 1) / squares[b];
            cblas_daxpy((int)rows, -share, columns + b * rows, 1, column, 1);
            cblas_daxpy((int)q, -share, design->basis + b * q, 1, design->basis + c * q, 1);
        }
        squares[c] = cblas_ddot((int)rows, column, 1, column, 1);
        design->collinear[c] = !(squares[c] > COLLINEAR_SHARE * whole);
    }
    free(columns);
    return OK;
}

Status design_init(Context *ctx, const Data *data, Arena *arena, Design *design)
{
    int q = (int)data->covariates;
    *design = (Design){data, TAKE(ctx, arena, double, ((size_t)q * q)), TAKE(ctx, arena, bool, q),
                       TAKE(ctx, arena, double, ((size_t)q * q))};
    if (arena->status != OK || q == 0)
        return arena->status;
    TRY(orthogonalise(ctx, design));
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, q, q, q, 1 / data->beta_variance, design->basis, q,
                design->basis, q, 0, design->precision, q);
    for (int c = 0; isinf(data->beta_variance) && c < q; c++)
        design->precision[c * q + c] = design->collinear[c] / VAGUE_VARIANCE;
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the design
Status design_find_collinear(Context *ctx, const Data *data, bool *collinear)
{
    Design design = {data, NEW(ctx, double, (data->covariates * data->covariates)), .collinear = collinear};
    if (!design.basis)
        return NO_MEMORY;
    Status status = orthogonalise(ctx, &design);
    free(design.basis);
    return status;
}

void design_row(const Design *design, size_t cell, double *row)
{
    const Data *data = design->data;
    int q = (int)data->covariates;
    if (q == 0)
        return;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, q, q, 1, design->basis, q, data->x + cell * q, 1, 0, row, 1);
    for (int c = 0; isinf(data->beta_variance) && c < q; c++)
        row[c] = design->collinear[c] ? 0 : row[c];
}

void design_to_beta(const Design *design, double *coefficients)
{
    int q = (int)design->data->covariates;
    cblas_dtrmv(CblasRowMajor, CblasLower, CblasTrans, CblasUnit, q, design->basis, q, coefficients, 1);
}
