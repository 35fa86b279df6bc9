#include "infer/likelihood/design.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

static double column_at(const Design *design, size_t c, size_t cell)
{
    return data_trend(design->data, cell, design->basis + c * design->data->covariates);
}

/* The inner product of two columns of X T. */
static double inner(const Design *design, size_t a, size_t b)
{
    const Data *data = design->data;
    double sum = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        for (size_t n = 0; n < group->count; n++)
            sum += column_at(design, a, group->cell[n]) * column_at(design, b, group->cell[n]);
    return sum;
}

/* Modified Gram-Schmidt. */
static void orthogonalise(Design *design)
{
    size_t q = design->data->covariates;
    for (size_t c = 0; c < q; c++) {
        design->basis[c * q + c] = 1;
        double whole = inner(design, c, c);
        for (size_t b = 0; b < c; b++)
            if (!design->collinear[b])
                cblas_daxpy((int)q, -inner(design, b, c) / inner(design, b, b), design->basis + b * q, 1,
                            design->basis + c * q, 1);
        design->collinear[c] = !(inner(design, c, c) > COLLINEAR_SHARE * whole);
    }
}

Status design_init(Context *ctx, const Data *data, Arena *arena, Design *design)
{
    int q = (int)data->covariates;
    *design = (Design){data, TAKE(ctx, arena, double, ((size_t)q * q)), TAKE(ctx, arena, bool, q),
                       TAKE(ctx, arena, double, ((size_t)q * q))};
    if (arena->status != OK || q == 0)
        return arena->status;
    orthogonalise(design);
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
    orthogonalise(&design);
    free(design.basis);
    return OK;
}

void design_row(const Design *design, size_t cell, double *row)
{
    for (size_t c = 0; c < design->data->covariates; c++)
        row[c] = design->collinear[c] && isinf(design->data->beta_variance) ? 0 : column_at(design, c, cell);
}

void design_to_beta(const Design *design, double *coefficients)
{
    int q = (int)design->data->covariates;
    cblas_dtrmv(CblasRowMajor, CblasLower, CblasTrans, CblasUnit, q, design->basis, q, coefficients, 1);
}
