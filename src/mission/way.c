/* The earliest arrival at each node of a mesh, by relaxing from a queue; then the way is pulled taut. The
 * nodes are the grid's cells or, to get through a gap that holds no cell's centre, parts of them. */
#include "mission/way.h"

#include <math.h>
#include <string.h>

/* Of the finer mesh. A search that finds no way visits every node, and should still be quick. */
enum { MOST_FINE_NODES = 40000, MOST_PARTS = 16 };

typedef struct {
    const Constraints *constraints;
    const double *start, *finish;
    int parts;        /* of a column, along x and along y */
    int n[AXES];      /* the nodes along each axis; the layers are the grid's upper ones */
    size_t nodes;     /* numbered as cells are */
    size_t first;     /* the start's node */
    double slope;     /* of the steps between nodes */
    double top_speed; /* over the ground */
    double *arrival;
    size_t *previous;

    size_t *queue, head, waiting; /* a ring, which holds no node twice */
    bool *queued;
} WaySearch;

static size_t node_at(const WaySearch *search, const int index[AXES])
{
    return ((size_t)index[Y] * search->n[X] + index[X]) * search->n[Z] + index[Z];
}

static void index_of(const WaySearch *search, size_t node, int index[AXES])
{
    index[X] = (int)(node / search->n[Z] % search->n[X]);
    index[Y] = (int)(node / search->n[Z] / search->n[X]);
    index[Z] = (int)(node % search->n[Z]);
}

/* A node's point is a little off its centre, so that no diagonal slips between two corners of land. */
static void point_of(const WaySearch *search, size_t node, double point[AXES])
{
    static const double share[] = {0.513, 0.507};
    const Grid *grid = search->constraints->limits.grid;
    int index[AXES];
    index_of(search, node, index);
    for (int axis = X; axis <= Y; axis++) {
        int column = index[axis] / search->parts, part = index[axis] % search->parts;
        point[axis] =
            grid->edges[axis][column] + (part + share[axis]) / search->parts * grid_width(grid, axis, column);
    }
    point[Z] = limits_layer_depth(&search->constraints->limits, index[Z]);
    if (search->parts > 1 && index[Z] == 0) /* as shallow as the ends are, to get over a sill */
        point[Z] = fmin(point[Z], fmax(search->start[Z], search->finish[Z]));
    if (node == search->first)
        memcpy(point, search->start, AXES * sizeof *point);
}

static size_t ring_position(const WaySearch *search, size_t after_head)
{
    size_t position = search->head + after_head;
    return position < search->nodes ? position : position - search->nodes;
}

static void set_arrival(WaySearch *search, size_t node, size_t previous, double arrival)
{
    search->arrival[node] = arrival;
    search->previous[node] = previous;
    if (!search->queued[node])
        search->queue[ring_position(search, search->waiting++)] = node;
    search->queued[node] = true;
}

/* When a leg from a node ends, if that is before `latest`; else infinite. */
static double arrival_from(const WaySearch *search, size_t node, const double to[AXES], double latest)
{
    double from[AXES];
    point_of(search, node, from);
    if (search->arrival[node] + leg_length(from, to) / search->top_speed >= latest)
        return INFINITY;
    return leg_arrival(search->constraints, from, to, search->arrival[node], latest);
}

/* Goes in one direction, with step[Z] layers in all, for as few columns as the pitch allows. */
static void relax(WaySearch *search, size_t node, const int step[AXES])
{
    double from[AXES], to[AXES];
    int index[AXES];
    size_t target;
    point_of(search, node, from);
    index_of(search, node, index);
    index[Z] += step[Z];
    do {
        index[X] += step[X];
        index[Y] += step[Y];
        for (int axis = 0; axis < AXES; axis++)
            if (index[axis] < 0 || index[axis] >= search->n[axis])
                return;
        point_of(search, target = node_at(search, index), to);
    } while (fabs(to[Z] - from[Z]) > search->slope * hypot(to[X] - from[X], to[Y] - from[Y]));
    double arrival = arrival_from(search, node, to, (1 - 1e-9) * search->arrival[target]);
    if (isfinite(arrival))
        set_arrival(search, target, node, arrival);
}

/* Finds the node from which a last straight leg arrives earliest, and when that is. */
static Status spread_out(Context *ctx, WaySearch *search, size_t *last, double *earliest)
{
    /* Only where the current differs from place to place can a detour beat a straight leg. */
    bool detours = current_grid(&search->constraints->vehicle->current);
    for (size_t node = 0; node < search->nodes; node++)
        search->arrival[node] = INFINITY;
    set_arrival(search, search->first, search->first, 0);
    while (search->waiting > 0) {
        TRY(check_interrupt(ctx));
        size_t node = search->queue[search->head];
        search->head = ring_position(search, 1);
        search->waiting--;
        search->queued[node] = false;
        double point[AXES], arrival = arrival_from(search, node, search->finish, *earliest);
        if (isfinite(arrival)) {
            *earliest = arrival;
            *last = node;
        }
        point_of(search, node, point);
        if ((isfinite(arrival) && !detours) ||
            search->arrival[node] + leg_length(point, search->finish) / search->top_speed >= *earliest)
            continue;
        for (int n = 0; n < 27; n++)
            if (n / 3 != 4)
                relax(search, node, (int[]){n / 9 - 1, n / 3 % 3 - 1, n % 3 - 1});
    }
    return OK;
}

/* From the finish backwards, each station is the earliest point of the way from which a straight leg gets to
 * the next as soon as the way does. */
static Status pull_taut(Context *ctx, const WaySearch *search, size_t last, double arrival,
                        Itinerary *itinerary)
{
    Station *station = itinerary->station + MOST_STATIONS - 1;
    *station = (Station){.point = {search->finish[X], search->finish[Y], search->finish[Z]}};
    for (bool arrived = false; !arrived; last = search->previous[last]) {
        if (station == itinerary->station)
            return fail(ctx, UNREACHABLE,
                        "the way from the start to the finish has too many turns; plan it in parts");
        for (size_t node = last; node != search->first;) {
            node = search->previous[node];
            last = isfinite(arrival_from(search, node, station->point, (1 + 1e-9) * arrival)) ? node : last;
        }
        *--station = (Station){0};
        point_of(search, last, station->point);
        arrival = search->arrival[last];
        arrived = last == search->first;
    }
    itinerary->count = (int)(itinerary->station + MOST_STATIONS - station);
    memmove(itinerary->station, station, itinerary->count * sizeof *station);
    return OK;
}

/* Leaves the itinerary empty if there is no way on a mesh of so many parts and layers. */
static Status search_mesh(Context *ctx, WaySearch search, int parts, int layers, Itinerary *itinerary)
{
    const Grid *grid = search.constraints->limits.grid;
    int index[AXES];
    grid_locate(grid, search.start, index);
    for (int axis = X; axis <= Y; axis++) {
        double share =
            (search.start[axis] - grid->edges[axis][index[axis]]) / grid_width(grid, axis, index[axis]);
        index[axis] = index[axis] * parts + (int)fmin(share * parts, parts - 1);
        search.n[axis] = grid->n[axis] * parts;
    }
    search.parts = parts;
    search.n[Z] = layers;
    search.nodes = (size_t)search.n[X] * search.n[Y] * layers;
    search.first = node_at(&search, index);
    Arena arena = {0};
    search.arrival = TAKE(ctx, &arena, double, search.nodes);
    search.previous = TAKE(ctx, &arena, size_t, search.nodes);
    search.queue = TAKE(ctx, &arena, size_t, search.nodes);
    search.queued = TAKE(ctx, &arena, bool, search.nodes);
    size_t last = 0;
    double arrival = INFINITY;
    itinerary->count = 0;
    Status status = arena.status;
    if (status == OK && (status = spread_out(ctx, &search, &last, &arrival)) == OK && isfinite(arrival))
        status = pull_taut(ctx, &search, last, arrival, itinerary);
    arena_free(&arena);
    return status;
}

/* The seconds that a way takes. One that is pulled taut meets the tide earlier, so it may prove impossible.
 */
static double duration_of(const Constraints *constraints, const Itinerary *way)
{
    Trace trace = {0};
    return way->count > 0 && itinerary_follow(constraints, way, &trace) ? trace.clock.seconds : INFINITY;
}

Status way_between(Context *ctx, const Constraints *constraints, const double start[AXES],
                   const double finish[AXES], double seconds, Itinerary *way)
{
    /* A current that is slower than the vehicle at most doubles its speed over the ground. */
    double boost = current_is_still(&constraints->vehicle->current) ? 1 : 2;
    WaySearch search = {constraints, start, finish, .slope = constraints->slope / boost,
                        .top_speed = boost * constraints->vehicle->speed};
    const Grid *grid = constraints->limits.grid;
    TRY(search_mesh(ctx, search, 1, grid->n[Z], way));

    int deeper[AXES];
    grid_locate(grid, start[Z] > finish[Z] ? start : finish, deeper);
    double coarse = duration_of(constraints, way), nodes = (double)grid->n[X] * grid->n[Y] * (deeper[Z] + 1);
    if (coarse > seconds && (constraints->limits.obstacles || constraints->limits.within ||
                             constraints->limits.altitude > 0 || grid->safe)) {
        Itinerary finer;
        int parts = (int)fmin(fmax(sqrt(MOST_FINE_NODES / nodes), 2), MOST_PARTS);
        TRY(search_mesh(ctx, search, parts, deeper[Z] + 1, &finer));
        if (duration_of(constraints, &finer) < coarse)
            *way = finer;
    }
    if (isinf(duration_of(constraints, way)))
        way->count = 0;
    return OK;
}
