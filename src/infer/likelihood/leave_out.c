/* With β integrated out, a replicate's observations have the precision P = Σ⁻¹ - U Uᵀ, where U = Σ⁻¹ Z and Z
 * Zᵀ is the covariance of Xβ given all the data. With α = Σ⁻¹ (y - Xβ), a fold B that is predicted from the
 * rest has the errors P_BB⁻¹ α_B, and their covariance is P_BB⁻¹. */
#include "infer/likelihood/leave_out.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "infer/likelihood/likelihood.h"
#include "infer/likelihood/method.h"

/* If U Uᵀ leaves less than this share of Σ⁻¹, what is left is rounding: the rest does not determine β. */
#define LEAST_SHARE 1e-11

/* The weight of an observation without noise, beside the 1 of a typical one. */
#define EXACT_WEIGHT 1e12

/* The work on one group. */
typedef struct {
    Model *model;
    Likelihood *likelihood;
    const Group *given; /* before pooling */
    const Folds *folds;
    Errors errors;

    size_t count, replicates, covariates, width; /* the width is the sum of the last two */
    double *solved;                              /* [α U], count x width */
    Arena arena;
} Work;

static const double *u_row(const Work *work, size_t n)
{
    return work->solved + n * work->width + work->replicates;
}

static double u_product(const Work *work, size_t a, size_t b)
{
    return cblas_ddot((int)work->covariates, u_row(work, a), 1, u_row(work, b), 1);
}

static size_t most_columns(const Work *work, size_t wanted)
{
    size_t most = block_columns(family_nodes(&work->model->family));
    return wanted < most ? wanted : most;
}

static Status solve_in_blocks(Context *ctx, Work *work)
{
    size_t most = most_columns(work, work->width);
    double *block = TAKE(ctx, &work->arena, double, (work->count * most));
    TRY(work->arena.status);
    for (size_t first = 0; first < work->width; first += most) {
        size_t k = work->width - first < most ? work->width - first : most;
        for (size_t n = 0; n < work->count; n++)
            memcpy(block + n * k, work->solved + n * work->width + first, k * sizeof *block);
        TRY(work->likelihood->method->solve(ctx, work->likelihood, block, k));
        for (size_t n = 0; n < work->count; n++)
            memcpy(work->solved + n * work->width + first, block + n * k, k * sizeof *block);
    }
    return OK;
}

static Status for_each_group(Context *ctx, Work work, const Data *data, Status (*job)(Context *, Work *))
{
    Likelihood *likelihood = work.likelihood =
        likelihood_new(ctx, &work.model->family, data, FOR_GRADIENT, model_noise(work.model) > 0);
    Status status = likelihood ? likelihood_move_to(ctx, likelihood, work.model->theta) : ctx->status;
    for (size_t g = 0; likelihood && status == OK && g < data->groups; g++) {
        const Group *group = &likelihood->data->group[g];
        work.given = &data->group[g];
        work.count = group->count;
        work.replicates = group->replicates;
        work.covariates = data->covariates;
        work.width = work.replicates + work.covariates;
        if ((status = likelihood_turn_to(ctx, likelihood, group)) != OK)
            break;
        work.solved = likelihood_detrended(ctx, likelihood, 1);
        if ((status = work.solved ? solve_in_blocks(ctx, &work) : NO_MEMORY) == OK)
            status = job(ctx, &work);
        free(work.solved);
        arena_free(&work.arena);
        work.errors.error += work.given->count * work.replicates;
        work.errors.variance += work.given->count * work.replicates;
    }
    likelihood_free(likelihood);
    return status;
}

/* A track's folds. The likelihood knows only each cell's pooled mean ȳ, of the weight W, and a fold may take
 * just a part of it, of the mean ȳ_B and the weight W_B. What stays is then one more observation of ȳ, with
 * the precision W (W - W_B)/W_B, and the error in ȳ_B is W/W_B times that in ȳ. */

/* Some of a cell's observations. */
typedef struct {
    size_t count, exact;
    double weight;     /* of those with noise, in units of 1/σ² */
    double deviations; /* their weighted sum, from ȳ */
    size_t position;   /* among the fold's cells */
} Pool;

typedef struct {
    Pool *whole, *held; /* for each pooled observation */
    const size_t *members;
    size_t member_count;
    size_t *cells, cell_count; /* the pooled observations that the members belong to */
    double *matrix;            /* Σ⁻¹ among those */
    double *vector, *least_pivot;
} PooledFold;

static size_t pooled_index(const Work *work, size_t n)
{
    return work->likelihood->pooled.index ? work->likelihood->pooled.index[n] : n;
}

static double deviation(const Work *work, size_t n)
{
    return work->given->values[n] - work->likelihood->data->group->values[pooled_index(work, n)];
}

static void pool_add(Pool *pool, const Work *work, size_t n)
{
    double relative = group_relative(work->given, n);
    pool->count++;
    pool->exact += relative == 0;
    pool->weight += relative > 0 ? 1 / relative : 0;
    pool->deviations += relative > 0 ? deviation(work, n) / relative : 0;
}

static double pool_weight(Pool pool)
{
    return pool.weight + EXACT_WEIGHT * (double)pool.exact;
}

static Status pooled_fold_init(Context *ctx, Work *work, PooledFold *fold)
{
    *fold = (PooledFold){.whole = TAKE(ctx, &work->arena, Pool, work->count),
                         .held = TAKE(ctx, &work->arena, Pool, work->count),
                         .cells = TAKE(ctx, &work->arena, size_t, work->count),
                         .vector = TAKE(ctx, &work->arena, double, work->count),
                         .least_pivot = TAKE(ctx, &work->arena, double, work->count)};
    TRY(work->arena.status);
    for (size_t n = 0; n < work->given->count; n++)
        pool_add(&fold->whole[pooled_index(work, n)], work, n);
    return OK;
}

static void pooled_fold_take(PooledFold *fold, const Work *work, const size_t *members, size_t count)
{
    while (fold->cell_count > 0)
        fold->held[fold->cells[--fold->cell_count]] = (Pool){0};
    fold->members = members;
    fold->member_count = count;
    for (const size_t *n = members; n < members + count; n++) {
        Pool *held = &fold->held[pooled_index(work, *n)];
        if (held->count == 0) {
            held->position = fold->cell_count;
            fold->cells[fold->cell_count++] = pooled_index(work, *n);
        }
        pool_add(held, work, *n);
    }
}

/* Leaves the errors in ȳ in `vector`, and their covariance in `matrix`. False if β is not determined. */
static bool pooled_fold_solve(const PooledFold *fold, const Work *work)
{
    size_t size = fold->cell_count;
    double variance = work->likelihood->variance;
    for (size_t i = 0; i < size; i++) {
        Pool whole = fold->whole[fold->cells[i]], held = fold->held[fold->cells[i]];
        double *row = fold->matrix + i * size;
        fold->least_pivot[i] = work->covariates > 0 ? sqrt(LEAST_SHARE * row[i]) : 0;
        fold->vector[i] = work->solved[fold->cells[i] * work->width];
        for (size_t j = 0; j <= i; j++)
            row[j] -= u_product(work, fold->cells[i], fold->cells[j]);
        if (held.count < whole.count) {
            Pool rest = {.exact = whole.exact - held.exact, .weight = whole.weight - held.weight};
            double ratio = pool_weight(whole) / pool_weight(held);
            row[i] += ratio * pool_weight(rest) / variance;
            fold->vector[i] += (ratio * held.deviations - whole.deviations) / variance;
        }
    }
    bool determined = dense_cholesky(fold->matrix, size);
    for (size_t i = 0; i < size; i++)
        determined = determined && fold->matrix[i * size + i] > fold->least_pivot[i];
    if (determined) {
        dense_cholesky_solve(fold->matrix, size, fold->vector);
        dense_cholesky_invert(fold->matrix, size);
    }
    return determined;
}

static void pooled_fold_predict(const PooledFold *fold, const Work *work)
{
    bool determined = pooled_fold_solve(fold, work);
    for (const size_t *n = fold->members; n < fold->members + fold->member_count; n++) {
        Pool held = fold->held[pooled_index(work, *n)];
        double weight = pool_weight(held);
        double ratio = determined ? pool_weight(fold->whole[pooled_index(work, *n)]) / weight : NAN;
        double own_noise = fmax(0, group_relative(work->given, *n) - 1 / weight) * work->likelihood->variance;
        work->errors.error[*n] =
            deviation(work, *n) - held.deviations / weight + ratio * fold->vector[held.position];
        work->errors.variance[*n] =
            own_noise + ratio * ratio * fold->matrix[held.position * (fold->cell_count + 1)];
    }
}

/* Fills the fold's matrix, by solving for unit vectors. `block` is scratch space. */
static Status invert_among(Context *ctx, const Work *work, const PooledFold *fold, double *block, size_t most)
{
    size_t size = fold->cell_count;
    for (size_t first = 0; first < size; first += most) {
        size_t k = size - first < most ? size - first : most;
        memset(block, 0, work->count * k * sizeof *block);
        for (size_t column = 0; column < k; column++)
            block[fold->cells[first + column] * k + column] = 1;
        TRY(work->likelihood->method->solve(ctx, work->likelihood, block, k));
        for (size_t i = 0; i < size; i++)
            memcpy(fold->matrix + i * size + first, block + fold->cells[i] * k, k * sizeof *block);
    }
    return OK;
}

static Status by_fold(Context *ctx, Work *work)
{
    PooledFold fold;
    const Folds *folds = work->folds;
    size_t most = most_columns(work, work->count);
    double *block = TAKE(ctx, &work->arena, double, (work->count * most));
    TRY(pooled_fold_init(ctx, work, &fold));
    for (size_t n = 0; n < folds->count; n++) {
        TRY(report(ctx,
                   (Progress){.task = "cross-validation", .done = (double)n, .total = (double)folds->count}));
        if (fold_size(folds, n) == 0)
            continue;
        pooled_fold_take(&fold, work, fold_members(folds, n), fold_size(folds, n));
        fold.matrix = NEW(ctx, double, (fold.cell_count * fold.cell_count));
        Status status = fold.matrix ? invert_among(ctx, work, &fold, block, most) : NO_MEMORY;
        if (status == OK)
            pooled_fold_predict(&fold, work);
        free(fold.matrix);
        TRY(status);
    }
    return OK;
}

static Status each_row(Context *ctx, Work *work, const double *diagonal)
{
    PooledFold fold;
    TRY(pooled_fold_init(ctx, work, &fold));
    for (size_t n = 0; n < work->given->count; n++) {
        double entry = diagonal[pooled_index(work, n)];
        fold.matrix = &entry;
        pooled_fold_take(&fold, work, &n, 1);
        pooled_fold_predict(&fold, work);
    }
    return OK;
}

static Status by_observation(Context *ctx, Work *work)
{
    double *diagonal = TAKE(ctx, &work->arena, double, work->count);
    TRY(diagonal ? work->likelihood->method->inverse_diagonal(ctx, work->likelihood, diagonal) : NO_MEMORY);
    if (work->likelihood->pooled.index)
        return each_row(ctx, work, diagonal);
    for (size_t n = 0, r = work->replicates; n < work->count; n++) {
        double precision = diagonal[n] - u_product(work, n, n);
        double variance = precision > LEAST_SHARE * diagonal[n] ? 1 / precision : NAN;
        for (size_t replicate = 0; replicate < r; replicate++) {
            work->errors.error[n * r + replicate] = variance * work->solved[n * work->width + replicate];
            work->errors.variance[n * r + replicate] = variance;
        }
    }
    return OK;
}

/* Without one replicate, Xβ has the covariance Z R⁻¹ Zᵀ, for R = I - Zᵀ U, and moves by -Z R⁻¹ Zᵀ α. This
 * takes the block [y - Xβ, Z], and makes it the errors and a root of that covariance. False if R is singular.
 */
static bool forget_replicate(const Work *work, double *block, double *scratch)
{
    int m = (int)work->count, r = (int)work->replicates, q = (int)work->covariates, k = (int)work->width;
    double *z = block + r, *factor = scratch, *shift = scratch + (size_t)q * q;
    for (int c = 0; c < q; c++)
        factor[c * q + c] = 1;
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, q, q, m, -1, z, k, u_row(work, 0), k, 1, factor, q);
    bool determined = dense_cholesky(factor, q);
    for (int c = 0; c < q; c++)
        determined = determined && factor[c * q + c] > sqrt(LEAST_SHARE);
    if (!determined)
        return false;
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, m, q, 1, factor, q, z, k);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, q, r, m, 1, z, k, work->solved, k, 0, shift, r);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, r, q, 1, z, k, shift, r, 1, block, k);
    return true;
}

static Status by_frame(Context *ctx, Work *work)
{
    const Likelihood *likelihood = work->likelihood;
    const double *field_variance = model_node_variance(ctx, work->model);
    if (!field_variance)
        return ctx->status;
    double *scratch = TAKE(ctx, &work->arena, double, (work->covariates * work->width));
    double *block = scratch ? likelihood_detrended(ctx, likelihood, 1) : NULL;
    if (!block)
        return NO_MEMORY;
    bool determined = work->covariates == 0 || forget_replicate(work, block, scratch);
    for (size_t n = 0, r = work->replicates; n < work->count; n++) {
        const double *row = block + n * work->width;
        double variance = field_variance[likelihood->nodes[n]] + likelihood->variances[n] +
                          cblas_ddot((int)work->covariates, row + r, 1, row + r, 1);
        for (size_t replicate = 0; replicate < r; replicate++) {
            work->errors.error[n * r + replicate] = determined ? row[replicate] : NAN;
            work->errors.variance[n * r + replicate] = determined ? variance : NAN;
        }
    }
    free(block);
    return OK;
}

Status leave_out_observations(Context *ctx, Model *model, const Data *data, Errors errors)
{
    return for_each_group(ctx, (Work){.model = model, .errors = errors}, data, by_observation);
}

Status leave_out_frames(Context *ctx, Model *model, const Data *data, Errors errors)
{
    return for_each_group(ctx, (Work){.model = model, .errors = errors}, data, by_frame);
}

Status leave_out_folds(Context *ctx, Model *model, const Data *data, const Folds *folds, Errors errors)
{
    return for_each_group(ctx, (Work){.model = model, .folds = folds, .errors = errors}, data, by_fold);
}
