/* learn_scale. Given all other observations, those of a fold f have the errors (P_ff)⁻¹ α_f, whose covariance
 * is (P_ff)⁻¹. So the factor of K serves every fold. */
#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "infer/belief/learn.h"

/* A track is cut into so many runs in time, each of which is then about as far from the others as much of the
 * map is from the track. A survey is checked cast by cast, if it has more than that. */
enum { RUNS = 3 };

/* Parameters that were learnt from all runs flatter the prediction of each. With this factor on the squared
 * errors, the 95% intervals of real missions hold 91 to 93%, where they would hold 89 to 91%. */
#define OPTIMISM 1.25

typedef struct {
    size_t fold, index;
} FoldMember;

typedef struct {
    const Kriging *kriging;
    double *alpha, *inverse;  /* α and G of kriging_weights, and L⁻¹ */
    FoldMember *member;       /* fold after fold */
    size_t count, *start;     /* of the folds, and then the end */
    double *error, *variance; /* of each member; 0 where it cannot be predicted */
} Partition;

static int by_fold(const void *first, const void *second)
{
    const FoldMember *a = first, *b = second;
    return a->fold != b->fold ? (a->fold > b->fold) - (a->fold < b->fold)
                              : (a->index > b->index) - (a->index < b->index);
}

static void cut_into_folds(Partition *folds, bool by_cast)
{
    Observations observed = folds->kriging->observed;
    for (size_t n = 0; n < observed.count; n++)
        folds->member[n] =
            (FoldMember){by_cast ? observed.at[n].cast : (RUNS * (n + 1) - 1) / observed.count, n};
    qsort(folds->member, observed.count, sizeof *folds->member, by_fold);
    folds->count = 0;
    for (size_t n = 0; n < observed.count; n++)
        if (n == 0 || folds->member[n].fold != folds->member[n - 1].fold)
            folds->start[folds->count++] = n;
    folds->start[folds->count] = observed.count;
}

static Status predict_fold(Context *ctx, void *shared, size_t fold)
{
    const Partition *folds = shared;
    const FoldMember *member = folds->member + folds->start[fold];
    size_t n = folds->kriging->observed.count, p = folds->kriging->beta.count;
    size_t m = folds->start[fold + 1] - folds->start[fold], rest = n - member->index;
    double *block = NEW(ctx, double, (m * (m + rest + p + 1)));
    if (!block)
        return NO_MEMORY;
    double *columns = block + m * m, *g = columns + rest * m,
           *alpha = g + p * m; /* L⁻¹ is 0 above the first member */
    for (size_t row = member->index; row < n; row++)
        for (size_t i = 0; i < m && member[i].index <= row; i++)
            columns[(row - member->index) * m + i] = folds->inverse[row * n + member[i].index];
    for (size_t i = 0; i < m; i++) {
        alpha[i] = folds->alpha[member[i].index];
        memcpy(g + i * p, folds->alpha + n + member[i].index * p, p * sizeof *g);
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)m, (int)rest, 1, columns, (int)m, 0, block,
                (int)m);
    if (p > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)m, (int)p, -1, g, (int)p, 1, block, (int)m);
    if (dense_cholesky(block, m)) { /* which fails where the fold alone determines a coefficient */
        dense_cholesky_invert(block, m);
        for (size_t i = 0; i < m; i++) {
            folds->error[folds->start[fold] + i] = cblas_ddot((int)m, block + i * m, 1, alpha, 1);
            folds->variance[folds->start[fold] + i] = block[i * m + i];
        }
    }
    free(block);
    return OK;
}

static Status check(Context *ctx, const Kriging *kriging, bool after_learning, Arena *scratch,
                    Widening *widening)
{
    size_t n = kriging->observed.count;
    Partition folds = {kriging,
                       .alpha = TAKE(ctx, scratch, double, (n * (1 + kriging->beta.count))),
                       .inverse = TAKE(ctx, scratch, double, (n * n)),
                       .member = TAKE(ctx, scratch, FoldMember, n),
                       .start = TAKE(ctx, scratch, size_t, n + 1),
                       .error = TAKE(ctx, scratch, double, n),
                       .variance = TAKE(ctx, scratch, double, n)};
    TRY(scratch->status);
    kriging_weights(kriging, folds.alpha);
    memcpy(folds.inverse, kriging->matrix, n * n * sizeof(double));
    LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', (int)n, folds.inverse, (int)n);
    if (prior_is_of_survey(kriging->kernel->prior))
        cut_into_folds(&folds, true);
    *widening = (Widening){.by_cast = folds.count > RUNS};
    if (!widening->by_cast)
        cut_into_folds(&folds, false);
    TRY(parallel_for(ctx, folds.count, predict_fold, &folds));
    double squares = 0, count = 0;
    for (size_t i = 0; i < n; i++) {
        squares += folds.variance[i] > 0
                       ? (after_learning ? OPTIMISM : 1) * pow(folds.error[i], 2) / folds.variance[i]
                       : 0;
        count += folds.variance[i] > 0;
    }
    widening->folds = folds.count;
    widening->scale = squares > count ? squares / count : 1;
    for (size_t i = 0; i < n; i++)
        if (folds.variance[i] > 0)
            tally_add(&widening->held_out, 1, folds.error[i], widening->scale * folds.variance[i]);
    return OK;
}

Status learn_scale(Context *ctx, const Kriging *kriging, bool after_learning, Widening *widening)
{
    Arena scratch = {0};
    Status status = check(ctx, kriging, after_learning, &scratch, widening);
    arena_free(&scratch);
    return status;
}
