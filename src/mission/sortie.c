#include "mission/sortie.h"

#include <math.h>

enum { TRIES = 12 }; /* to fill the budget, or to get within it */

/* What a pilot can look through. A shorter plan may have as many as one of an hour. */
#define LEGS_PER_HOUR 40

/* A surfacing takes a leg, and not all can be as late as the limit allows. */
#define LEGS_PER_SURFACING 1.25

/* The share of the time between surfacings that is kept in hand, against the error of timing a current. */
#define SPARE_DIVE 1e-3

/* A cell outside a vehicle's own region is drawn this much less often. */
#define OUTSIDE_REGION 0.01

/* A long route swings less often, so that its waypoints stay about this few. */
#define MOST_SWINGS 2000

/* The share of the time that is kept in hand: against rounding in still water and in a steady current, and
 * against the error of integrating one that changes. */
static double spare_time(const Current *current)
{
    return current_series(current) ? 1e-3 : current_is_still(current) ? 1e-13 : 1e-7;
}

double sortie_columns(const Sortie *sortie)
{
    return 60 * sortie->minutes * sortie->vehicle.speed / column_width(sortie->limits.grid);
}

Rules sortie_rules(const Sortie *sortie)
{
    double seconds = 60 * sortie->minutes * (1 - spare_time(&sortie->vehicle.current));
    double speed = sortie->vehicle.speed, pitch = sortie->limits.pitch * M_PI / 180;
    Constraints constraints = {.limits = sortie->limits,
                               .vehicle = &sortie->vehicle,
                               .slope =
                                   tan(pitch) * (1 - 1e-9), /* so that rounding takes no leg past the pitch */
                               .sine = sin(pitch) * (1 + 1e-9),
                               .swing = speed * fmax(sortie->swing, seconds / MOST_SWINGS),
                               .deadline = sortie->finish ? INFINITY : seconds};
    constraints.limits.surface_every *= 1 - SPARE_DIVE;
    double surfacings = seconds / sortie->limits.surface_every, places = (double)sortie->limits.via.count;
    constraints.most_legs = (int)fmin(
        fmax(LEGS_PER_HOUR * fmax(sortie->minutes / 60, 1), LEGS_PER_SURFACING * surfacings + places + 2),
        MOST_LEGS);
    return (Rules){.constraints = constraints,
                   .budget = seconds * speed,
                   .fixed_start = sortie->start,
                   .fixed_finish = sortie->finish,
                   .most_stations =
                       (int)fmin(fmin(8 + places + sortie_columns(sortie) / 3, constraints.most_legs + 1),
                                 MOST_STATIONS)};
}

double sortie_excess(const Rules *rules, const Trace *trace)
{
    return trace->clock.seconds * rules->constraints.vehicle->speed - rules->budget;
}

bool sortie_allows(const Sortie *sortie, size_t cell, double point[AXES])
{
    const Limits *limits = &sortie->limits;
    int layer = (int)(cell % limits->grid->n[Z]);
    grid_cell_centre(limits->grid, cell, point);
    point[Z] = limits_layer_depth(limits, layer);
    return point[Z] >= limits->grid->edges[Z][layer] && point[Z] <= limits->grid->edges[Z][layer + 1] &&
           limits_allow(limits, cell, (DepthRange){point[Z], point[Z]}) && limits_clear(limits, point, point);
}

const double *sortie_weights(Context *ctx, const Sortie *sortie, const Modes *modes, Arena *arena)
{
    const Grid *grid = sortie->limits.grid;
    double *weights = TAKE(ctx, arena, double, grid->cells), sum = 0, point[AXES];
    for (size_t cell = 0; weights && cell < grid->cells && !ctx->interrupt; cell++) {
        if (sortie_allows(sortie, cell, point))
            sum += (obstacles_clear(sortie->region, point, point) ? 1 : OUTSIDE_REGION) *
                   fmax(modes_single_gain(modes, modes->lattice->node[cell], sortie->vehicle.noise), 1e-200);
        else if (grid->wet[cell])
            sum += 1e-250;
        weights[cell] = sum;
    }
    return weights;
}

bool sortie_follow(const Rules *rules, const Itinerary *itinerary, Trace *trace)
{
    return itinerary_follow(&rules->constraints, itinerary, trace) &&
           trace->passed == rules->constraints.limits.via.count;
}

/* Cuts corners until an itinerary with a finish is within the budget. */
static bool shorten(const Rules *rules, Itinerary *itinerary, Random *random)
{
    for (int tries = 0; tries < TRIES; tries++) {
        Trace trace = {0};
        if (!sortie_follow(rules, itinerary, &trace))
            return false;
        if (sortie_excess(rules, &trace) <= 0)
            return true;
        propose_shortcut(rules, itinerary, sortie_excess(rules, &trace), random);
    }
    return false;
}

/* Drops the stations that the budget does not reach, or adds some until it is spent. */
static bool fill(const Rules *rules, Itinerary *itinerary, Random *random)
{
    Trace trace = {0};
    if (!sortie_follow(rules, itinerary, &trace))
        return false;
    for (int failures = 0; failures < TRIES && trace.clock.seconds < rules->constraints.deadline &&
                           itinerary->count < MOST_STATIONS;) {
        Trace longer = trace;
        itinerary->station[itinerary->count] = propose_next(rules, itinerary, random);
        itinerary->count++;
        if (itinerary_follow(&rules->constraints, itinerary, &longer)) {
            trace = longer;
        } else {
            itinerary->count--;
            failures++;
        }
    }
    itinerary->count = trace.stations;
    return true;
}

bool sortie_fit(const Rules *rules, Itinerary *itinerary, Random *random)
{
    return (rules->fixed_finish ? shorten : fill)(rules, itinerary, random);
}

bool sortie_change(const Rules *rules, Itinerary *itinerary, Random *random)
{
    return (propose_change(rules, itinerary, random) || itinerary->count == 1) &&
           sortie_fit(rules, itinerary, random);
}
