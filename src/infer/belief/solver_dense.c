/* With k(p) the covariance of a point with the observations, and L Lᵀ = K that among them, C(p, q) is the
 * prior's covariance less (L⁻¹ k(p))ᵀ (L⁻¹ k(q)). */
#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "infer/belief/kriging.h"
#include "infer/belief/solution.h"

/* Floating-point operations that are worth a warning. */
#define LONG_WORK 3e12

enum { MOST_KNOTS = 10 }; /* which keep 96% of a term whose layers are alike over the whole depth */

#define FEWER "track:bin(grid) leaves one for each visit to a cell, and track:slice takes a part"

/* L, as much of Σ, and a third matrix for samples. */
static Status check_size(Context *ctx, size_t count)
{
    double n = (double)count;
    char subject[64];
    snprintf(subject, sizeof subject, "%zu observations", count);
    TRY(memory_require(ctx, 3 * n * n * sizeof(double), subject,
                       FEWER "; calibration averages them as far as is needed"));
    if (n * n * n / 3 > LONG_WORK)
        warning(ctx, "%s will take long; " FEWER, subject);
    return OK;
}

static Status solve(Context *ctx, const Solution *before, Solution *after)
{
    (void)before;
    TRY(check_size(ctx, after->observed.count));
    Kriging *kriging = after->own = TAKE(ctx, &after->arena, Kriging, 1);
    TRY(after->arena.status);
    TRY(kriging_init(ctx, &after->kernel, after->observed, &after->arena, kriging));
    if (after->observed.count > 0)
        TRY(kernel_among(ctx, &after->kernel, kriging->points, kriging->matrix));
    TRY(kriging_solve(ctx, kriging));
    after->beta = kriging->beta;
    return OK;
}

/* Turns rows of [m X] into [a R], given the kriged [y - m, X]. */
static void add_kriged(const double *kriged, size_t count, size_t k, double *rows)
{
    for (size_t entry = 0; entry < count * k; entry++)
        rows[entry] += entry % k == 0 ? kriged[entry] : -kriged[entry];
}

static Status krige(Context *ctx, const Solution *solution, Points points, double *rows)
{
    const Kriging *kriging = solution->own;
    size_t k = 1 + solution->beta.count;
    double *kriged = NEW(ctx, double, (points.count * k));
    if (!kriged)
        return NO_MEMORY;
    Status status = kernel_product(ctx, kriging->kernel, points, kriging->points, points.at->time,
                                   kriging->solved, k, kriged);
    prior_rows(solution->prior, points, rows);
    add_kriged(kriged, points.count, k, rows);
    free(kriged);
    return status;
}

typedef struct {
    const Kriging *kriging;
    double *rows;
    double *variance; /* to lessen, or NULL; then */
    double *whitened; /* gets each point's L⁻¹ k(p) */
} Prediction;

static Status predict_tile(Context *ctx, void *shared, Span span, double *tile)
{
    const Prediction *job = shared;
    size_t n = job->kriging->points.count, m = span.count, k = 1 + job->kriging->beta.count;
    double *kriged = NEW(ctx, double, (m * k));
    if (!kriged)
        return NO_MEMORY;
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)m, (int)k, (int)n, 1, tile, (int)m,
                job->kriging->solved, (int)k, 0, kriged, (int)k);
    add_kriged(kriged, m, k, job->rows + span.first * k);
    free(kriged);
    kriging_sweep(job->kriging, false, tile, m);
    for (size_t i = 0; i < n; i++, tile += m) {
        for (size_t j = 0; job->variance && j < m; j++)
            job->variance[span.first + j] -= tile[j] * tile[j];
        if (job->whitened)
            cblas_dcopy((int)m, tile, 1, job->whitened + span.first * n + i, (int)n);
    }
    return OK;
}

static Status predict_all(Context *ctx, Points points, Prediction job)
{
    const Kriging *kriging = job.kriging;
    prior_rows(kriging->kernel->prior, points, job.rows);
    return kriging->points.count > 0
               ? kernel_tiles(ctx, kriging->kernel, kriging->points, points, predict_tile, &job)
               : OK;
}

static Status predict(Context *ctx, const Solution *solution, Points points, double *rows, double *variance)
{
    TRY(kernel_diagonal(ctx, &solution->kernel, points, variance));
    return predict_all(ctx, points, (Prediction){solution->own, rows, variance, NULL});
}

static Status joint(Context *ctx, const Solution *solution, Points points, double *rows, double *covariance)
{
    int m = (int)points.count, n = (int)solution->observed.count;
    TRY(kernel_among(ctx, &solution->kernel, points, covariance));
    double *whitened = NEW(ctx, double, (points.count * n));
    Status status =
        whitened ? predict_all(ctx, points, (Prediction){solution->own, rows, NULL, whitened}) : NO_MEMORY;
    if (status == OK && n > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, m, n, -1, whitened, n, 1, covariance, m);
    free(whitened);
    return status;
}

/* block -= k(nodes)ᵀ weights, at the nodes' time. */
static Status subtract_kriged(Context *ctx, const Kriging *kriging, Points nodes, const double *weights,
                              size_t k, double *block)
{
    double *kriged = NEW_UNSET(ctx, double, (nodes.count * k));
    Status status = kriged ? kernel_product(ctx, kriging->kernel, nodes, kriging->points, nodes.at->time,
                                            weights, k, kriged)
                           : NO_MEMORY;
    for (size_t entry = 0; status == OK && entry < nodes.count * k; entry++)
        block[entry] -= kriged[entry];
    free(kriged);
    return status;
}

static void solve_weights(const Kriging *kriging, double *values, size_t k)
{
    kriging_sweep(kriging, false, values, k);
    kriging_sweep(kriging, true, values, k);
}

static Status apply(Context *ctx, const Solution *solution, double time, double *block, size_t k)
{
    Kernel coarse = solution->kernel;
    Kriging coarsely = *(const Kriging *)solution->own, *kriging = &coarsely;
    coarse.most_knots = MOST_KNOTS;
    coarsely.kernel = &coarse;
    Arena scratch = {0};
    Points all = points_of_nodes(ctx, solution->prior->lattice, time, kriging->points, &scratch);
    Points nodes = {solution->prior->lattice->nodes, all.at};
    double *product = TAKE(ctx, &scratch, double, (all.count * k));
    Status status = scratch.status;
    if (status == OK &&
        (status = kernel_product(ctx, kriging->kernel, all, nodes, time, block, k, product)) == OK) {
        memcpy(block, product, nodes.count * k * sizeof *block);
        solve_weights(kriging, product + nodes.count * k, k);
        status = subtract_kriged(ctx, kriging, nodes, product + nodes.count * k, k, block);
    }
    arena_free(&scratch);
    return status;
}

/* Adds to what the sampled water says of the observations the rest of them, noise included. */
static Status complete_observations(Context *ctx, const Kriging *kriging, Draws draws, Times times,
                                    double *values, Arena *scratch)
{
    size_t n = kriging->points.count, k = draws.count;
    double *matrix = TAKE(ctx, scratch, double, (n * n)), *normal = TAKE(ctx, scratch, double, (n * k));
    TRY(scratch->status);
    TRY(kernel_unsampled(ctx, kriging->kernel, times, kriging->points, matrix));
    for (size_t i = 0; i < n; i++)
        matrix[i * n + i] += kriging->noise[i];
    TRY(factor_observations(ctx, matrix, (int)n, (int)n));
    for (size_t entry = 0; entry < n * k; entry++)
        normal[entry] = random_normal(&draws.streams[entry % k]);
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)n, (int)k, 1, matrix,
                (int)n, normal, (int)k);
    cblas_daxpy((int)(n * k), 1, normal, 1, values, 1);
    return OK;
}

/* Matheron's rule: a sample of the prior, less the kriged values of the observations that it would give. */
static Status matheron(Context *ctx, const Kriging *kriging, Draws draws, Times times, double *blocks,
                       Arena *scratch)
{
    const Lattice *lattice = kriging->kernel->prior->lattice;
    double *values = TAKE(ctx, scratch, double, (kriging->points.count * draws.count));
    Point *nodes = TAKE(ctx, scratch, Point, lattice->nodes);
    TRY(scratch->status);
    TRY(kernel_sample(ctx, kriging->kernel, draws, times, kriging->points, blocks, values));
    if (kriging->points.count == 0)
        return OK;
    TRY(complete_observations(ctx, kriging, draws, times, values, scratch));
    solve_weights(kriging, values, draws.count);
    for (size_t frame = 0; frame < times.count; frame++, blocks += lattice->nodes * draws.count) {
        for (size_t node = 0; node < lattice->nodes; node++)
            nodes[node] = point_of_cell(lattice, lattice->cell[node], times.at[frame]);
        TRY(subtract_kriged(ctx, kriging, (Points){lattice->nodes, nodes}, values, draws.count, blocks));
    }
    return OK;
}

static Status sample(Context *ctx, const Solution *solution, Draws draws, Times times, double *blocks)
{
    Arena scratch = {0};
    Status status = matheron(ctx, solution->own, draws, times, blocks, &scratch);
    arena_free(&scratch);
    return status;
}

const Solver dense_solver = {solve, krige, predict, joint, apply, sample, NULL, NULL};
