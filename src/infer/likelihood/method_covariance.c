/* For r replicates of few observations, with K = Q⁻¹ Sᵀ, Σ = S K + N, α = Σ⁻¹ y and G = Σ ααᵀ - r Σ⁻¹:
 *
 *     ℓ = -(r/2) log det 2πΣ - ½ Σ yᵀα      ∂ℓ/∂A = -(V⁻¹ A K G) Kᵀ      ∂ℓ/∂log τ = -½ tr(N G)
 *
 * This needs no factor of Qc and no selected inverse. The factor of Σ = L Lᵀ is stored by rows. */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "infer/likelihood/method.h"
#include "spde/products.h"

static Status factor(Context *ctx, Likelihood *likelihood)
{
    size_t nodes = likelihood->factor->op->lattice->nodes, m = likelihood->observed.count;
    memset(likelihood->columns, 0, nodes * m * sizeof *likelihood->columns);
    for (size_t n = 0; n < m; n++)
        likelihood->columns[likelihood->nodes[n] * m + n] = 1;
    likelihood->coloured = false;
    TRY(model_factor_project(ctx, likelihood->factor, likelihood->columns, m));
    TRY(dense_gram(ctx, likelihood->columns, nodes, m, likelihood->cholesky));
    for (size_t n = 0; n < m; n++)
        likelihood->cholesky[n * m + n] += likelihood->variances[n];
    if (!dense_cholesky(likelihood->cholesky, m))
        return fail(
            ctx, NOT_DEFINITE,
            "the parameters are too extreme: the observations' covariance is singular in double precision");
    return OK;
}

/* Makes `columns` K. The value of ℓ alone does without it. */
static Status colour(Context *ctx, Likelihood *likelihood)
{
    if (likelihood->coloured)
        return OK;
    const Group *group = likelihood->group;
    likelihood->group = NULL; /* a failure leaves the columns half done */
    TRY(model_factor_colour(ctx, likelihood->factor, likelihood->columns, likelihood->observed.count));
    likelihood->group = group;
    likelihood->coloured = true;
    return OK;
}

static void solve_triangle(const Likelihood *likelihood, CBLAS_TRANSPOSE transpose, double *block, size_t k)
{
    int m = (int)likelihood->observed.count;
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, transpose, CblasNonUnit, m, (int)k, 1,
                likelihood->cholesky, m, block, (int)k);
}

static Status solve(Context *ctx, Likelihood *likelihood, double *y, size_t k)
{
    solve_triangle(likelihood, CblasNoTrans, y, k);
    solve_triangle(likelihood, CblasTrans, y, k);
    return check_interrupt(ctx);
}

static Status smooth(Context *ctx, Likelihood *likelihood, const double *y, size_t k, double *mean,
                     double *residual)
{
    size_t m = likelihood->observed.count;
    TRY(colour(ctx, likelihood));
    TRY(solve(ctx, likelihood, memcpy(residual, y, m * k * sizeof *y), k));
    TRY(dense_multiply(ctx, likelihood->columns, likelihood->factor->op->lattice->nodes, m, residual, k,
                       mean));
    for (size_t n = 0; n < m; n++) /* y - Sμ = Nα */
        cblas_dscal((int)k, likelihood->variances[n], residual + n * k, 1);
    return OK;
}

static Status add_gradient(Context *ctx, Likelihood *likelihood, const double *alpha, size_t k)
{
    const Operator *op = likelihood->factor->op;
    size_t nodes = op->lattice->nodes, m = likelihood->observed.count;
    Arena scratch = {0};
    double *g = TAKE(ctx, &scratch, double, (m * m));
    double *weighted = TAKE(ctx, &scratch, double, (nodes * m)),
           *image = TAKE(ctx, &scratch, double, (nodes * m));
    Status status = scratch.status;
    if (status != OK || (status = colour(ctx, likelihood)) != OK)
        goto done;
    memcpy(g, likelihood->cholesky, m * m * sizeof *g);
    dense_cholesky_invert(g, m);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)m, (int)m, (int)k, 1, alpha, (int)k, alpha,
                (int)k, -(double)likelihood->group->replicates, g, (int)m);
    for (size_t n = 0; n < m; n++)
        likelihood->by_log_tau -= likelihood->variances[n] * g[n * m + n] / 2;
    if ((status = dense_multiply(ctx, likelihood->columns, nodes, m, g, m, weighted)) == OK &&
        (status = multiply(ctx, op, weighted, m, image)) == OK)
        status = add_outer_product(ctx, op, -1, image, likelihood->columns, m, likelihood->adjoint);
done:
    arena_free(&scratch);
    return status;
}

static Status add(Context *ctx, Likelihood *likelihood, const double *y, size_t k)
{
    size_t m = likelihood->observed.count;
    double *alpha = NEW(ctx, double, (m * k)), r = (double)likelihood->group->replicates;
    if (!alpha)
        return NO_MEMORY;
    memcpy(alpha, y, m * k * sizeof *y);
    solve_triangle(likelihood, CblasNoTrans, alpha, k);
    for (size_t n = 0; n < m; n++)
        likelihood->value -= r * (log(2 * M_PI) / 2 + log(likelihood->cholesky[n * m + n])) +
                             cblas_ddot((int)k, alpha + n * k, 1, alpha + n * k, 1) / 2;
    solve_triangle(likelihood, CblasTrans, alpha, k);
    Status status = likelihood->differentiating ? add_gradient(ctx, likelihood, alpha, k) : OK;
    free(alpha);
    return status;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the other method overwrites `r`
static Status add_information(Context *ctx, Likelihood *likelihood, double *r, size_t k, size_t width,
                              double *information)
{
    size_t m = likelihood->observed.count;
    double *u = NEW(ctx, double, (m * k * width));
    Status status = u ? colour(ctx, likelihood) : NO_MEMORY;
    if (status == OK)
        status =
            dense_inner(ctx, likelihood->columns, m, r, k * width, likelihood->factor->op->lattice->nodes, u);
    if (status == OK) {
        solve_triangle(likelihood, CblasNoTrans, u, k * width);
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)width, (int)(m * k), 0.5, u, (int)width, 1,
                    information, (int)width + 1);
    }
    free(u);
    return status;
}

static Status inverse_diagonal(Context *ctx, Likelihood *likelihood, double *diagonal)
{
    size_t m = likelihood->observed.count;
    likelihood->group = NULL;
    dense_cholesky_invert(likelihood->cholesky, m);
    cblas_dcopy((int)m, likelihood->cholesky, (int)m + 1, diagonal, 1);
    return check_interrupt(ctx);
}

const LikelihoodMethod covariance_method = {factor, smooth, add, add_information, solve, inverse_diagonal};
