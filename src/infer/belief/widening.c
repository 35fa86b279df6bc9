/* learn_scale. Given all other observations, those of a fold f have the errors (P_ff)⁻¹ α_f, whose covariance
 * is (P_ff)⁻¹. So the factor of K serves every fold. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/folds.h"
#include "infer/belief/learn.h"

/* A track is cut into so many runs in time, each of which is then about as far from the others as much of the
 * map is from the track. A survey is checked cast by cast, if it has more than that. */
enum { RUNS = 3 };

/* Parameters that were learnt from all runs flatter the prediction of each. With this factor on the squared
 * errors, the 95% intervals of real missions hold 91 to 93%, where they would hold 89 to 91%. */
#define OPTIMISM 1.25

/* Small folds are solved for together, about so many members at a time, at which BLAS runs at full speed. */
enum { PANEL = 256 };

typedef struct {
    const Kriging *kriging;
    double *alpha; /* α and G of kriging_weights */
    Folds folds;
    double *error, *variance; /* of each member; 0 where it cannot be predicted */
} Validation;

static Status cut_into_folds(Context *ctx, Observations observed, bool by_cast, Arena *arena, Folds *folds)
{
    int *label = TAKE(ctx, arena, int, observed.count);
    TRY(arena->status);
    for (size_t n = 0; n < observed.count; n++)
        label[n] = 1 + (int)(by_cast ? observed.at[n].cast : (RUNS * (n + 1) - 1) / observed.count);
    return folds_init(ctx, folds, label, observed.count, 0, arena);
}

/* `columns` are the fold's of L⁻¹, in `rest` rows that lie `stride` apart. */
static Status predict_fold(Context *ctx, const Validation *work, size_t fold, const double *columns,
                           size_t rest, size_t stride)
{
    const size_t *member = fold_members(&work->folds, fold);
    size_t n = work->kriging->observed.count, p = work->kriging->beta.count,
           m = fold_size(&work->folds, fold), first = work->folds.start[fold];
    if (m == 0)
        return OK;
    double *block = NEW(ctx, double, (m * (m + p + 1)));
    if (!block)
        return NO_MEMORY;
    double *g = block + m * m, *alpha = g + p * m;
    for (size_t i = 0; i < m; i++) {
        alpha[i] = work->alpha[member[i]];
        memcpy(g + i * p, work->alpha + n + member[i] * p, p * sizeof *g);
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)m, (int)rest, 1, columns, (int)stride, 0, block,
                (int)m);
    if (p > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)m, (int)p, -1, g, (int)p, 1, block, (int)m);
    if (dense_cholesky(block, m)) { /* which fails where the fold alone determines a coefficient */
        dense_cholesky_invert(block, m);
        for (size_t i = 0; i < m; i++) {
            work->error[first + i] = cblas_ddot((int)m, block + i * m, 1, alpha, 1);
            work->variance[first + i] = block[i * m + i];
        }
    }
    free(block);
    return OK;
}

/* Predicts the folds whose first member is in one panel. L⁻¹ is 0 above the earliest of their members. */
static Status predict_panel(Context *ctx, void *shared, size_t panel)
{
    const Validation *work = shared;
    const size_t *start = work->folds.start;
    size_t n = work->kriging->observed.count, first = 0, top = n;
    while (first < work->folds.count && start[first] < panel * PANEL)
        first++;
    size_t end = first;
    while (end < work->folds.count && start[end] < (panel + 1) * PANEL)
        end++;
    size_t width = start[end] - start[first];
    if (width == 0)
        return OK;
    const size_t *member = fold_members(&work->folds, first);
    for (size_t i = 0; i < width; i++)
        top = member[i] < top ? member[i] : top;
    double *columns = NEW(ctx, double, ((n - top) * width));
    if (!columns)
        return NO_MEMORY;
    for (size_t i = 0; i < width; i++)
        columns[(member[i] - top) * width + i] = 1;
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)(n - top), (int)width,
                1, work->kriging->matrix + top * n + top, (int)n, columns, (int)width);
    Status status = OK;
    for (size_t fold = first; status == OK && fold < end; fold++)
        status = predict_fold(ctx, work, fold, columns + start[fold] - start[first], n - top, width);
    free(columns);
    return status;
}

static Status check(Context *ctx, const Kriging *kriging, bool after_learning, Arena *scratch,
                    Widening *widening)
{
    size_t n = kriging->observed.count;
    Validation work = {kriging, .alpha = TAKE(ctx, scratch, double, (n * (1 + kriging->beta.count))),
                       .error = TAKE(ctx, scratch, double, n), .variance = TAKE(ctx, scratch, double, n)};
    TRY(scratch->status);
    kriging_weights(kriging, work.alpha);
    TRY(cut_into_folds(ctx, kriging->observed, true, scratch, &work.folds));
    *widening = (Widening){.by_cast = prior_is_of_survey(kriging->kernel->prior) &&
                                      folds_occupied(&work.folds) > RUNS};
    if (!widening->by_cast)
        TRY(cut_into_folds(ctx, kriging->observed, false, scratch, &work.folds));
    TRY(parallel_for(ctx, n / PANEL + 1, predict_panel, &work));
    double squares = 0, count = 0;
    for (size_t i = 0; i < n; i++) {
        squares += work.variance[i] > 0
                       ? (after_learning ? OPTIMISM : 1) * pow(work.error[i], 2) / work.variance[i]
                       : 0;
        count += work.variance[i] > 0;
    }
    widening->folds = folds_occupied(&work.folds);
    widening->scale = squares > count ? squares / count : 1;
    for (size_t i = 0; i < n; i++)
        if (work.variance[i] > 0)
            tally_add(&widening->held_out, 1, work.error[i], widening->scale * work.variance[i]);
    return OK;
}

Status learn_scale(Context *ctx, const Kriging *kriging, bool after_learning, Widening *widening)
{
    Arena scratch = {0};
    Status status = check(ctx, kriging, after_learning, &scratch, widening);
    arena_free(&scratch);
    return status;
}
