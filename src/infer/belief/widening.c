/* learn_scale. Given all other observations, those of a run r have the errors (P_rr)⁻¹ α_r, whose covariance
 * is (P_rr)⁻¹. So the factor of K serves every run. */
#include <cblas.h>
#include <stdlib.h>

#include "core/dense.h"
#include "infer/belief/learn.h"

enum { RUNS = 3 }; /* each is then about as far from the others as much of the map is from the track */

/* Parameters that were learnt from all runs flatter the prediction of each. With this factor on the squared
 * errors, the 95% intervals of real missions hold 91 to 93%, where they would hold 89 to 91%. */
#define OPTIMISM 1.25

typedef struct {
    const Kriging *kriging;
    const double *alpha;
    size_t runs;
    double squares[RUNS], count[RUNS];
} Runs;

static Status predict_run(Context *ctx, void *shared, size_t index)
{
    Runs *runs = shared;
    const Kriging *kriging = runs->kriging;
    Span run = even_span(kriging->observed.count, runs->runs, index);
    int n = (int)kriging->observed.count, m = (int)run.count, rest = n - (int)run.first,
        p = (int)kriging->beta.count;
    Arena scratch = {0};
    double *columns = TAKE(ctx, &scratch, double, ((size_t)rest * m)); /* of L⁻¹, which are 0 above the run */
    double *block = TAKE(ctx, &scratch, double, ((size_t)m * m));
    if (scratch.status != OK)
        goto done;
    for (size_t i = 0; i < run.count; i++)
        columns[i * m + i] = 1;
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, rest, m, 1,
                kriging->matrix + run.first * (n + 1), n, columns, m);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, m, rest, 1, columns, m, 0, block, m);
    if (p > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, m, p, -1, runs->alpha + n + run.first * p, p, 1,
                    block, m);
    if (!dense_cholesky(block, m)) /* it alone determines a coefficient, and cannot be predicted */
        goto done;
    dense_cholesky_invert(block, m);
    for (size_t i = 0; i < run.count; i++)
        runs->squares[index] +=
            pow(cblas_ddot(m, block + i * m, 1, runs->alpha + run.first, 1), 2) / block[i * m + i];
    runs->count[index] = m;
done:;
    Status status = scratch.status;
    arena_free(&scratch);
    return status;
}

Status learn_scale(Context *ctx, const Kriging *kriging, bool after_learning, double *scale)
{
    size_t n = kriging->observed.count;
    double *alpha = NEW(ctx, double, (n * (1 + kriging->beta.count))), squares = 0, count = 0;
    if (!alpha)
        return NO_MEMORY;
    kriging_weights(kriging, alpha);
    Runs runs = {.kriging = kriging, .alpha = alpha, .runs = n < RUNS ? n : RUNS};
    Status status = parallel_for(ctx, runs.runs, predict_run, &runs);
    free(alpha);
    for (size_t r = 0; r < runs.runs; r++) {
        squares += (after_learning ? OPTIMISM : 1) * runs.squares[r];
        count += runs.count[r];
    }
    *scale = squares > count ? squares / count : 1;
    return status;
}
