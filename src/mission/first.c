#include "mission/first.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/geo/scale.h"
#include "mission/way.h"

enum { NUDGES = 4000 }; /* to get the way to the finish within the time */

/* A waypoint that is within so many metres of a line on the map, as a file may leave it, is on that line. */
#define ON_LINE 0.02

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
    double weakest = NAN, point[AXES];
    for (size_t cell = 0; cell < sortie->limits.grid->cells && !(weakest < sortie->vehicle.speed); cell++) {
        TRY(check_interrupt(ctx));
        if (sortie_allows(sortie, cell, point))
            weakest = fmin(weakest, current_speed(&sortie->vehicle, point, 0));
    }
    char limits[256] = "";
    limits_describe(&sortie->limits, limits, sizeof limits);
    if (isnan(weakest))
        return fail(
            ctx, BAD_INPUT,
            "the limits leave the centre of no cell open: in water%s; ease them, or use smaller cells",
            limits);
    return weakest < sortie->vehicle.speed
               ? OK
               : refuse_current(ctx, &sortie->vehicle, "where it is weakest", weakest);
}

/* Wherever the vehicle can get to. A current that is slower than it at most doubles its speed. */
static Status require_true_scale(Context *ctx, const Sortie *sortie, const Rules *rules)
{
    double radius = rules->budget * (current_is_still(&sortie->vehicle.current) ? 1 : 2), low[2], high[2];
    for (int axis = X; axis <= Y; axis++) {
        low[axis] = sortie->start ? sortie->start[axis] - radius : -INFINITY;
        high[axis] = sortie->start ? sortie->start[axis] + radius : INFINITY;
    }
    return scale_require_true(ctx, sortie->limits.grid, low, high);
}

static Status require_surface(Context *ctx, const Sortie *sortie)
{
    const Limits *limits = &sortie->limits;
    if (isinf(limits->surface_every))
        return OK;
    if (limits->depths.top > 0)
        return fail(ctx, BAD_INPUT,
                    "surface_every takes the route to depth 0, and depths begin at %g m; let them begin at 0",
                    limits->depths.top);
    if (limits->grid->edges[Z][0] > 0)
        return fail(
            ctx, BAD_INPUT,
            "surface_every takes the route to depth 0, and the grid begins at %g m; use one that begins at 0",
            limits->grid->edges[Z][0]);
    double left = limits->surface_every - limits->submerged, depth = sortie->start ? sortie->start[Z] : 0;
    double ascent = depth / (sortie->vehicle.speed * sin(limits->pitch * M_PI / 180));
    if (depth > 0 && ascent > left && 60 * sortie->minutes > left)
        return fail(ctx, UNREACHABLE,
                    "the way up from the start takes %.3g minutes at a pitch of %g degrees, and "
                    "surface_every leaves %.3g",
                    ascent / 60, limits->pitch, fmax(left, 0) / 60);
    return OK;
}

/* Gives a place without a depth the allowed one that is nearest to `wanted`. */
static void choose_depth(const Limits *limits, double wanted, double point[AXES])
{
    const Grid *grid = limits->grid;
    double best = NAN;
    for (int layer = -2; layer < grid->n[Z]; layer++) {
        int index[AXES];
        point[Z] = layer == -2   ? wanted
                   : layer == -1 ? fmax(limits->depths.top, fmax(grid->edges[Z][0], 0))
                                 : limits_layer_depth(limits, layer);
        if (grid_locate(grid, point, index) &&
            limits_allow(limits, grid_cell(grid, index), (DepthRange){point[Z], point[Z]}) &&
            !(fabs(point[Z] - wanted) >= fabs(best - wanted)))
            best = point[Z];
    }
    point[Z] = isnan(best) ? wanted : best;
}

/* Adds the way from an itinerary's last station to a place. The surfacings are left for later. */
static Status extend(Context *ctx, const Sortie *sortie, const Rules *rules, const double place[AXES],
                     const char *name, Itinerary *itinerary)
{
    Constraints constraints = rules->constraints;
    constraints.limits.surface_every = INFINITY;
    Trace trace = {0};
    itinerary_follow(&constraints, itinerary, &trace);
    Vehicle later = sortie->vehicle;
    const Field *series = current_series(&later.current);
    later.depart = (isnan(later.depart) && series ? series->times[0] : later.depart) + trace.clock.seconds;
    constraints.vehicle = &later;

    Itinerary way;
    TRY(way_between(ctx, &constraints, itinerary->station[itinerary->count - 1].point, place,
                    60 * sortie->minutes - trace.clock.seconds, &way));
    char limits[320] = "";
    limits_describe(&sortie->limits, limits, sizeof limits);
    if (way.count == 0)
        return fail(ctx, UNREACHABLE,
                    "no way through water leads from the start to the %s within the pitch limit%s%s", name,
                    limits,
                    current_is_still(&later.current) ? "" : ", where the current is slower than the vehicle");
    if (itinerary->count + way.count - 1 > MOST_STATIONS)
        return fail(ctx, UNREACHABLE, "the way to the %s has too many turns; plan it in parts", name);
    memcpy(itinerary->station + itinerary->count, way.station + 1, (way.count - 1) * sizeof(Station));
    itinerary->count += way.count - 1;
    return OK;
}

static Status extend_via(Context *ctx, const Sortie *sortie, const Rules *rules, Itinerary *itinerary)
{
    const Limits *limits = &sortie->limits;
    for (size_t n = 0; n < limits->via.count; n++) {
        char name[48];
        double place[AXES], *last = itinerary->station[itinerary->count - 1].point;
        bool opens = n == 0 && !sortie->start;
        snprintf(name, sizeof name, "place %zu of via", n + 1);
        memcpy(place, limits->via.point[n], sizeof place);
        if (isnan(place[Z]))
            choose_depth(limits, opens ? limits_layer_depth(limits, 0) : last[Z], place);
        TRY(check_point(ctx, limits, place, name));
        if (opens)
            memcpy(last, place, sizeof place);
        TRY(extend(ctx, sortie, rules, place, name, itinerary));
    }
    return OK;
}

/* Raises the stations whose depth is free as near to the surface as the pitch allows, for a way whose legs
 * are too short to surface on. */
static void raise_stations(const Rules *rules, Itinerary *way)
{
    const Constraints *constraints = &rules->constraints;
    Via via = constraints->limits.via;
    double slope = constraints->slope * (current_is_still(&constraints->vehicle->current) ? 1 - 1e-9 : 0.5);
    bool raised[MOST_STATIONS] = {false};
    size_t passed = 0;
    for (int n = 0; n < way->count; n++) {
        raised[n] = n > 0 && n < way->count - rules->fixed_finish;
        for (; via_is_at(via, passed, way->station[n].point); passed++)
            raised[n] = raised[n] && isnan(via.point[passed][Z]);
        way->station[n].point[Z] = raised[n] ? 0 : way->station[n].point[Z];
    }
    for (int step = -1; step <= 1; step += 2)
        for (int n = step > 0 ? 1 : way->count - 2; n >= 0 && n < way->count; n += step) {
            double *point = way->station[n].point, *other = way->station[n - step].point;
            if (raised[n])
                point[Z] = fmax(point[Z], other[Z] - slope * run_between(other, point));
        }
}

/* The way between the cells' centres can be some percent longer than need be. Improves it and its trace. */
static Status tighten(Context *ctx, const Rules *rules, Itinerary *way, Trace *best)
{
    Random random = random_stream(0, RANDOM_SEARCH, 0);
    for (int n = 0; n < NUDGES && sortie_excess(rules, best) > 1e-12 * rules->budget; n++) {
        TRY(check_interrupt(ctx));
        Itinerary trial = *way;
        Trace trace = {0};
        propose_nudge(rules, &trial, &random);
        if (sortie_follow(rules, &trial, &trace) && trace.clock.seconds < best->clock.seconds) {
            *way = trial;
            *best = trace;
        }
    }
    return OK;
}

/* The way through `via` to the finish, in its time. Gives its trace. */
static Status find_way(Context *ctx, const Sortie *sortie, Rules rules, Itinerary *way, Trace *trace)
{
    const Vehicle *vehicle = &sortie->vehicle;
    rules.constraints.deadline = INFINITY;
    rules.constraints.most_legs = MOST_LEGS;
    TRY(extend_via(ctx, sortie, &rules, way));
    if (sortie->finish)
        TRY(extend(ctx, sortie, &rules, sortie->finish, "finish", way));
    const char *goal = !sortie->finish            ? "through via"
                       : sortie->limits.via.count ? "through via to the finish"
                                                  : "to the finish";
    bool surfaces = isfinite(sortie->limits.surface_every);
    if (surfaces && !sortie_follow(&rules, way, &(Trace){0}))
        raise_stations(&rules, way);
    if (!sortie_follow(&rules, way, trace))
        return surfaces ? fail(ctx, UNREACHABLE,
                               "no way %s was found that surfaces every %g minutes at a pitch of %g degrees; "
                               "raise surface_every or the pitch",
                               goal, sortie->limits.surface_every / 60, sortie->limits.pitch)
                        : fail(ctx, UNREACHABLE, "no way %s was found in that current", goal);
    TRY(tighten(ctx, &rules, way, trace));
    if (trace->clock.seconds > 60 * sortie->minutes * (1 + 1e-12))
        return fail(ctx, UNREACHABLE, "the way %s takes %.4g minutes at %g m/s%s, and there are only %g",
                    goal, trace->clock.seconds / 60, vehicle->speed,
                    current_is_still(&vehicle->current) ? "" : " in that current", sortie->minutes);
    return OK;
}

Status first_itinerary(Context *ctx, const Sortie *sortie, Rules *rules, Itinerary *first)
{
    *first = (Itinerary){.count = 1};
    TRY(require_true_scale(ctx, sortie, rules));
    TRY(require_surface(ctx, sortie));
    if (sortie->start) {
        TRY(check_point(ctx, &sortie->limits, sortie->start, "start"));
        double current = current_speed(&sortie->vehicle, sortie->start, 0);
        if (current >= sortie->vehicle.speed)
            return refuse_current(ctx, &sortie->vehicle, "at the start", current);
        memcpy(first->station[0].point, sortie->start, sizeof first->station[0].point);
    }
    if (sortie->finish)
        TRY(check_point(ctx, &sortie->limits, sortie->finish, "finish"));
    if (!sortie->finish && sortie->limits.via.count == 0)
        return sortie->start ? OK : require_room(ctx, sortie);
    Trace trace = {0};
    TRY(find_way(ctx, sortie, *rules, first, &trace));
    if (trace.legs > rules->constraints.most_legs)
        rules->constraints.most_legs = trace.legs;
    return OK;
}

/* How much longer, on the map, the way between two points is by a third. */
static double detour(const double from[AXES], const double by[AXES], const double to[AXES])
{
    return run_between(from, by) + run_between(by, to) - run_between(from, to);
}

/* Whether a waypoint is only a turn of a yo-yo between two others. A point d off a line of length l adds at
 * least 2 d² / l. */
static bool is_turn(const Limits *limits, const double from[AXES], const double point[AXES],
                    const double to[AXES])
{
    for (size_t n = 0; n < limits->via.count; n++)
        if (via_is_at(limits->via, n, point))
            return false;
    return (point[Z] > 0 || isinf(limits->surface_every)) &&
           detour(from, point, to) * run_between(from, to) < 2 * ON_LINE * ON_LINE;
}

static int layer_at(const Grid *grid, double depth)
{
    int layer = 0;
    while (layer + 1 < grid->n[Z] && depth >= grid->edges[Z][layer + 1])
        layer++;
    return layer;
}

/* The station at waypoint `last`, with the band of the turns since waypoint `first`. */
static Station station_of(const Grid *grid, Path path, size_t first, size_t last)
{
    Station station = {0};
    memcpy(station.point, path.point[last], sizeof station.point);
    size_t ends = last - first > 2; /* two turns show the whole band, and one does not */
    DepthRange band = {INFINITY, -INFINITY};
    for (size_t n = first + ends; n <= last - ends; n++)
        band = (DepthRange){fmin(band.top, path.point[n][Z]), fmax(band.bottom, path.point[n][Z])};
    station.top = layer_at(grid, band.top);
    station.bottom = last - first > 1 ? layer_at(grid, band.bottom) : station.top;
    return station;
}

bool given_itinerary(const Sortie *sortie, const Rules *rules, Itinerary *itinerary, Random *random)
{
    Path path = sortie->from;
    const double *start = sortie->start ? sortie->start : path.point[0];
    size_t first = 0;
    for (size_t n = 1; n + 1 < path.count; n++)
        if (detour(path.point[n], start, path.point[n + 1]) <
            detour(path.point[first], start, path.point[first + 1]) - ON_LINE)
            first = n;
    *itinerary = (Itinerary){.count = 1};
    memcpy(itinerary->station[0].point, start, sizeof itinerary->station[0].point);
    for (size_t n = first + 1; n < path.count && itinerary->count < MOST_STATIONS - 1; n++)
        if (n + 1 == path.count ||
            !is_turn(&sortie->limits, path.point[first], path.point[n], path.point[n + 1])) {
            itinerary->station[itinerary->count++] = station_of(sortie->limits.grid, path, first, n);
            first = n;
        }
    /* Drops stations from the end until the rest can be flown. */
    for (; itinerary->count > 1; itinerary->count--) {
        Itinerary trial = *itinerary;
        if (sortie->finish && leg_length(trial.station[trial.count - 1].point, sortie->finish) > 0)
            trial.station[trial.count++] =
                (Station){.point = {sortie->finish[X], sortie->finish[Y], sortie->finish[Z]}};
        if (sortie_fit(rules, &trial, random)) {
            *itinerary = trial;
            return true;
        }
    }
    return false;
}
