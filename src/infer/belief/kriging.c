#include "infer/belief/kriging.h"

#include <cblas.h>
#include <lapacke.h>

#include "core/dense.h"

enum { PANEL = 96 }; /* columns of L between two looks at the interrupt */

/* The least variance of noise, as a share of the field's. It lets K be factored although exact observations
 * nearly repeat each other, and moves results by about that share. */
#define LEAST_NOISE 1e-12

Status kriging_init(Context *ctx, const Kernel *kernel, Observations observed, Arena *arena, Kriging *kriging)
{
    size_t n = observed.count;
    *kriging = (Kriging){.kernel = kernel,
                         .observed = observed,
                         .points = observations_points(ctx, observed, arena),
                         .noise = TAKE(ctx, arena, double, n),
                         .matrix = TAKE(ctx, arena, double, (n * n)),
                         .solved = TAKE(ctx, arena, double, (n * (1 + kernel->prior->covariates)))};
    return coefficients_init(ctx, kernel->prior, NULL, arena, &kriging->beta);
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

void kriging_sweep(const Kriging *kriging, bool transposed, double *block, size_t k)
{
    int n = (int)kriging->observed.count;
    if (n > 0)
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, transposed ? CblasTrans : CblasNoTrans,
                    CblasNonUnit, n, (int)k, 1, kriging->matrix, n, block, (int)k);
}

Status kriging_solve(Context *ctx, Kriging *kriging)
{
    size_t n = kriging->observed.count, k = 1 + kriging->beta.count;
    prior_rows(kriging->kernel->prior, kriging->points, kriging->solved);
    for (size_t i = 0; i < n; i++) {
        const Observation *one = &kriging->observed.at[i];
        double *diagonal = &kriging->matrix[i * n + i];
        *diagonal += kriging->noise[i] =
            fmax(observation_noise(kriging->kernel, one), LEAST_NOISE * *diagonal);
        kriging->solved[i * k] = one->value - kriging->solved[i * k];
    }
    TRY(factor_observations(ctx, kriging->matrix, (int)n, (int)n));
    kriging_sweep(kriging, false, kriging->solved, k);
    if (n > 0)
        TRY(dense_gram(ctx, kriging->solved, n, k, kriging->beta.gram));
    kriging_sweep(kriging, true, kriging->solved, k);
    return coefficients_solve(ctx, &kriging->beta);
}

void kriging_weights(const Kriging *kriging, double *alpha)
{
    size_t n = kriging->observed.count;
    coefficients_apply(&kriging->beta, kriging->solved, n, -1, alpha, alpha + n);
}
