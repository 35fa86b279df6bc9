#include "infer/belief/findings.h"

#include "infer/belief/state.h"

/* A pattern below this share of the mean's own size is rounding. */
#define FAINTEST_PATTERN 1e-9

Status belief_term_sizes(Context *ctx, const Belief *belief, TermSizes *sizes)
{
    const Solution *solution = belief->solution;
    Prior *prior = solution->prior;
    Observations observed = solution->observed;
    TRY(prior_prepare(ctx, prior, (Points){0}, &(Points){0}));
    *sizes = (TermSizes){.noise = observed.count ? 0 : belief->noise * belief->noise};
    double each = 1 / (double)(observed.count ? observed.count : prior->grid->wet_cells);
    for (size_t n = 0; n < (observed.count ? observed.count : prior->grid->cells); n++) {
        if (observed.count)
            sizes->noise += each * belief_noise_of(belief, &observed.at[n]);
        else if (!prior->grid->wet[n])
            continue;
        Point point = observed.count ? observed.at[n].at : point_of_cell(prior->lattice, n, belief->time);
        for (size_t t = 0; t < prior->terms; t++)
            sizes->sd[t] +=
                each * solution->widening.scale * term_variance(&solution->kernel, &prior->term[t], &point);
    }
    for (size_t t = 0; t < prior->terms; t++) {
        sizes->shift += observed.count && prior->term[t].of_mean ? sizes->sd[t] : 0;
        sizes->sd[t] = sqrt(sizes->sd[t]);
    }
    sizes->shift = sqrt(sizes->shift);
    sizes->noise = sqrt(sizes->noise);
    return OK;
}

Status belief_departure(Context *ctx, Belief *belief, double *offset, double *strength)
{
    const Prior *prior = belief_prior(belief);
    const Grid *grid = prior->grid;
    const double *map = belief_node_mean(ctx, belief);
    if (!map)
        return ctx->status;
    double products = 0, squares = 0, size = 0;
    for (int layer = 0; layer < grid->n[Z]; layer++) {
        double sum = 0, count = 0;
        for (size_t cell = layer; cell < grid->cells; cell += grid->n[Z]) {
            if (!grid->wet[cell])
                continue;
            Point point = point_of_cell(prior->lattice, cell, belief->time);
            double mean = prior_mean(prior, &point), pattern = prior_pattern(prior, &point);
            double difference = belief_clamp(belief, map[point.node]) - mean;
            sum += difference;
            count++;
            products += difference * pattern;
            squares += pattern * pattern;
            size += mean * mean;
        }
        offset[layer] = count > 0 ? sum / count : NAN;
    }
    *strength = sqrt(squares) > FAINTEST_PATTERN * sqrt(size) ? 1 + products / squares : NAN;
    return OK;
}
