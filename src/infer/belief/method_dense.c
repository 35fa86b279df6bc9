/* Conditioning through kriging.h, on all the observations at once.
 *
 * With B the covariance of u at one time, S picking the observed cells, and D the diagonal of their
 * correlations in time with the belief's, C = B - B Sᵀ D K⁻¹ D S B. No nodes x observations array is kept:
 * whatever needs one solves for a block of its columns at a time. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "infer/belief/method.h"
#include "infer/belief/weights.h"

/* Of the covariance between the observations and the points that are predicted together: 64 MB. */
enum { CROSS_ENTRIES = 8000000 };

/* It does not depend on the belief's time, so beliefs about different times share it. */
typedef struct {
    Kriging kriging;
    int references;
    Arena arena;
} Solution;

typedef struct {
    Solution *solution;
    double *diagonal;
} Dense;

static const Kriging *kriging_of(const Belief *belief)
{
    return &((const Dense *)belief->own)->solution->kriging;
}

const Sites *dense_sites(const Belief *belief)
{
    return &kriging_of(belief)->sites;
}

static void release(void *own)
{
    Dense *dense = own;
    if (dense->solution && --dense->solution->references == 0) {
        arena_free(&dense->solution->arena);
        free(dense->solution);
    }
    free(dense->diagonal);
    free(dense);
}

static size_t bytes(const void *own)
{
    const Solution *solution = ((const Dense *)own)->solution;
    return solution->arena.bytes / (size_t)solution->references;
}

/* Gives the belief that solution, or for NULL an empty one. */
static Solution *attach(Context *ctx, Solution *solution, Belief *belief)
{
    Dense *own = belief->own = NEW(ctx, Dense, 1);
    if (!own || !(own->solution = solution ? solution : NEW(ctx, Solution, 1)))
        return NULL;
    own->solution->references++;
    return own->solution;
}

static Status solve(Context *ctx, const Belief *belief, Sites sites, Solution *solution)
{
    TRY(kriging_init(ctx, belief->background, sites, &solution->arena, &solution->kriging));
    TRY(kriging_set_weights(ctx, &solution->kriging, belief->weights));
    return kriging_solve(ctx, &solution->kriging);
}

static Status begin(Context *ctx, Belief *prior)
{
    Solution *solution = attach(ctx, NULL, prior);
    return solution ? solve(ctx, prior, (Sites){0}, solution) : NO_MEMORY;
}

/* block = B Sᵀ D values, for k sets of values at the first `count` observations. */
static Status spread(Context *ctx, const Belief *belief, const double *values, size_t count, size_t k,
                     double *block)
{
    Observations at = kriging_of(belief)->sites.at;
    memset(block, 0, belief->lattice->nodes * k * sizeof *block);
    for (size_t n = 0; n < count; n++)
        cblas_daxpy((int)k, weights_decay(belief->weights, at.time[n], belief->time), values + n * k, 1,
                    block + belief->lattice->node[at.cell[n]] * k, 1);
    return count > 0 ? background_apply(ctx, belief->background, belief->weights, block, k) : OK;
}

/* Taking observations. */

/* Two exact observations of one state of a cell must lie equally far from the mean. */
static Status check_exact(Context *ctx, const Belief *belief, Observations at, size_t first)
{
    double *given = NEW(ctx, double, 1 + belief->evidence.covariates);
    Status status = given ? OK : NO_MEMORY;
    for (size_t i = first; status == OK && i < at.count; i++) {
        for (size_t j = 0; status == OK && at.noise[i] == 0 && j < i; j++) {
            if (at.noise[j] > 0 || at.cell[j] != at.cell[i] ||
                weights_decay(belief->weights, at.time[i], at.time[j]) < 1)
                continue;
            background_row(belief->background, belief->lattice->node[at.cell[j]], at.time[j], given);
            double anomaly = at.value[j] - given[0];
            background_row(belief->background, belief->lattice->node[at.cell[i]], at.time[i], given);
            status = require_agreement(ctx, belief->grid, at.cell[i], given[0] + anomaly, at.value[i]);
        }
    }
    free(given);
    return status;
}

/* Gives the sites that follow those of `before` the values that it expects. */
static Status expect_values(Context *ctx, const Kriging *before, Sites sites)
{
    size_t known = before->sites.at.count;
    Observations added = observations_from(sites.at, known, SIZE_MAX);
    Arena scratch = {0};
    double *cross = TAKE(ctx, &scratch, double, (added.count * known));
    double *variance = TAKE(ctx, &scratch, double, added.count);
    Status status = scratch.status;
    for (size_t n = 0; status == OK && n < added.count; n++)
        memcpy(cross + n * known, sites.sigma + (known + n) * sites.at.count, known * sizeof *cross);
    if (status == OK)
        status = kriging_predict(ctx, before, added, cross, added.value, variance);
    arena_free(&scratch);
    return status;
}

static Status solve_anew(Context *ctx, const Belief *before, Belief *after, bool expected)
{
    size_t known = before->history.count;
    Solution *solution = attach(ctx, NULL, after);
    if (!solution)
        return NO_MEMORY;
    Sites sites;
    TRY(sites_extend(ctx, after->background, dense_sites(before),
                     observations_from(after->history, known, SIZE_MAX), &solution->arena, &sites));
    if (expected) {
        TRY(expect_values(ctx, kriging_of(before), sites));
        memcpy(after->history.value, sites.at.value, sites.at.count * sizeof(double));
    } else {
        after->weights = background_weights(after->background);
        TRY(check_exact(ctx, after, sites.at, known));
        if (after->calibration == CALIBRATE_ALL)
            TRY(weights_learn(ctx, after->background, &sites, &after->weights));
    }
    return solve(ctx, after, sites, solution);
}

static Status observe(Context *ctx, Belief *before, Belief *after, bool expected)
{
    if (after->history.count > before->history.count || after->calibration != before->calibration)
        TRY(solve_anew(ctx, before, after, expected));
    else if (!attach(ctx, ((Dense *)before->own)->solution, after))
        return NO_MEMORY;
    const Kriging *kriging = kriging_of(after);
    size_t k = evidence_columns(&kriging->evidence);
    TRY(evidence_copy(ctx, &kriging->evidence, &after->arena, &after->evidence));
    TRY(spread(ctx, after, kriging->solved, kriging->sites.at.count, k, after->kriged));
    double *given = TAKE(ctx, &after->arena, double, k);
    for (size_t node = 0; given && node < after->lattice->nodes; node++) {
        double *row = after->kriged + node * k;
        background_row(after->background, node, after->time, given);
        for (size_t c = 0; c < k; c++)
            row[c] = given[c] + (c == 0 ? row[c] : -row[c]);
    }
    return after->arena.status;
}

/* The covariance. */

/* Takes from each node's variance the squares of its row of B Sᵀ D L⁻ᵀ. */
static Status reduce_variance(Context *ctx, const Belief *belief, double *variance)
{
    const Kriging *kriging = kriging_of(belief);
    size_t n = kriging->sites.at.count, nodes = belief->lattice->nodes;
    size_t most = block_columns(nodes) < n ? block_columns(nodes) : n;
    Arena scratch = {0};
    double *columns = TAKE(ctx, &scratch, double, (n * most));
    double *block = TAKE(ctx, &scratch, double, (nodes * most));
    Status status = scratch.status;
    for (size_t first = 0; status == OK && first < n; first += most) {
        size_t k = n - first < most ? n - first : most, rows = first + k; /* the later rows of L⁻ᵀ are 0 */
        memset(columns, 0, rows * k * sizeof *columns);
        for (size_t c = 0; c < k; c++)
            columns[(first + c) * k + c] = 1;
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, (int)rows, (int)k, 1,
                    kriging->matrix, (int)n, columns, (int)k);
        if ((status = spread(ctx, belief, columns, rows, k, block)) != OK)
            break;
        for (size_t node = 0; node < nodes; node++)
            variance[node] =
                fmax(0, variance[node] - cblas_ddot((int)k, block + node * k, 1, block + node * k, 1));
        status = report(ctx, (Progress){.task = "variance", .done = (double)rows, .total = (double)n});
    }
    arena_free(&scratch);
    return status;
}

static const double *diagonal(Context *ctx, const Belief *belief)
{
    Dense *own = belief->own;
    if (own->diagonal)
        return own->diagonal;
    const double *sigma = model_node_variance(ctx, belief->model);
    double *variance = sigma ? NEW(ctx, double, belief->lattice->nodes) : NULL;
    for (size_t node = 0; variance && node < belief->lattice->nodes; node++)
        variance[node] = background_variance(belief->background, belief->weights, node, sigma[node]);
    if (variance && reduce_variance(ctx, belief, variance) == OK)
        return own->diagonal = variance;
    free(variance);
    return NULL;
}

/* block -= B Sᵀ D K⁻¹ (values + D S block). The values, observations x k, are overwritten. */
static Status subtract_kriged(Context *ctx, const Belief *belief, double *values, size_t k, double *block)
{
    const Kriging *kriging = kriging_of(belief);
    Observations at = kriging->sites.at;
    size_t entries = belief->lattice->nodes * k;
    int n = (int)at.count;
    if (n == 0)
        return OK;
    for (size_t i = 0; i < at.count; i++)
        cblas_daxpy((int)k, weights_decay(belief->weights, at.time[i], belief->time),
                    block + belief->lattice->node[at.cell[i]] * k, 1, values + i * k, 1);
    for (int sweep = 0; sweep < 2; sweep++)
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, sweep ? CblasTrans : CblasNoTrans, CblasNonUnit, n,
                    (int)k, 1, kriging->matrix, n, values, (int)k);
    double *kriged = NEW(ctx, double, entries);
    Status status = kriged ? spread(ctx, belief, values, at.count, k, kriged) : NO_MEMORY;
    for (size_t entry = 0; status == OK && entry < entries; entry++)
        block[entry] -= kriged[entry];
    free(kriged);
    return status;
}

static Status apply(Context *ctx, const Belief *belief, double *block, size_t k)
{
    double *values = NEW(ctx, double, (belief->history.count * k));
    Status status = values ? background_apply(ctx, belief->background, belief->weights, block, k) : NO_MEMORY;
    if (status == OK)
        status = subtract_kriged(ctx, belief, values, k, block);
    free(values);
    return status;
}

/* Turns standard normal values into the part of the observations that is independent of u at the belief's
 * time. Its covariance is K - D S B Sᵀ D, which is formed here without cancellation. */
static Status colour_remainder(Context *ctx, const Belief *belief, double *values, size_t k, Arena *scratch)
{
    const Kriging *kriging = kriging_of(belief);
    Observations at = kriging->sites.at;
    Weights weights = belief->weights, still = {weights.ensemble, weights.model, INFINITY};
    size_t n = at.count;
    if (n == 0)
        return OK;
    double *matrix = TAKE(ctx, scratch, double, (n * n)), *decay = TAKE(ctx, scratch, double, n);
    TRY(scratch->status);
    memcpy(matrix, kriging->sites.sigma, n * n * sizeof *matrix);
    TRY(background_combine(ctx, belief->background, still, at, at, matrix));
    for (size_t i = 0; i < n; i++) {
        decay[i] = weights_decay(weights, at.time[i], belief->time);
        for (size_t j = 0; j <= i; j++)
            matrix[i * n + j] *= weights_decay(weights, at.time[i], at.time[j]) - decay[i] * decay[j];
        matrix[i * n + i] += kriging_noise(kriging, i);
    }
    TRY(factor_observations(ctx, matrix, (int)n, (int)n));
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)n, (int)k, 1, matrix,
                (int)n, values, (int)k);
    return OK;
}

/* Matheron's rule: a sample of the prior, less the kriged values of the observations that it would give. */
static Status sample(Context *ctx, const Belief *belief, uint64_t seed, size_t first, size_t k, double *block)
{
    size_t entries = belief->history.count * k;
    Arena scratch = {0};
    Random *streams = TAKE(ctx, &scratch, Random, k);
    double *values = TAKE(ctx, &scratch, double, entries);
    Status status = scratch.status;
    for (size_t column = 0; status == OK && column < k; column++)
        streams[column] = random_stream(seed, RANDOM_NOISE, first + column);
    if (status == OK)
        status = background_sample(ctx, belief->background, belief->weights, seed, first, k, streams, block);
    for (size_t entry = 0; status == OK && entry < entries; entry++)
        values[entry] = random_normal(&streams[entry % k]);
    if (status == OK && (status = colour_remainder(ctx, belief, values, k, &scratch)) == OK)
        status = subtract_kriged(ctx, belief, values, k, block);
    arena_free(&scratch);
    return status;
}

/* Points at their own times. */

static Status sigma_between(Context *ctx, const Belief *belief, Observations rows, Observations columns,
                            double *matrix)
{
    return covariance_between(ctx, belief->background->covariance, belief->lattice, rows, columns, matrix,
                              columns.count);
}

static Status joint(Context *ctx, const Belief *belief, Observations points, double *rows, double *covariance)
{
    int m = (int)points.count, n = (int)belief->history.count;
    TRY(sigma_between(ctx, belief, points, points, covariance));
    TRY(background_combine(ctx, belief->background, belief->weights, points, points, covariance));
    double *cross = NEW(ctx, double, (points.count * n));
    Status status = cross ? sigma_between(ctx, belief, points, belief->history, cross) : NO_MEMORY;
    if (status == OK && (status = kriging_project(ctx, kriging_of(belief), points, cross, rows)) == OK &&
        n > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, m, m, n, -1, cross, n, cross, n, 1, covariance,
                    m);
    free(cross);
    return status;
}

static Status predict(Context *ctx, const Belief *belief, Observations points, double *mean, double *variance)
{
    size_t n = belief->history.count, most = CROSS_ENTRIES / (n + 1) + 1;
    const double *sigma = model_node_variance(ctx, belief->model);
    double *cross = sigma ? NEW(ctx, double, ((most < points.count ? most : points.count) * n)) : NULL;
    Status status = cross ? OK : ctx->status;
    for (size_t i = 0; status == OK && i < points.count; i++)
        variance[i] = sigma[belief->lattice->node[points.cell[i]]];
    for (size_t first = 0; status == OK && first < points.count; first += most) {
        Observations some = observations_from(points, first, most);
        if ((status = sigma_between(ctx, belief, some, belief->history, cross)) == OK)
            status = kriging_predict(ctx, kriging_of(belief), some, cross, mean + first, variance + first);
    }
    free(cross);
    return status;
}

const BeliefMethod dense_method = {begin, observe, release, bytes, diagonal, apply, sample, joint, predict};
