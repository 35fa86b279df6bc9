#include "infer/mission/propose.h"

#include <math.h>
#include <string.h>

/* Stops keep this many cell widths inside the grid, where rounding cannot put them out. */
#define MARGIN 0.05

static int pick(Random *random, int count)
{
    return (int)random_below(random, (size_t)count);
}

static int clamp_layer(const Grid *grid, int layer)
{
    return layer < 0 ? 0 : layer >= grid->n[Z] ? grid->n[Z] - 1 : layer;
}

static void displace(const Rules *rules, double size, Stop *stop, Random *random)
{
    const Grid *grid = rules->waters.grid;
    for (int axis = X; axis <= Y; axis++) {
        double margin = MARGIN * grid_mean_width(grid, axis),
               moved = stop->point[axis] + size * random_normal(random);
        stop->point[axis] =
            fmin(fmax(moved, grid->edges[axis][0] + margin), grid->edges[axis][grid->n[axis]] - margin);
    }
}

/* From half a cell to a quarter of the route or of the grid, evenly in the logarithm. */
static double any_size(const Rules *rules, Random *random)
{
    const Grid *grid = rules->waters.grid;
    double most = fmin(rules->budget, fmax(grid_extent(grid, X), grid_extent(grid, Y))) / 4;
    double least = fmin(waters_width(rules->waters), most) / 2;
    return least * pow(most / least, random_uniform(random));
}

Stop propose_stop(const Rules *rules, Random *random)
{
    const Grid *grid = rules->waters.grid;
    double drawn = random_uniform(random) * rules->appeal[grid->cells - 1];
    size_t low = 0;
    for (size_t high = grid->cells - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (rules->appeal[middle] > drawn)
            high = middle;
        else
            low = middle + 1;
    }
    int index[AXES], reach = 1 + grid->n[Z] / 3;
    grid_index(grid, low, index);
    Stop stop = {.top = clamp_layer(grid, index[Z] - pick(random, reach)),
                 .bottom = clamp_layer(grid, index[Z] + pick(random, reach))};
    grid_cell_centre(grid, low, stop.point);
    for (int axis = X; axis <= Y; axis++)
        stop.point[axis] +=
            (random_uniform(random) - 0.5) * (1 - 2 * MARGIN) * grid_width(grid, axis, index[axis]);
    return stop;
}

Stop propose_next(const Rules *rules, const Itinerary *itinerary, Random *random)
{
    if (pick(random, 2))
        return propose_stop(rules, random);
    Stop stop = itinerary->stop[itinerary->count - 1];
    displace(rules, 2 * any_size(rules, random), &stop, random);
    return stop;
}

/* The changes. Each is given a stop that is free to move, or a stop with a leg before it. */

typedef void Change(const Rules *rules, Itinerary *itinerary, int n, Random *random);

static int last_free(const Rules *rules, const Itinerary *itinerary)
{
    return itinerary->count - 1 - rules->fixed_finish;
}

static void move_stop(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    displace(rules, any_size(rules, random), &itinerary->stop[n], random);
}

static void replace_stop(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    Stop drawn = propose_stop(rules, random);
    memcpy(itinerary->stop[n].point, drawn.point, sizeof drawn.point);
}

static void change_depth(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    Stop *stop = &itinerary->stop[n];
    int layer = stop->top - 1 + pick(random, stop->bottom - stop->top + 3);
    stop->point[Z] = grid_centre(rules->waters.grid, Z, clamp_layer(rules->waters.grid, layer));
}

static void remove_stop(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    (void)rules;
    (void)random;
    if (itinerary->count > 1)
        memmove(&itinerary->stop[n], &itinerary->stop[n + 1], (--itinerary->count - n) * sizeof(Stop));
}

/* Takes the stops from n to another in the opposite order. The legs between them keep their bands. */
static void reverse_stops(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    int other = n + pick(random, last_free(rules, itinerary) - n + 1);
    Itinerary old = *itinerary;
    for (int k = n; k <= other; k++) {
        itinerary->stop[k] = old.stop[k == n ? n : n + other + 1 - k];
        memcpy(itinerary->stop[k].point, old.stop[n + other - k].point, sizeof old.stop[k].point);
    }
}

static void insert_stop(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    if (itinerary->count >= rules->most_stops)
        return;
    Stop *stop = &itinerary->stop[n];
    memmove(stop + 1, stop, (itinerary->count++ - n) * sizeof *stop);
    if (pick(random, 3) == 0) {
        *stop = propose_stop(rules, random);
        return;
    }
    leg_point(stop[-1].point, stop[1].point, 0.2 + 0.6 * random_uniform(random), stop->point);
    move_stop(rules, itinerary, n, random);
}

static void change_band(const Rules *rules, Itinerary *itinerary, int n, Random *random)
{
    Stop *stop = &itinerary->stop[n], band = *stop;
    switch (pick(random, 6)) {
    case 0:
        band = propose_stop(rules, random);
        break;
    case 1:
        band = itinerary->stop[pick(random, itinerary->count)];
        break;
    default:
        band.top += pick(random, 3) - 1;
        band.bottom += pick(random, 3) - 1;
    }
    stop->top = clamp_layer(rules->waters.grid, band.top < band.bottom ? band.top : band.bottom);
    stop->bottom = clamp_layer(rules->waters.grid, band.top < band.bottom ? band.bottom : band.top);
}

bool propose_change(const Rules *rules, Itinerary *itinerary, Random *random)
{
    static const struct {
        Change *make;
        int percent;
        bool of_leg;
    } changes[] = {
        {move_stop, 40, false},   {replace_stop, 4, false},  {change_depth, 6, false},
        {remove_stop, 10, false}, {reverse_stops, 8, false}, {insert_stop, 14, true},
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

/* The length is convex in the stop's place, so a share of the way to the chord saves at least that share of
 * the detour. */
void propose_shortcut(Itinerary *itinerary, double excess, Random *random)
{
    if (itinerary->count < 3)
        return;
    Stop *stop = &itinerary->stop[1 + pick(random, itinerary->count - 2)];
    double before = leg_length(stop[-1].point, stop->point), after = leg_length(stop->point, stop[1].point);
    double detour = before + after - leg_length(stop[-1].point, stop[1].point), chord[AXES];
    if (detour <= 0)
        return;
    leg_point(stop[-1].point, stop[1].point, before / (before + after), chord);
    chord[Z] = stop->point[Z];
    leg_point(stop->point, chord, fmin(1, 1.01 * excess / detour), stop->point);
}
