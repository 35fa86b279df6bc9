/* For a batch that S picks, with noise variances N and L Lᵀ = S C Sᵀ + N, a child has W = C Sᵀ L⁻ᵀ. */
#include "infer/belief/covariance.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/parallel.h"
#include "core/random.h"
#include "spde/products.h"

enum { ROWS_PER_TILE = 256 };

struct Covariance {
    Model *model;
    const Operator *op;
    size_t nodes;

    ObservedNodes observed; /* a child's batch, or all that a root holds, which ends with */
    size_t batch;           /* this many of the last batch */

    Posterior *posterior; /* of a root with observations */

    Covariance *parent;
    size_t rank;   /* the columns of W in all, from the root to here */
    double *w, *l; /* nodes x batch, and batch x batch */

    double *diagonal;
    int references;
    Arena arena;
};

Covariance *covariance_new(Context *ctx, Model *model)
{
    const ModelFactor *factor = model_factor_of(ctx, model);
    Covariance *covariance = factor ? NEW(ctx, Covariance, 1) : NULL;
    if (covariance)
        *covariance = (Covariance){.model = model_retain(model),
                                   .op = factor->op,
                                   .nodes = factor->op->lattice->nodes,
                                   .references = 1};
    return covariance;
}

Covariance *covariance_retain(Covariance *covariance)
{
    covariance->references++;
    return covariance;
}

void covariance_release(Covariance *covariance)
{
    while (covariance && --covariance->references == 0) {
        Covariance *parent = covariance->parent;
        posterior_free(covariance->posterior);
        model_release(covariance->model);
        arena_free(&covariance->arena);
        free(covariance->diagonal);
        free(covariance);
        covariance = parent;
    }
}

size_t covariance_bytes(const Covariance *covariance)
{
    return covariance->arena.bytes + posterior_bytes(covariance->posterior) +
           (covariance->diagonal ? covariance->nodes * sizeof(double) : 0);
}

bool covariance_took(const Covariance *covariance, ObservedNodes batch)
{
    const ObservedNodes *held = &covariance->observed;
    if (covariance->batch != batch.count)
        return false;
    for (size_t n = 0, first = held->count - batch.count; n < batch.count; n++)
        if (held->node[first + n] != batch.node[n] || held->variance[first + n] != batch.variance[n])
            return false;
    return true;
}

/* Adds Σ 1/variance over the observations of each node: infinity where it is pinned. */
static void add_weights(const Covariance *covariance, double *weight)
{
    for (const Covariance *link = covariance; link; link = link->parent)
        for (size_t n = 0; n < link->observed.count; n++)
            weight[link->observed.node[n]] += 1 / link->observed.variance[n];
}

/* The low-rank part. "All of W" is the columns of every child from the root on, side by side. */

static const Covariance *root_of(const Covariance *covariance)
{
    while (covariance->parent)
        covariance = covariance->parent;
    return covariance;
}

/* Rows of all of W: those of the listed nodes, or without a list those of the span. */
static void gather_w(const Covariance *covariance, const int32_t *nodes, Span span, double *rows)
{
    for (const Covariance *link = covariance; link->parent; link = link->parent) {
        for (size_t n = 0; n < span.count; n++) {
            const double *from = link->w + (nodes ? (size_t)nodes[n] : span.first + n) * link->batch;
            double *to = rows + n * covariance->rank + link->parent->rank;
            for (size_t column = 0; column < link->batch; column++)
                to[column] = from[column];
        }
    }
}

typedef struct {
    const Covariance *covariance;
    const double *coefficients;
    size_t k;
    double *block;
} Subtraction;

static Status subtract_tile(Context *ctx, void *shared, Span rows)
{
    const Subtraction *job = shared;
    int rank = (int)job->covariance->rank, k = (int)job->k;
    double *tile = NEW(ctx, double, (rows.count * rank));
    if (!tile)
        return NO_MEMORY;
    gather_w(job->covariance, NULL, rows, tile);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows.count, k, rank, -1, tile, rank,
                job->coefficients, rank, 1, job->block + rows.first * k, k);
    free(tile);
    return OK;
}

/* block -= (all of W) coefficientsᵀ, the coefficients being k x rank. */
static Status subtract_w(Context *ctx, Subtraction job)
{
    size_t rows = job.covariance->rank ? job.covariance->nodes : 0;
    return parallel_spans(ctx, rows, ROWS_PER_TILE, subtract_tile, &job);
}

static Status solve_root(Context *ctx, const Covariance *covariance, double *block, size_t k)
{
    const Covariance *root = root_of(covariance);
    return root->posterior ? posterior_solve(ctx, root->posterior, BOTH_SWEEPS, block, k)
                           : model_factor_solve(ctx, root->model->factor, block, k);
}

Status covariance_apply(Context *ctx, const Covariance *covariance, double *block, size_t k)
{
    size_t rank = covariance->rank;
    Arena scratch = {0};
    double *coefficients = TAKE(ctx, &scratch, double, (k * rank));
    double *tile = TAKE(ctx, &scratch, double, (ROWS_PER_TILE * rank));
    Status status = scratch.status;
    for (size_t first = 0; status == OK && rank > 0 && first < covariance->nodes; first += ROWS_PER_TILE) {
        Span rows = {first,
                     covariance->nodes - first < ROWS_PER_TILE ? covariance->nodes - first : ROWS_PER_TILE};
        gather_w(covariance, NULL, rows, tile);
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)k, (int)rank, (int)rows.count, 1,
                    block + first * k, (int)k, tile, (int)rank, 1, coefficients, (int)rank);
    }
    if (status == OK && (status = solve_root(ctx, covariance, block, k)) == OK)
        status = subtract_w(ctx, (Subtraction){covariance, coefficients, k, block});
    arena_free(&scratch);
    return status;
}

Status covariance_columns(Context *ctx, const Covariance *covariance, const int32_t *nodes, size_t k,
                          double *block)
{
    double *coefficients = NEW(ctx, double, (k * covariance->rank));
    if (!coefficients)
        return NO_MEMORY;
    gather_w(covariance, nodes, (Span){0, k}, coefficients);
    memset(block, 0, covariance->nodes * k * sizeof *block);
    for (size_t n = 0; n < k; n++)
        block[nodes[n] * k + n] = 1;
    Status status = solve_root(ctx, covariance, block, k);
    if (status == OK)
        status = subtract_w(ctx, (Subtraction){covariance, coefficients, k, block});
    free(coefficients);
    return status;
}

/* Taking observations. */

/* Holds one observation for each node with a weight, if there are weights, and then the batch. */
static Status hold(Context *ctx, Covariance *covariance, const double *weight, ObservedNodes batch)
{
    size_t count = 0;
    for (size_t node = 0; weight && node < covariance->nodes; node++)
        count += weight[node] > 0;
    int32_t *nodes = TAKE(ctx, &covariance->arena, int32_t, count + batch.count);
    double *variance = TAKE(ctx, &covariance->arena, double, count + batch.count);
    TRY(covariance->arena.status);
    for (size_t node = 0, n = 0; n < count; node++) {
        if (weight[node] > 0) {
            nodes[n] = (int32_t)node;
            variance[n++] = 1 / weight[node];
        }
    }
    memcpy(nodes + count, batch.node, batch.count * sizeof *nodes);
    memcpy(variance + count, batch.variance, batch.count * sizeof *variance);
    covariance->observed = (ObservedNodes){count + batch.count, nodes, variance};
    covariance->batch = batch.count;
    return OK;
}

static Status whiten_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Covariance *child = shared;
    int k = (int)child->batch;
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)rows.count, k, 1,
                child->l, k, child->w + rows.first * k, k);
    return OK;
}

static Status make_child(Context *ctx, Covariance *child, Covariance *parent, ObservedNodes batch)
{
    size_t k = batch.count;
    child->parent = covariance_retain(parent);
    child->rank = parent->rank + k;
    child->w = TAKE(ctx, &child->arena, double, (child->nodes * k));
    child->l = TAKE(ctx, &child->arena, double, (k * k));
    TRY(hold(ctx, child, NULL, batch));
    TRY(covariance_columns(ctx, parent, batch.node, k, child->w));
    for (size_t n = 0; n < k; n++) {
        memcpy(child->l + n * k, child->w + batch.node[n] * k, k * sizeof(double));
        child->l[n * k + n] += batch.variance[n];
    }
    if (!dense_cholesky(child->l, k))
        return fail(ctx, NOT_DEFINITE, "the observations' covariance is singular in double precision");
    return parallel_spans(ctx, child->nodes, (size_t)8 * ROWS_PER_TILE, whiten_rows, child);
}

static Status require_factor(Context *ctx, const Covariance *covariance)
{
    return family_require_memory(ctx, &covariance->model->family, (Footprint){.factors[MATRIX_Q] = 1});
}

static Status make_root(Context *ctx, Covariance *root, Covariance *before, ObservedNodes batch)
{
    TRY(require_factor(ctx, root));
    root->posterior = posterior_new(ctx, root->op);
    if (!root->posterior)
        return NO_MEMORY;
    add_weights(before, root->posterior->weight);
    TRY(hold(ctx, root, root->posterior->weight, batch));
    TRY(posterior_observe(ctx, root->posterior, root->observed));
    return posterior_factor(ctx, root->posterior);
}

/* A child must take less arithmetic than a factor of Qc with its selected inverse, which is about three
 * factorisations but at a better pace, and all of W must stay smaller than that factor. */
static bool child_is_cheaper(const Covariance *before, size_t batch, const FactorCost *root)
{
    double k = (double)batch, nodes = (double)before->nodes, rank = (double)before->rank;
    double operations = k * (4 * root->entries + nodes * (2 * rank + k));
    return operations < 1.5 * root->operations && nodes * (rank + k) < 0.5 * root->entries;
}

Covariance *covariance_observe(Context *ctx, Covariance *before, ObservedNodes batch)
{
    const Family *family = &before->model->family;
    const FactorCost *cost = lattice_cost(ctx, family->grid, family->scheme->with_land, MATRIX_Q);
    if (!cost)
        return NULL;
    /* A root copes with batches so nearly exact that a child cannot factor them. */
    for (bool child = child_is_cheaper(before, batch.count, cost);; child = false) {
        Covariance *after = covariance_new(ctx, before->model);
        Status status = after ? (child ? make_child : make_root)(ctx, after, before, batch) : NO_MEMORY;
        if (status == OK)
            return after;
        covariance_release(after);
        if (!child || status != NOT_DEFINITE)
            return NULL;
    }
}

/* Kriging. */

static Status krige_child(Context *ctx, const Covariance *child, const double *residuals, size_t k,
                          double *change, double *gram)
{
    size_t m = child->batch;
    double *white = NEW(ctx, double, (m * k));
    if (!white)
        return NO_MEMORY;
    memcpy(white, residuals, m * k * sizeof *white);
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)m, (int)k, 1, child->l,
                (int)m, white, (int)k);
    Status status = dense_multiply(ctx, child->w, child->nodes, m, white, k, change);
    if (status == OK)
        status = dense_gram(ctx, white, m, k, gram);
    free(white);
    return status;
}

/* The change δ is the mean for the values y = r in the batch and y = 0 at the earlier observations, and
 * rᵀ Σ⁻¹ r = δᵀ Q δ + (y - S δ)ᵀ N⁻¹ (y - S δ), in which nothing cancels. */
static Status krige_root(Context *ctx, const Covariance *root, const double *residuals, size_t k,
                         double *change, double *gram)
{
    const ObservedNodes *observed = &root->observed;
    size_t rows = root->nodes + observed->count;
    double *terms = NEW(ctx, double, (rows * k));
    if (!terms)
        return NO_MEMORY;
    double *y = terms + root->nodes * k;
    memcpy(y + (observed->count - root->batch) * k, residuals, root->batch * k * sizeof *y);
    Status status = posterior_mean(ctx, root->posterior, y, k, change);
    if (status != OK || (status = multiply(ctx, root->op, change, k, terms)) != OK)
        goto done;
    scale_by_volume(root->op, 0.5, terms, k);
    for (size_t n = 0; n < observed->count; n++) {
        double scale = observed->variance[n] > 0 ? 1 / sqrt(observed->variance[n]) : 0;
        for (size_t column = 0; column < k; column++)
            y[n * k + column] = scale * (y[n * k + column] - change[observed->node[n] * k + column]);
    }
    status = dense_gram(ctx, terms, rows, k, gram);
done:
    free(terms);
    return status;
}

Status covariance_krige(Context *ctx, const Covariance *covariance, const double *residuals, size_t k,
                        double *change, double *gram)
{
    return (covariance->parent ? krige_child : krige_root)(ctx, covariance, residuals, k, change, gram);
}

/* Variances. */

static Status root_diagonal(Context *ctx, const Covariance *root, double *diagonal)
{
    if (posterior_is_certain(root->posterior))
        return OK;
    TRY(require_factor(ctx, root));
    TRY(posterior_covariance(ctx, root->posterior, false));
    for (size_t node = 0; node < root->nodes; node++)
        diagonal[node] = root->posterior->q[node * Q_SLOTS];
    return OK;
}

/* Starts from the nearest ancestor that knows its own. */
static Status child_diagonal(Context *ctx, const Covariance *child, double *diagonal)
{
    Covariance *known = child->parent;
    while (known->parent && !known->diagonal)
        known = known->parent;
    const double *start = covariance_diagonal(ctx, known);
    if (!start)
        return ctx->status;
    memcpy(diagonal, start, child->nodes * sizeof *diagonal);
    for (const Covariance *link = child; link != known; link = link->parent) {
        for (size_t node = 0; node < link->nodes; node++) {
            const double *row = link->w + node * link->batch;
            diagonal[node] = fmax(0, diagonal[node] - cblas_ddot((int)link->batch, row, 1, row, 1));
        }
        for (size_t n = 0; n < link->batch; n++)
            if (link->observed.variance[n] == 0)
                diagonal[link->observed.node[n]] = 0;
    }
    return OK;
}

const double *covariance_diagonal(Context *ctx, Covariance *covariance)
{
    if (covariance->batch == 0)
        return model_node_variance(ctx, covariance->model);
    if (covariance->diagonal)
        return covariance->diagonal;
    double *diagonal = NEW(ctx, double, covariance->nodes);
    if (diagonal && (covariance->parent ? child_diagonal : root_diagonal)(ctx, covariance, diagonal) == OK)
        return covariance->diagonal = diagonal;
    free(diagonal);
    return NULL;
}

/* Samples. */

static Status sample_root(Context *ctx, const Covariance *root, uint64_t seed, size_t first, size_t k,
                          double *block)
{
    if (!root->posterior)
        return model_sample_block(ctx, root->model, seed, first, k, block);
    TRY(white_noise_block(ctx, root->nodes, seed, first, k, block));
    return posterior_solve(ctx, root->posterior, BACKWARD, block, k);
}

/* Matheron's rule: a child's sample is u - W L⁻¹ (S u + noise), u being its parent's. From the root's
 * samples in the block, this finds those coefficients (k x `rank`) for every child down to this one. */
static Status matheron(Context *ctx, const Covariance *child, const double *block, size_t k, Random *random,
                       double *coefficients, size_t rank)
{
    if (!child->parent)
        return OK;
    TRY(matheron(ctx, child->parent, block, k, random, coefficients, rank));
    int m = (int)child->batch, earlier = (int)child->parent->rank;
    double *own = coefficients + earlier, *rows = NEW(ctx, double, ((size_t)m * earlier));
    if (!rows)
        return NO_MEMORY;
    for (size_t column = 0; column < k; column++)
        for (int n = 0; n < m; n++)
            own[column * rank + n] = block[child->observed.node[n] * k + column] +
                                     sqrt(child->observed.variance[n]) * random_normal(&random[column]);
    gather_w(child->parent, child->observed.node, (Span){0, child->batch}, rows);
    if (earlier > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)k, m, earlier, -1, coefficients, (int)rank,
                    rows, earlier, 1, own, (int)rank);
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)k, m, 1, child->l, m,
                own, (int)rank);
    free(rows);
    return OK;
}

Status covariance_sample(Context *ctx, const Covariance *covariance, uint64_t seed, size_t first, size_t k,
                         double *block)
{
    Arena scratch = {0};
    double *coefficients = TAKE(ctx, &scratch, double, (k * covariance->rank));
    Random *random = TAKE(ctx, &scratch, Random, k);
    Status status = scratch.status;
    for (size_t column = 0; status == OK && column < k; column++)
        random[column] = random_stream(seed, RANDOM_NOISE, first + column);
    if (status == OK && (status = sample_root(ctx, root_of(covariance), seed, first, k, block)) == OK &&
        (status = matheron(ctx, covariance, block, k, random, coefficients, covariance->rank)) == OK)
        status = subtract_w(ctx, (Subtraction){covariance, coefficients, k, block});
    arena_free(&scratch);
    return status;
}
