/* The leading modes of G^½ C G^½ by subspace iteration from random vectors, G being diag(g). For any block B,
 * Φ = C B (Bᵀ C B)^-½ is the covariance of the field with whitened functionals of it, so the modes never
 * claim more variance than there is, however few the iterations. */
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/dense.h"
#include "mission/region.h"
#include "mission/surrogate.h"

enum { ITERATIONS = 2 };

/* The EIBV is made linear at this share of a cell's variance removed. */
#define TYPICAL_SHARE 0.5

/* Eigenvalues below this share of the largest are rounding. */
#define NEGLIGIBLE 1e-12

/* A cell's E p (1 - p) falls with the share ρ of its variance removed as exp(-z²/(1 + ρ)), but for a factor
 * that is the same for all. The least z² is taken out, so that a distant threshold does not underflow. */
static void set_goal(const Belief *belief, Threshold threshold, const bool *counted, const double *mean,
                     const double *variance, double *g)
{
    const Prior *prior = belief_prior(belief);
    const Lattice *lattice = prior->lattice;
    double least = INFINITY, scale = belief_facts(belief).scale;
    for (size_t node = 0; node < lattice->nodes; node++) {
        double z = threshold_z(threshold, mean[node], scale * variance[node]);
        g[node] = z * z;
        if (region_counts(prior->grid, counted, lattice->cell[node]))
            least = fmin(least, g[node]);
    }
    for (size_t node = 0; node < lattice->nodes; node++) {
        if (!region_counts(prior->grid, counted, lattice->cell[node]) || variance[node] == 0)
            g[node] = 0;
        else if (isinf(least))
            g[node] = lattice->volume[node];
        else
            g[node] = lattice->volume[node] * exp((least - g[node]) / (1 + TYPICAL_SHARE)) / variance[node];
    }
}

/* Two blocks of k columns, and a small matrix with its eigenvalues. */
typedef struct {
    size_t nodes, k;
    const double *g;
    double *block, *other;
    double *small, *values;
} Subspace;

/* other = G^power block */
static void weigh(Subspace *space, double power)
{
    for (size_t node = 0; node < space->nodes; node++) {
        double weight = pow(space->g[node], power);
        for (size_t entry = node * space->k; entry < (node + 1) * space->k; entry++)
            space->other[entry] = weight * space->block[entry];
    }
}

/* Turns the block by the leading eigenvectors of blockᵀ other, `most` of them, which it leaves in `values`
 * from the largest. With `whiten` each column is divided by the root of its eigenvalue. */
static Status rotate(Context *ctx, Subspace *space, size_t most, bool whiten)
{
    size_t k = space->k, kept = 0;
    double *vectors = space->small, *turn = space->small + k * k, *ascending = space->values + k;
    if (k == 0)
        return OK;
    TRY(dense_inner(ctx, space->block, k, space->other, k, space->nodes, vectors));
    int info = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', (int)k, vectors, (int)k, ascending);
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return fail(ctx, NO_MEMORY, "out of memory for the modes of the belief");
    if (info != 0)
        return fail(ctx, NOT_DEFINITE, "the belief's covariance is too extreme to plan with");
    for (; kept < k && kept < most && ascending[k - 1 - kept] > NEGLIGIBLE * fabs(ascending[k - 1]); kept++)
        space->values[kept] = ascending[k - 1 - kept];
    for (size_t row = 0; row < k; row++)
        for (size_t n = 0; n < kept; n++)
            turn[row * kept + n] = vectors[(k - 1 - n) * k + row] / (whiten ? sqrt(space->values[n]) : 1);
    if (kept > 0)
        TRY(dense_multiply(ctx, space->block, space->nodes, k, turn, kept, space->other));
    space->k = kept;
    memcpy(space->block, space->other, space->nodes * kept * sizeof(double));
    return OK;
}

/* With B = G^power block, makes the block Φ. */
static Status whitened_covariance(Context *ctx, Belief *belief, Subspace *space, double power)
{
    if (space->k == 0)
        return OK;
    weigh(space, power);
    memcpy(space->block, space->other, space->nodes * space->k * sizeof(double));
    TRY(belief_apply(ctx, belief, space->block, space->k));
    return rotate(ctx, space, space->k, true);
}

static Status iterate(Context *ctx, Belief *belief, Subspace *space, size_t most)
{
    TRY(white_noise_block(ctx, space->nodes, 0, 0, space->k, space->block));
    for (int iteration = 0; iteration < ITERATIONS; iteration++)
        TRY(whitened_covariance(ctx, belief, space, iteration == 0 ? 0.5 : 1));
    weigh(space, 1);
    return rotate(ctx, space, most, false);
}

static Status keep_modes(Context *ctx, const Subspace *space, Modes *modes)
{
    size_t rank = modes->rank = space->k;
    modes->phi = TAKE(ctx, &modes->arena, double, (modes->nodes * rank));
    modes->lambda = TAKE(ctx, &modes->arena, double, rank);
    TRY(modes->arena.status);
    memcpy(modes->phi, space->block, modes->nodes * rank * sizeof(double));
    memcpy(modes->lambda, space->values, rank * sizeof(double));
    for (size_t node = 0; node < modes->nodes; node++) {
        double variance = modes->rest[node];
        for (size_t a = 0; a < rank; a++)
            modes->rest[node] -= modes->phi[node * rank + a] * modes->phi[node * rank + a];
        /* Some must be left, or an observation without noise would have an infinite weight. */
        modes->rest[node] = variance > 0 ? fmax(modes->rest[node], 1e-6 * variance) : 0;
    }
    return OK;
}

Status modes_find(Context *ctx, Belief *belief, Threshold threshold, const bool *counted, size_t most,
                  Modes *modes)
{
    const Prior *prior = belief_prior(belief);
    size_t nodes = prior->lattice->nodes, k = most + most / 2 < nodes ? most + most / 2 : nodes;
    *modes = (Modes){.lattice = prior->lattice, .nodes = nodes};
    if (prior->model)
        TRY(family_require_memory(ctx, &prior->model->family, (Footprint){.vectors = 3.0 * (double)k}));
    modes->g = TAKE(ctx, &modes->arena, double, nodes);
    modes->rest = TAKE(ctx, &modes->arena, double, nodes);
    TRY(modes->arena.status);
    const double *mean = belief_node_mean(ctx, belief),
                 *variance = mean ? belief_node_variance(ctx, belief) : NULL;
    if (!variance)
        return ctx->status;
    memcpy(modes->rest, variance, nodes * sizeof *variance);
    set_goal(belief, threshold, counted, mean, variance, modes->g);

    Arena scratch = {0};
    Subspace space = {.nodes = nodes,
                      .k = k,
                      .g = modes->g,
                      .block = TAKE(ctx, &scratch, double, (nodes * k)),
                      .other = TAKE(ctx, &scratch, double, (nodes * k)),
                      .small = TAKE(ctx, &scratch, double, (2 * k * k)),
                      .values = TAKE(ctx, &scratch, double, 2 * k)};
    Status status = scratch.status;
    if (status == OK && (status = iterate(ctx, belief, &space, most)) == OK)
        status = keep_modes(ctx, &space, modes);
    arena_free(&scratch);
    return status;
}
