#include "mission/itinerary.h"

#include <math.h>
#include <string.h>

static double run_between(const double from[AXES], const double to[AXES])
{
    return hypot(to[X] - from[X], to[Y] - from[Y]);
}

static bool too_steep(Waters waters, const double from[AXES], const double to[AXES])
{
    return fabs(to[Z] - from[Z]) > waters.slope * run_between(from, to);
}

/* The way up and down from the start of a transect to its turn n, counted from 1. */
static double climb_to_turn(const Transect *transect, int n)
{
    return fabs(transect->depth[0] - transect->from[Z]) +
           (n - 1) * fabs(transect->depth[1] - transect->depth[0]);
}

static double whole_climb(const Transect *transect)
{
    if (transect->turns == 0)
        return fabs(transect->to[Z] - transect->from[Z]);
    return climb_to_turn(transect, transect->turns) +
           fabs(transect->to[Z] - transect->depth[(transect->turns - 1) % 2]);
}

bool transect_between(Waters waters, const Station *from, const Station *to, Transect *transect)
{
    double top = grid_centre(waters.grid, Z, to->top), bottom = grid_centre(waters.grid, Z, to->bottom);
    double run = run_between(from->point, to->point), most = waters.slope * run;
    bool down = from->point[Z] < (top + bottom) / 2;
    *transect =
        (Transect){.from = from->point, .to = to->point, .depth = {down ? bottom : top, down ? top : bottom}};
    if (bottom > top)
        transect->turns = (int)fmax(0, fmin(run / waters.swing - 1, most / (bottom - top) + 1));
    while (transect->turns > 0 &&
           (whole_climb(transect) > most || transect->depth[(transect->turns - 1) % 2] == transect->to[Z]))
        transect->turns--;
    transect->climb = whole_climb(transect);
    transect->length = hypot(run, transect->climb);
    return transect->climb <= most;
}

void transect_point(const Transect *transect, int n, double point[AXES])
{
    if (n == 0 || n > transect->turns) {
        memcpy(point, n == 0 ? transect->from : transect->to, AXES * sizeof *point);
        return;
    }
    leg_point(transect->from, transect->to, climb_to_turn(transect, n) / transect->climb, point);
    point[Z] = transect->depth[(n - 1) % 2];
}

/* The way between two points: the shortest over the wet cells, by relaxing from a queue, straightened. */

typedef struct {
    Waters waters;
    const double *start, *finish;
    size_t first;     /* the start's cell */
    double *distance; /* of each cell from the start */
    size_t *previous;

    size_t *queue, head, waiting; /* a ring, which holds no cell twice */
    bool *queued;
} Search;

static bool can_fly(Waters waters, const double from[AXES], const double to[AXES])
{
    return !too_steep(waters, from, to) && leg_is_wet(waters.grid, from, to);
}

/* A cell's point is a little off its centre, so that no diagonal slips between two corners of land. */
static void point_of(const Search *search, size_t cell, double point[AXES])
{
    int index[AXES];
    grid_index(search->waters.grid, cell, index);
    grid_cell_centre(search->waters.grid, cell, point);
    point[X] += 0.013 * grid_width(search->waters.grid, X, index[X]);
    point[Y] += 0.007 * grid_width(search->waters.grid, Y, index[Y]);
    if (cell == search->first)
        memcpy(point, search->start, AXES * sizeof *point);
}

static size_t ring_position(const Search *search, size_t after_head)
{
    size_t position = search->head + after_head, cells = search->waters.grid->cells;
    return position < cells ? position : position - cells;
}

static void reach(Search *search, size_t cell, size_t previous, double distance)
{
    search->distance[cell] = distance;
    search->previous[cell] = previous;
    if (!search->queued[cell])
        search->queue[ring_position(search, search->waiting++)] = cell;
    search->queued[cell] = true;
}

/* Goes in one direction, with step[Z] layers in all, for as few columns as the pitch allows. */
static void relax(Search *search, size_t cell, const int step[AXES])
{
    const Grid *grid = search->waters.grid;
    double from[AXES], to[AXES];
    int index[AXES];
    size_t target;
    point_of(search, cell, from);
    grid_index(grid, cell, index);
    index[Z] += step[Z];
    do {
        index[X] += step[X];
        index[Y] += step[Y];
        for (int axis = 0; axis < AXES; axis++)
            if (index[axis] < 0 || index[axis] >= grid->n[axis])
                return;
        point_of(search, target = grid_cell(grid, index), to);
    } while (too_steep(search->waters, from, to));
    double distance = search->distance[cell] + leg_length(from, to);
    if (distance < (1 - 1e-9) * search->distance[target] && leg_is_wet(grid, from, to))
        reach(search, target, cell, distance);
}

/* Finds the cell from which a last straight leg makes the shortest way. */
static Status spread_out(Context *ctx, Search *search, size_t *last)
{
    double shortest = INFINITY, point[AXES];
    for (size_t cell = 0; cell < search->waters.grid->cells; cell++)
        search->distance[cell] = INFINITY;
    reach(search, search->first, search->first, 0);
    while (search->waiting > 0) {
        TRY(check_interrupt(ctx));
        size_t cell = search->queue[search->head];
        search->head = ring_position(search, 1);
        search->waiting--;
        search->queued[cell] = false;
        point_of(search, cell, point);
        double at_least = search->distance[cell] + leg_length(point, search->finish);
        if (at_least >= shortest)
            continue;
        if (can_fly(search->waters, point, search->finish)) {
            shortest = at_least;
            *last = cell;
            continue;
        }
        for (int n = 0; n < 27; n++)
            if (n / 3 != 4)
                relax(search, cell, (int[]){n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1});
    }
    if (isinf(shortest))
        return fail(ctx, UNREACHABLE,
                    "no way through water leads from the start to the finish within the pitch limit");
    return OK;
}

/* From the finish backwards, each station is the earliest point of the way that has a clear leg to the next.
 */
static Status straighten(Context *ctx, const Search *search, size_t last, Itinerary *itinerary)
{
    Station *station = itinerary->station + MOST_STATIONS - 1;
    *station = (Station){.point = {search->finish[X], search->finish[Y], search->finish[Z]}};
    for (bool arrived = false; !arrived; last = search->previous[last]) {
        if (station == itinerary->station)
            return fail(ctx, UNREACHABLE,
                        "the way from the start to the finish has too many turns; plan it in parts");
        double point[AXES];
        for (size_t cell = last; cell != search->first;) {
            point_of(search, cell = search->previous[cell], point);
            last = can_fly(search->waters, point, station->point) ? cell : last;
        }
        *--station = (Station){0};
        point_of(search, last, station->point);
        arrived = last == search->first;
    }
    itinerary->count = (int)(itinerary->station + MOST_STATIONS - station);
    memmove(itinerary->station, station, itinerary->count * sizeof *station);
    return OK;
}

Status itinerary_between(Context *ctx, Waters waters, const double start[AXES], const double finish[AXES],
                         Itinerary *itinerary)
{
    int index[AXES];
    grid_locate(waters.grid, start, index);
    Arena arena = {0};
    size_t cells = waters.grid->cells, last = 0;
    Search search = {.waters = waters,
                     .start = start,
                     .finish = finish,
                     .first = grid_cell(waters.grid, index),
                     .distance = TAKE(ctx, &arena, double, cells),
                     .previous = TAKE(ctx, &arena, size_t, cells),
                     .queue = TAKE(ctx, &arena, size_t, cells),
                     .queued = TAKE(ctx, &arena, bool, cells)};
    Status status = arena.status;
    if (status == OK && (status = spread_out(ctx, &search, &last)) == OK)
        status = straighten(ctx, &search, last, itinerary);
    arena_free(&arena);
    return status;
}
