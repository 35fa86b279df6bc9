#include "mission/sortie.h"

#include <math.h>
#include <string.h>

#include "core/geo/scale.h"
#include "mission/way.h"

enum {
    TRIES = 12,    /* to fill the budget, or to get within it */
    NUDGES = 4000, /* to get the way to the finish within it */
};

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
    Waters waters = {.limits = sortie->limits,
                     .vehicle = &sortie->vehicle,
                     .slope = tan(pitch) * (1 - 1e-9), /* so that rounding takes no leg past the pitch */
                     .sine = sin(pitch) * (1 + 1e-9),
                     .swing = speed * fmax(sortie->swing, seconds / MOST_SWINGS),
                     .deadline = sortie->finish ? INFINITY : seconds};
    return (Rules){.waters = waters,
                   .budget = seconds * speed,
                   .fixed_start = sortie->start,
                   .fixed_finish = sortie->finish,
                   .most_stations = (int)fmin(8 + sortie_columns(sortie) / 3, MOST_STATIONS)};
}

/* By how many metres through the water a trace is over the budget. */
static double excess(const Rules *rules, const Trace *trace)
{
    return trace->clock.seconds * rules->waters.vehicle->speed - rules->budget;
}

static bool within_bounds(const Limits *limits, size_t cell, const double centre[AXES])
{
    return limits_allow(limits, cell, (DepthRange){centre[Z], centre[Z]}) &&
           obstacles_clear(limits->obstacles, centre, centre);
}

static Status refuse_current(Context *ctx, const Vehicle *vehicle, const char *where, double current)
{
    if (isinf(current))
        return fail(ctx, BAD_INPUT, "the current has no value %s", where);
    return fail(
        ctx, BAD_INPUT,
        "the current %s, %.3g m/s, is as fast as the vehicle or faster; raise the speed from %g m/s%s", where,
        current, vehicle->speed, current_series(&vehicle->current) ? ", or depart at another time" : "");
}

/* For a search that chooses the start. */
static Status require_room(Context *ctx, const Sortie *sortie)
{
    const Grid *grid = sortie->limits.grid;
    double weakest = NAN, centre[AXES];
    for (size_t cell = 0; cell < grid->cells && !(weakest < sortie->vehicle.speed); cell++) {
        grid_cell_centre(grid, cell, centre);
        if (within_bounds(&sortie->limits, cell, centre))
            weakest = fmin(weakest, current_speed(&sortie->vehicle, centre, 0));
    }
    if (isnan(weakest))
        return fail(ctx, BAD_INPUT,
                    "the bed, the coast, the clearance, the altitude and the closed areas leave the centre "
                    "of no cell open; ease them, or use smaller cells");
    return weakest < sortie->vehicle.speed
               ? OK
               : refuse_current(ctx, &sortie->vehicle, "where it is weakest", weakest);
}

/* The way between the cells' centres can be some percent longer than need be. Gives the trace of the result.
 */
static Trace tighten(const Rules *rules, Itinerary *way)
{
    Random random = random_stream(0, RANDOM_SEARCH, 0);
    Trace best = {0};
    itinerary_follow(&rules->waters, way, &best);
    for (int n = 0; n < NUDGES && excess(rules, &best) > 1e-12 * rules->budget; n++) {
        Itinerary trial = *way;
        Trace trace = {0};
        propose_nudge(rules, &trial, &random);
        if (itinerary_follow(&rules->waters, &trial, &trace) && trace.clock.seconds < best.clock.seconds) {
            *way = trial;
            best = trace;
        }
    }
    return best;
}

/* Wherever the vehicle can get to. A current that is slower than it at most doubles its speed. */
static Status require_true_scale(Context *ctx, const Sortie *sortie, const Rules *rules)
{
    double reach = rules->budget * (current_is_still(&sortie->vehicle.current) ? 1 : 2), low[2], high[2];
    for (int axis = X; axis <= Y; axis++) {
        low[axis] = sortie->start ? sortie->start[axis] - reach : -INFINITY;
        high[axis] = sortie->start ? sortie->start[axis] + reach : INFINITY;
    }
    return scale_require_true(ctx, sortie->limits.grid, low, high);
}

Status sortie_begin(Context *ctx, const Sortie *sortie, const Rules *rules, Itinerary *first)
{
    const Vehicle *vehicle = &sortie->vehicle;
    *first = (Itinerary){.count = 1};
    TRY(require_true_scale(ctx, sortie, rules));
    if (!sortie->start)
        return require_room(ctx, sortie);
    TRY(check_point(ctx, &sortie->limits, sortie->start, "start"));
    double current = current_speed(vehicle, sortie->start, 0), seconds = 60 * sortie->minutes;
    if (current >= vehicle->speed)
        return refuse_current(ctx, vehicle, "at the start", current);
    memcpy(first->station[0].point, sortie->start, sizeof first->station[0].point);
    if (!sortie->finish)
        return OK;
    TRY(check_point(ctx, &sortie->limits, sortie->finish, "finish"));
    TRY(way_between(ctx, &rules->waters, sortie->start, sortie->finish, seconds, first));
    double needed = tighten(rules, first).clock.seconds;
    if (needed > seconds * (1 + 1e-12))
        return fail(ctx, UNREACHABLE,
                    "the way to the finish takes %.4g minutes at %g m/s%s, and there are only %g",
                    needed / 60, vehicle->speed,
                    current_is_still(&vehicle->current) ? "" : " in that current", sortie->minutes);
    return OK;
}

const double *sortie_appeal(Context *ctx, const Sortie *sortie, const Modes *modes, Arena *arena)
{
    const Grid *grid = sortie->limits.grid;
    double *appeal = TAKE(ctx, arena, double, grid->cells), sum = 0, centre[AXES];
    for (size_t cell = 0; appeal && cell < grid->cells; cell++) {
        grid_cell_centre(grid, cell, centre);
        if (within_bounds(&sortie->limits, cell, centre))
            sum += fmax(modes_single_gain(modes, modes->lattice->node[cell], sortie->vehicle.noise), 1e-200);
        else if (grid->wet[cell])
            sum += 1e-250;
        appeal[cell] = sum;
    }
    return appeal;
}

/* Cuts corners until an itinerary with a finish is within the budget. */
static bool shorten(const Rules *rules, Itinerary *itinerary, Random *random)
{
    for (int tries = 0; tries < TRIES; tries++) {
        Trace trace = {0};
        if (!itinerary_follow(&rules->waters, itinerary, &trace))
            return false;
        if (excess(rules, &trace) <= 0)
            return true;
        propose_shortcut(itinerary, excess(rules, &trace), random);
    }
    return false;
}

/* Drops the stations that the budget does not reach, or adds some until it is spent. */
static bool fill(const Rules *rules, Itinerary *itinerary, Random *random)
{
    Trace trace = {0};
    if (!itinerary_follow(&rules->waters, itinerary, &trace))
        return false;
    for (int failures = 0; failures < TRIES && trace.clock.seconds < rules->waters.deadline &&
                           itinerary->count < MOST_STATIONS;) {
        Trace longer = trace;
        itinerary->station[itinerary->count] = propose_next(rules, itinerary, random);
        itinerary->count++;
        if (itinerary_follow(&rules->waters, itinerary, &longer)) {
            trace = longer;
        } else {
            itinerary->count--;
            failures++;
        }
    }
    itinerary->count = trace.stations;
    return true;
}

bool sortie_change(const Rules *rules, Itinerary *itinerary, Random *random)
{
    return (propose_change(rules, itinerary, random) || itinerary->count == 1) &&
           (rules->fixed_finish ? shorten : fill)(rules, itinerary, random);
}
