#include "mission/assess.h"

#include <math.h>

#include "infer/belief/condition.h"
#include "mission/region.h"

/* E p (1 - p) once observations have taken the share ρ of a cell's variance, p being Φ(z) before them. */
static double expected_bernoulli_variance(double z, double rho)
{
    return rho > 0 ? 2 * owens_t(z, sqrt((1 - rho) / (1 + rho))) : normal_cdf(z) * normal_cdf(-z);
}

static Status sum_up(Context *ctx, Belief *const maps[2], Threshold threshold, const bool *counted,
                     Assessment *result)
{
    const Prior *prior = belief_prior(maps[BEFORE]);
    const Lattice *lattice = prior->lattice;
    const double *mean, *variance[2];
    if (!(mean = belief_node_mean(ctx, maps[BEFORE])) ||
        !(variance[BEFORE] = belief_node_variance(ctx, maps[BEFORE])) ||
        !(variance[AFTER] = belief_node_variance(ctx, maps[AFTER])))
        return ctx->status;
    double water = 0, scale = belief_facts(maps[BEFORE]).scale;
    for (int when = BEFORE; when <= AFTER; when++)
        result->variance[when] = result->eibv[when] = 0;
    for (size_t node = 0; node < lattice->nodes; node++) {
        size_t cell = lattice->cell[node];
        if (!prior->grid->wet[cell])
            continue;
        double volume = region_counts(prior->grid, counted, cell) ? lattice->volume[node] : 0,
               before = variance[BEFORE][node];
        double z = threshold_z(threshold, mean[node], scale * before);
        water += volume;
        for (int when = BEFORE; when <= AFTER; when++) {
            double left = fmin(variance[when][node], before);
            result->variance_map[when][cell] = scale * left;
            result->variance[when] += volume * scale * left;
            if (isnan(threshold.value))
                continue;
            result->eibv_map[when][cell] = expected_bernoulli_variance(z, before > 0 ? 1 - left / before : 0);
            result->eibv[when] += volume * result->eibv_map[when][cell];
        }
    }
    result->variance[BEFORE] /= water;
    result->variance[AFTER] /= water;
    return OK;
}

double departure(const Belief *belief, const Vehicle *vehicle)
{
    if (!isnan(vehicle->depart))
        return vehicle->depart;
    BeliefFacts facts = belief_facts(belief);
    bool timeless = isnan(facts.time) && facts.observations == 0 && belief_prior(belief)->frames == 1;
    return timeless ? 0 : facts.time;
}

/* The observations of all the routes, in the arena, and when the last route ends. */
static Status list_observations(Context *ctx, const Belief *belief, const Route *routes, size_t count,
                                Arena *arena, Observations *all, double *end)
{
    const Prior *prior = belief_prior(belief);
    size_t total = 0;
    Timetable *timetables = TAKE(ctx, arena, Timetable, count);
    TRY(arena->status);
    for (size_t n = 0; n < count; n++) {
        TRY(route_timetable(ctx, &routes[n], prior->grid, arena, &timetables[n]));
        total += timetables[n].visits.count;
    }
    *all = (Observations){0, TAKE(ctx, arena, Observation, total)};
    TRY(arena->status);
    *end = NAN;
    for (size_t n = 0; n < count; n++) {
        double depart = departure(belief, &routes[n].vehicle);
        for (size_t visit = 0; visit < timetables[n].visits.count; visit++) {
            double time = belief_moves(belief) ? depart + timetables[n].seconds[visit] : NAN;
            all->at[all->count++] =
                (Observation){point_of_cell(prior->lattice, timetables[n].visits.cell[visit], time), NAN,
                              routes[n].vehicle.noise, .noise_is_given = true};
        }
        *end = fmax(*end, depart + timetables[n].duration);
    }
    return OK;
}

Status assess(Context *ctx, Belief *belief, const Route *routes, size_t count, Threshold threshold,
              const bool *counted, Assessment *assessment)
{
    Arena arena = {0};
    Belief *observed = NULL, *at_end[2] = {NULL, NULL};
    Observations all;
    Status status = list_observations(ctx, belief, routes, count, &arena, &all, &assessment->end);
    if (status == OK)
        belief_check_time(ctx, belief, assessment->end);
    if (status == OK && !(observed = belief_expect(ctx, belief, all)))
        status = ctx->status;
    Belief *maps[2] = {belief, observed};
    for (int when = BEFORE; status == OK && when <= AFTER && belief_moves(belief) && !isnan(assessment->end);
         when++)
        if (!(maps[when] = at_end[when] = belief_at(ctx, maps[when], assessment->end)))
            status = ctx->status;
    if (status == OK) {
        assessment->observations = all.count;
        status = sum_up(ctx, maps, threshold, counted, assessment);
    }
    belief_free(at_end[BEFORE]);
    belief_free(at_end[AFTER]);
    belief_free(observed);
    arena_free(&arena);
    return status;
}
