#include "mission/assess.h"

#include <math.h>

/* E p (1 - p) once observations have taken the share ρ of a cell's variance, p being Φ(z) before them. */
static double expected_bernoulli_variance(double z, double rho)
{
    return rho > 0 ? 2 * owens_t(z, sqrt((1 - rho) / (1 + rho))) : normal_cdf(z) * normal_cdf(-z);
}

static void sum_up(const Belief *belief, double *const variance[2], Threshold threshold, Assessment *result)
{
    const Lattice *lattice = belief->lattice;
    double water = 0;
    for (size_t node = 0; node < lattice->nodes; node++) {
        size_t cell = lattice->cell[node];
        if (!belief->grid->wet[cell])
            continue;
        double volume = lattice->volume[node], before = variance[BEFORE][node];
        double z = threshold_z(threshold, belief->mean[node], belief->scale * before);
        water += volume;
        for (int when = BEFORE; when <= AFTER; when++) {
            double left = fmin(variance[when][node], before);
            result->variance_map[when][cell] = belief->scale * left;
            result->variance[when] += volume * belief->scale * left;
            if (isnan(threshold.value))
                continue;
            result->eibv_map[when][cell] = expected_bernoulli_variance(z, before > 0 ? 1 - left / before : 0);
            result->eibv[when] += volume * result->eibv_map[when][cell];
        }
    }
    result->variance[BEFORE] /= water;
    result->variance[AFTER] /= water;
}

Status assess(Context *ctx, Belief *belief, Path path, double noise, Threshold threshold,
              Assessment *assessment)
{
    Arena arena = {0};
    Belief *after = NULL;
    Visits visits;
    size_t nodes = belief->lattice->nodes;
    double *const variance[2] = {TAKE(ctx, &arena, double, nodes), TAKE(ctx, &arena, double, nodes)};
    Status status = path_visits(ctx, path, belief->grid, &arena, &visits);
    if (status != OK || (status = belief_node_variance(ctx, belief, variance[BEFORE])) != OK)
        goto done;
    after = belief_observe(ctx, belief, (Measurements){visits.count, visits.cell, NULL, .noise = noise},
                           belief->calibration);
    if ((status = after ? belief_node_variance(ctx, after, variance[AFTER]) : ctx->status) != OK)
        goto done;
    assessment->observations = visits.count;
    for (int when = BEFORE; when <= AFTER; when++)
        assessment->variance[when] = assessment->eibv[when] = 0;
    sum_up(belief, variance, threshold, assessment);
done:
    belief_free(after);
    arena_free(&arena);
    return status;
}
