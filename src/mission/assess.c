#include "mission/assess.h"

#include <math.h>

#include "infer/belief/condition.h"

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

double departure(const Belief *belief, const Vehicle *vehicle)
{
    if (!isnan(vehicle->depart))
        return vehicle->depart;
    bool timeless = isnan(belief->time) && belief->history.count == 0 && belief->background->frames == 1;
    return timeless ? 0 : belief->time;
}

/* The observations of all the routes, in the arena, and when the last route ends. */
static Status list_observations(Context *ctx, const Belief *belief, const Route *routes, size_t count,
                                Arena *arena, Measurements *all, double *end)
{
    size_t total = 0;
    Timetable *timetables = TAKE(ctx, arena, Timetable, count);
    TRY(arena->status);
    for (size_t n = 0; n < count; n++) {
        TRY(route_timetable(ctx, &routes[n], belief->grid, arena, &timetables[n]));
        total += timetables[n].visits.count;
    }
    size_t *cell = TAKE(ctx, arena, size_t, total);
    double *noise = TAKE(ctx, arena, double, total), *time = TAKE(ctx, arena, double, total);
    TRY(arena->status);
    *all = (Measurements){
        .cell = cell, .noise = routes->vehicle.noise, .time = belief_moves(belief) ? time : NULL};
    *end = NAN;
    for (size_t n = 0; n < count; n++) {
        double depart = departure(belief, &routes[n].vehicle);
        for (size_t visit = 0; visit < timetables[n].visits.count; visit++, all->count++) {
            cell[all->count] = timetables[n].visits.cell[visit];
            noise[all->count] = routes[n].vehicle.noise;
            time[all->count] = depart + timetables[n].seconds[visit];
        }
        if (routes[n].vehicle.noise != all->noise)
            all->noises = noise;
        *end = fmax(*end, depart + timetables[n].duration);
    }
    return OK;
}

Status assess(Context *ctx, Belief *belief, const Route *routes, size_t count, Threshold threshold,
              Assessment *assessment)
{
    Arena arena = {0};
    Belief *observed = NULL, *at_end[2] = {NULL, NULL};
    Measurements all;
    size_t nodes = belief->lattice->nodes;
    double *const variance[2] = {TAKE(ctx, &arena, double, nodes), TAKE(ctx, &arena, double, nodes)};
    Status status = list_observations(ctx, belief, routes, count, &arena, &all, &assessment->end);
    if (status == OK)
        belief_check_span(ctx, belief, &assessment->end, 1);
    if (status == OK && !(observed = belief_observe(ctx, belief, all, belief->calibration)))
        status = ctx->status;
    Belief *maps[2] = {belief, observed};
    for (int when = BEFORE; when <= AFTER && status == OK; when++) {
        if (belief_moves(belief) && !isnan(assessment->end))
            maps[when] = at_end[when] = belief_at(ctx, maps[when], assessment->end);
        status = maps[when] ? belief_node_variance(ctx, maps[when], variance[when]) : ctx->status;
        assessment->variance[when] = assessment->eibv[when] = 0;
    }
    if (status == OK) {
        assessment->observations = all.count;
        sum_up(maps[BEFORE], variance, threshold, assessment);
    }
    belief_free(at_end[BEFORE]);
    belief_free(at_end[AFTER]);
    belief_free(observed);
    arena_free(&arena);
    return status;
}
