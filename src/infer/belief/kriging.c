#include "infer/belief/kriging.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdio.h>
#include <string.h>

#include "core/dense.h"

enum { PANEL = 96 }; /* columns of L between two looks at the interrupt */

/* The least variance of noise, as a share of the field's. It lets K be factored although exact observations
 * repeat a cell, and moves results by about that share. */
#define LEAST_NOISE 1e-12

/* Floating-point operations that are worth a warning. */
#define LONG_WORK 3e12

#define FEWER "track:bin(grid) leaves one for each visit to a cell, and track:slice takes a part"

/* Σ and L, a third matrix for samples, and the blocks of the solves. */
static Status check_size(Context *ctx, const Background *background, size_t count)
{
    double n = (double)count, nodes = (double)background->lattice->nodes;
    char subject[64];
    snprintf(subject, sizeof subject, "%zu observations", count);
    TRY(memory_require(ctx, (3 * n * n + 2 * nodes * (double)block_columns((size_t)nodes)) * sizeof(double),
                       subject, FEWER "; a prior with no ensemble, memory or moving mean takes any number"));
    if (n * n * n / 3 > LONG_WORK)
        warning(ctx, "%s will take long; " FEWER, subject);
    return OK;
}

Status sites_extend(Context *ctx, const Background *background, const Sites *old, Observations added,
                    Arena *arena, Sites *sites)
{
    size_t known = old->at.count, count = known + added.count;
    TRY(check_size(ctx, background, count));
    double *sigma = sites->sigma = TAKE(ctx, arena, double, (count * count));
    TRY(observations_join(ctx, old->at, added, arena, &sites->at));
    TRY(covariance_between(ctx, background->covariance, background->lattice, added, sites->at,
                           sigma + known * count, count));
    for (size_t i = 0; i < known; i++) {
        memcpy(sigma + i * count, old->sigma + i * known, known * sizeof *sigma);
        cblas_dcopy((int)added.count, sigma + known * count + i, (int)count, sigma + i * count + known, 1);
    }
    return OK;
}

Status sites_select(Context *ctx, const Sites *all, const size_t *index, size_t count, Arena *arena,
                    Sites *chosen)
{
    chosen->sigma = TAKE(ctx, arena, double, (count * count));
    TRY(observations_select(ctx, all->at, index, count, arena, &chosen->at));
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            chosen->sigma[i * count + j] = all->sigma[index[i] * all->at.count + index[j]];
    return OK;
}

Status kriging_init(Context *ctx, const Background *background, Sites sites, Arena *arena, Kriging *kriging)
{
    size_t count = sites.at.count;
    Evidence none = {.covariates = background->covariates, .beta_variance = background->beta_variance};
    *kriging = (Kriging){.background = background,
                         .sites = sites,
                         .matrix = TAKE(ctx, arena, double, (count * count)),
                         .solved = TAKE(ctx, arena, double, (count * evidence_columns(&none)))};
    TRY(evidence_copy(ctx, &none, arena, &kriging->evidence));
    return terms_init(ctx, &none, arena, &kriging->terms);
}

double kriging_noise(const Kriging *kriging, size_t n)
{
    const Background *background = kriging->background;
    const Sites *sites = &kriging->sites;
    double own = background_variance(background, background_weights(background),
                                     background->lattice->node[sites->at.cell[n]],
                                     sites->sigma[n * sites->at.count + n]);
    return fmax(sites->at.noise[n] * sites->at.noise[n], LEAST_NOISE * own);
}

Status kriging_set_weights(Context *ctx, Kriging *kriging, Weights weights)
{
    Observations at = kriging->sites.at;
    kriging->weights = weights;
    if (at.count > 0)
        memcpy(kriging->matrix, kriging->sites.sigma, at.count * at.count * sizeof(double));
    TRY(background_combine(ctx, kriging->background, weights, at, at, kriging->matrix));
    for (size_t n = 0; n < at.count; n++)
        kriging->matrix[n * at.count + n] += kriging_noise(kriging, n);
    return OK;
}

Status factor_observations(Context *ctx, double *l, int rows, int lead)
{
    for (int first = 0; first < lead; first += PANEL) {
        int width = lead - first < PANEL ? lead - first : PANEL;
        double *left = l + (size_t)first * lead, *corner = left + first;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows - first, width, first, -1, left, lead, left,
                    lead, 1, corner, lead);
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', width, corner, lead) != 0)
            return fail(ctx, NOT_DEFINITE,
                        "the observations' covariance is singular in double precision; give a larger noise");
        cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, rows - first - width,
                    width, 1, corner, lead, corner + (size_t)width * lead, lead);
        TRY(check_interrupt(ctx));
    }
    return OK;
}

/* Puts [y - m, X] in `solved`, and counts it into the evidence. */
static Status set_residuals(Context *ctx, Kriging *kriging)
{
    Observations at = kriging->sites.at;
    size_t k = evidence_columns(&kriging->evidence);
    Arena scratch = {0};
    double *given = TAKE(ctx, &scratch, double, k + 1);
    TRY(scratch.status);
    kriging->evidence.count = 0;
    memset(kriging->evidence.plain, 0, k * k * sizeof(double));
    for (size_t n = 0; n < at.count; n++) {
        background_row(kriging->background, kriging->background->lattice->node[at.cell[n]], at.time[n],
                       given);
        evidence_count(&kriging->evidence, at.value[n], given);
        memcpy(kriging->solved + n * k, given, k * sizeof *given);
        kriging->solved[n * k] = at.value[n] - given[0];
    }
    arena_free(&scratch);
    return OK;
}

Status kriging_solve(Context *ctx, Kriging *kriging)
{
    int n = (int)kriging->sites.at.count, k = (int)evidence_columns(&kriging->evidence);
    if (n > 0) {
        TRY(set_residuals(ctx, kriging));
        TRY(factor_observations(ctx, kriging->matrix, n, n));
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, k, 1,
                    kriging->matrix, n, kriging->solved, k);
        TRY(dense_gram(ctx, kriging->solved, n, k, kriging->evidence.gram));
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, n, k, 1, kriging->matrix,
                    n, kriging->solved, k);
    }
    return terms_for_weight(ctx, &kriging->evidence, 0, &kriging->terms);
}

Status kriging_project(Context *ctx, const Kriging *kriging, Observations points, double *cross, double *rows)
{
    const Background *background = kriging->background;
    int m = (int)points.count, n = (int)kriging->sites.at.count,
        k = (int)evidence_columns(&kriging->evidence);
    for (size_t i = 0; i < points.count; i++)
        background_row(background, background->lattice->node[points.cell[i]], points.time[i], rows + i * k);
    if (m == 0 || n == 0)
        return OK;
    TRY(background_combine(ctx, background, kriging->weights, points, kriging->sites.at, cross));
    for (int c = 0; c < k; c++)
        cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, c == 0 ? 1 : -1, cross, n, kriging->solved + c, k, 1,
                    rows + c, k);
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, m, n, 1, kriging->matrix, n,
                cross, n);
    return check_interrupt(ctx);
}

Status kriging_predict(Context *ctx, const Kriging *kriging, Observations points, double *cross, double *mean,
                       double *variance)
{
    const Background *background = kriging->background;
    size_t n = kriging->sites.at.count, k = evidence_columns(&kriging->evidence), p = kriging->terms.count;
    Arena scratch = {0};
    double *rows = TAKE(ctx, &scratch, double, (points.count * k));
    double *trend = TAKE(ctx, &scratch, double, (points.count * p));
    Status status = scratch.status;
    if (status == OK && (status = kriging_project(ctx, kriging, points, cross, rows)) == OK) {
        cblas_dcopy((int)points.count, rows, (int)k, mean, 1);
        terms_apply(&kriging->terms, rows, points.count, k, 1, mean, trend);
        for (size_t i = 0; i < points.count; i++) {
            const double *v = cross + i * n, *t = trend + i * p;
            double before = background_variance(background, kriging->weights,
                                                background->lattice->node[points.cell[i]], variance[i]);
            variance[i] = fmax(0, before - cblas_ddot((int)n, v, 1, v, 1)) + cblas_ddot((int)p, t, 1, t, 1);
        }
    }
    arena_free(&scratch);
    return status;
}
