/* Conditioning through covariance.h, one batch of observations after another. */
#include <stdlib.h>
#include <string.h>

#include "infer/belief/covariance.h"
#include "infer/belief/solution.h"

typedef struct {
    Covariance *covariance;
    double *kriged; /* [a R] of each node */
    Covariance
        *next; /* after the last batch that was added to it, which other values in those cells can share */
} Sparse;

static void release(void *own)
{
    Sparse *sparse = own;
    covariance_release(sparse->next);
    covariance_release(sparse->covariance);
}

static size_t bytes(const void *own)
{
    const Sparse *sparse = own;
    return covariance_bytes(sparse->covariance) + (sparse->next ? covariance_bytes(sparse->next) : 0);
}

/* Observations with those of each cell merged into their weighted mean, which tells as much about the field.
 */
typedef struct {
    size_t count;
    int32_t *node;
    double *value, *variance;
    double within; /* the squared whitened differences from their cells' means */
} CellMeans;

/* Merges one more observation into the batch's nth. */
static void merge_into(CellMeans *batch, size_t n, double value, double variance)
{
    double step = value - batch->value[n], total = batch->variance[n] + variance;
    batch->within += step * step / total;
    batch->value[n] = variance == 0 ? value : batch->value[n] + step * (batch->variance[n] / total);
    batch->variance[n] *= variance / total;
}

static Status merge(Context *ctx, size_t nodes, Observations added, Arena *scratch, CellMeans *batch)
{
    size_t most = added.count < nodes ? added.count : nodes;
    *batch = (CellMeans){.node = TAKE(ctx, scratch, int32_t, most),
                         .value = TAKE(ctx, scratch, double, most),
                         .variance = TAKE(ctx, scratch, double, most)};
    size_t *position = TAKE(ctx, scratch, size_t, nodes); /* in the batch, from 1 */
    TRY(scratch->status);
    for (const Observation *one = added.at; one < added.at + added.count; one++) {
        if (position[one->at.node]) {
            merge_into(batch, position[one->at.node] - 1, one->value, one->noise * one->noise);
        } else {
            batch->node[batch->count] = one->at.node;
            batch->value[batch->count] = one->value;
            batch->variance[batch->count] = one->noise * one->noise;
            position[one->at.node] = ++batch->count;
        }
    }
    return OK;
}

static Covariance *covariance_after(Context *ctx, Sparse *before, const CellMeans *batch)
{
    ObservedNodes observed = {batch->count, batch->node, batch->variance};
    if (batch->count == 0)
        return covariance_retain(before->covariance);
    if (!before->next || !covariance_took(before->next, observed)) {
        covariance_release(before->next);
        before->next = covariance_observe(ctx, before->covariance, observed);
    }
    return before->next ? covariance_retain(before->next) : NULL;
}

/* The residuals of the batch are y - a and R. Kriging them adds to a, and takes from R. */
static Status add_batch(Context *ctx, Sparse *before, Observations added, Arena *scratch, Solution *after)
{
    size_t nodes = after->prior->lattice->nodes, k = 1 + after->beta.count;
    Sparse *own = after->own;
    CellMeans batch;
    TRY(merge(ctx, nodes, added, scratch, &batch));
    double *residuals = TAKE(ctx, scratch, double, (batch.count * k)),
           *gram = TAKE(ctx, scratch, double, (k * k));
    TRY(scratch->status);
    if (!(own->covariance = covariance_after(ctx, before, &batch)))
        return ctx->status;
    for (size_t n = 0; n < batch.count; n++) {
        memcpy(residuals + n * k, before->kriged + batch.node[n] * k, k * sizeof *residuals);
        residuals[n * k] = batch.value[n] - residuals[n * k];
    }
    if (batch.count > 0)
        TRY(covariance_krige(ctx, own->covariance, residuals, k, own->kriged, gram));
    for (size_t entry = 0; entry < nodes * k; entry++)
        own->kriged[entry] =
            before->kriged[entry] + (entry % k == 0 ? own->kriged[entry] : -own->kriged[entry]);
    for (size_t entry = 0; entry < k * k; entry++)
        after->beta.gram[entry] += gram[entry];
    after->beta.gram[0] += batch.within;
    return coefficients_solve(ctx, &after->beta);
}

/* Before any observation [a R] is [m X]. */
static Status begin(Context *ctx, const Prior *prior, Arena *scratch, Sparse *none)
{
    Points nodes = points_of_nodes(ctx, prior->lattice, NAN, (Points){0}, scratch);
    none->kriged = TAKE(ctx, scratch, double, (nodes.count * (1 + prior->covariates)));
    TRY(scratch->status);
    prior_rows(prior, nodes, none->kriged);
    return (none->covariance = covariance_new(ctx, prior->model)) ? OK : ctx->status;
}

static Status solve(Context *ctx, const Solution *before, Solution *after)
{
    const Prior *prior = after->prior;
    /* Without screening and sorting, the earlier observations stay as they were, and come first. */
    bool extends = before && before->calibration == UNCALIBRATED && after->calibration == UNCALIBRATED;
    size_t known = extends ? before->observed.count : 0;
    Sparse *own = TAKE(ctx, &after->arena, Sparse, 1), none = {0};
    double *kriged = TAKE(ctx, &after->arena, double, (prior->lattice->nodes * (1 + prior->covariates)));
    TRY(coefficients_init(ctx, prior, extends ? before->beta.gram : NULL, &after->arena, &after->beta));
    own->kriged = kriged;
    after->own = own;
    Arena scratch = {0};
    Observations added = {after->observed.count - known, after->observed.at + known};
    Status status = extends ? OK : begin(ctx, prior, &scratch, &none);
    if (status == OK)
        status = add_batch(ctx, extends ? before->own : &none, added, &scratch, after);
    release(&none);
    arena_free(&scratch);
    return status;
}

static Covariance *covariance_of(const Solution *solution)
{
    return ((const Sparse *)solution->own)->covariance;
}

static Status krige(Context *ctx, const Solution *solution, Points points, double *rows)
{
    (void)ctx;
    points_gather(points, ((const Sparse *)solution->own)->kriged, 1 + solution->beta.count, rows);
    return OK;
}

static Status predict(Context *ctx, const Solution *solution, Points points, double *rows, double *variance)
{
    const double *diagonal = covariance_diagonal(ctx, covariance_of(solution));
    if (!diagonal)
        return ctx->status;
    points_gather(points, diagonal, 1, variance);
    return krige(ctx, solution, points, rows);
}

static Status joint(Context *ctx, const Solution *solution, Points points, double *rows, double *covariance)
{
    size_t nodes = solution->prior->lattice->nodes, m = points.count;
    size_t most = block_columns(nodes) < m ? block_columns(nodes) : m;
    Arena scratch = {0};
    int32_t *listed = TAKE(ctx, &scratch, int32_t, most);
    double *block = TAKE(ctx, &scratch, double, (nodes * most));
    Status status = scratch.status;
    for (size_t first = 0; status == OK && first < m; first += most) {
        size_t k = m - first < most ? m - first : most;
        for (size_t c = 0; c < k; c++)
            listed[c] = points.at[first + c].node;
        status = covariance_columns(ctx, covariance_of(solution), listed, k, block);
        for (size_t i = first; i < m; i++)
            memcpy(covariance + i * m + first, block + points.at[i].node * k, k * sizeof *block);
    }
    arena_free(&scratch);
    return status == OK ? krige(ctx, solution, points, rows) : status;
}

static Status apply(Context *ctx, const Solution *solution, double time, double *block, size_t k)
{
    (void)time;
    return covariance_apply(ctx, covariance_of(solution), block, k);
}

static Status sample(Context *ctx, const Solution *solution, Draws draws, Times times, double *blocks)
{
    size_t entries = solution->prior->lattice->nodes * draws.count;
    TRY(covariance_sample(ctx, covariance_of(solution), draws.seed, draws.first, draws.count, blocks));
    for (size_t frame = 1; frame < times.count; frame++)
        memcpy(blocks + frame * entries, blocks, entries * sizeof *blocks);
    return OK;
}

const Solver sparse_solver = {solve, krige, predict, joint, apply, sample, release, bytes};
