#include "mission/propose.h"

#include <math.h>
#include <string.h>

/* Stops keep this many cell widths inside the grid, where rounding cannot put them out. */
#define MARGIN 0.05

/* The least size of a nudge, in cell widths. */
#define FINEST_NUDGE 0.003

static int pick(Random *random, int count)
{
    return (int)random_below(random, (size_t)count);
}

static int clamp_layer(const Grid *grid, int layer)
{
    return layer < 0 ? 0 : layer >= grid->n[Z] ? grid->n[Z] - 1 : layer;
}

static void displace(const Rules *rules, double size, Station *station, Random *random)
{
    const Grid *grid = rules->constraints.limits.grid;
    for (int axis = X; axis <= Y; axis++) {
        double margin = MARGIN * grid_mean_width(grid, axis),
               moved = station->point[axis] + size * random_normal(random);
        station->point[axis] =
            fmin(fmax(moved, grid->edges[axis][0] + margin), grid->edges[axis][grid->n[axis]] - margin);
    }
}

/* From half a cell to a quarter of the route or of the grid, evenly in the logarithm. */
static double any_size(const Rules *rules, Random *random)
{
    const Grid *grid = rules->constraints.limits.grid;
    double most = fmin(rules->budget, fmax(grid_extent(grid, X), grid_extent(grid, Y))) / 4;
    double least = fmin(column_width(grid), most) / 2;
    return least * pow(most / least, random_uniform(random));
}

Station propose_station(const Rules *rules, Random *random)
{
    const Grid *grid = rules->constraints.limits.grid;
    double drawn = random_uniform(random) * rules->weights[grid->cells - 1];
    size_t low = 0;
    for (size_t high = grid->cells - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (rules->weights[middle] > drawn)
            high = middle;
        else
            low = middle + 1;
    }
    int index[AXES], most_layers = 1 + grid->n[Z] / 3;
    grid_index(grid, low, index);
    Station station = {.top = clamp_layer(grid, index[Z] - pick(random, most_layers)),
                       .bottom = clamp_layer(grid, index[Z] + pick(random, most_layers))};
    grid_cell_centre(grid, low, station.point);
    station.point[Z] = limits_layer_depth(&rules->constraints.limits, index[Z]);
    for (int axis = X; axis <= Y; axis++)
        station.point[axis] +=
            (random_uniform(random) - 0.5) * (1 - 2 * MARGIN) * grid_width(grid, axis, index[axis]);
    return station;
}

Station propose_next(const Rules *rules, const Itinerary *itinerary, Random *random)
{
    if (pick(random, 2))
        return propose_station(rules, random);
    Station station = itinerary->station[itinerary->count - 1];
    displace(rules, 2 * any_size(rules, random), &station, random);
    return station;
}

/* The changes. Each is given a station that is free to move, or a station with a leg before it. */

typedef void Change(const Rules *rules, Itinerary *itinerary, int n, Random *random);

static int last_free(const Rules *rules, const Itinerary *itinerary)
{
    return itinerary->count - 1 - rules->fixed_finish;
}

static void move_station(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    displace(rules, any_size(rules, random), &itinerary->station[n], random);
}

static void replace_station(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    Station drawn = propose_station(rules, random);
    memcpy(itinerary->station[n].point, drawn.point, sizeof drawn.point);
}

static void change_depth(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    Station *station = &itinerary->station[n];
    int layer = station->top - 1 + pick(random, station->bottom - station->top + 3);
    station->point[Z] =
        limits_layer_depth(&rules->constraints.limits, clamp_layer(rules->constraints.limits.grid, layer));
}

static void remove_station(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    (void)rules;
    (void)random;
    if (itinerary->count > 1)
        memmove(&itinerary->station[n], &itinerary->station[n + 1],
                (--itinerary->count - n) * sizeof(Station));
}

/* Takes the stations from n to another in the opposite order. The legs between them keep their bands. */
static void reverse_stations(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    int other = n + pick(random, last_free(rules, itinerary) - n + 1);
    Itinerary old = *itinerary;
    for (int k = n; k <= other; k++) {
        itinerary->station[k] = old.station[k == n ? n : n + other + 1 - k];
        memcpy(itinerary->station[k].point, old.station[n + other - k].point, sizeof old.station[k].point);
    }
}

static void insert_station(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    if (itinerary->count >= rules->most_stations)
        return;
    Station *station = &itinerary->station[n];
    memmove(station + 1, station, (itinerary->count++ - n) * sizeof *station);
    if (pick(random, 3) == 0) {
        *station = propose_station(rules, random);
        return;
    }
    leg_point(station[-1].point, station[1].point, 0.2 + 0.6 * random_uniform(random), station->point);
    move_station(rules, itinerary, n, random);
}

static void change_band(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    Station *station = &itinerary->station[n], band = *station;
    switch (pick(random, 6)) {
    case 0:
        band = propose_station(rules, random);
        break;
    case 1:
        band = itinerary->station[pick(random, itinerary->count)];
        break;
    default:
        band.top += pick(random, 3) - 1;
        band.bottom += pick(random, 3) - 1;
    }
    station->top =
        clamp_layer(rules->constraints.limits.grid, band.top < band.bottom ? band.top : band.bottom);
    station->bottom =
        clamp_layer(rules->constraints.limits.grid, band.top < band.bottom ? band.bottom : band.top);
}

bool propose_change(const Rules *rules, Itinerary *itinerary, Random *random)
{
    static const struct {
        Change *make;
        int percent;
        bool of_leg;
    } changes[] = {
        {move_station, 40, false},   {replace_station, 4, false},  {change_depth, 6, false},
        {remove_station, 10, false}, {reverse_stations, 8, false}, {insert_station, 14, true},
        {change_band, 18, true},
    };
    size_t which = 0;
    for (int drawn = pick(random, 100); drawn >= changes[which].percent; which++)
        drawn -= changes[which].percent;
    int first = changes[which].of_leg || rules->fixed_start;
    int last = changes[which].of_leg ? itinerary->count - 1 : last_free(rules, itinerary);
    if (first > last)
        return false;
    changes[which].make(rules, itinerary, first + pick(random, last - first + 1), random);
    return true;
}

void propose_nudge(const Rules *rules, Itinerary *itinerary, Random *random)
{
    int n = 1 + pick(random, itinerary->count - 1), kind = pick(random, 8);
    Station *station = &itinerary->station[n];
    if (kind == 0 && itinerary->count < rules->most_stations) {
        memmove(station + 1, station, (itinerary->count++ - n) * sizeof *station);
        leg_point(station[-1].point, station[1].point, random_uniform(random), station->point);
    }
    if (n == itinerary->count - 1)
        return;
    if (kind == 1)
        remove_station(rules, itinerary, n, random);
    else
        displace(rules,
                 column_width(rules->constraints.limits.grid) * pow(FINEST_NUDGE, random_uniform(random)),
                 station, random);
}

static bool is_via(const Rules *rules, const Station *station)
{
    Via via = rules->constraints.limits.via;
    for (size_t n = 0; n < via.count; n++)
        if (via_is_at(via, n, station->point))
            return true;
    return false;
}

/* The length is convex in the station's place, so a share of the way to the chord saves at least that share
 * of the detour. */
void propose_shortcut(const Rules *rules, Itinerary *itinerary, double excess, Random *random)
{
    if (itinerary->count < 3)
        return;
    Station *station = &itinerary->station[1 + pick(random, itinerary->count - 2)];
    double before = leg_length(station[-1].point, station->point),
           after = leg_length(station->point, station[1].point);
    double detour = before + after - leg_length(station[-1].point, station[1].point), chord[AXES];
    if (detour <= 0 || is_via(rules, station))
        return;
    leg_point(station[-1].point, station[1].point, before / (before + after), chord);
    chord[Z] = station->point[Z];
    leg_point(station->point, chord, fmin(1, 1.01 * excess / detour), station->point);
}
