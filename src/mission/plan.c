/* Simulated annealing of itineraries, valued by the belief's leading modes. Several chains run side by side,
 * and after each round in the later part the worst gives way to a copy of the best. */
#include "mission/plan.h"

#include <math.h>
#include <string.h>

#include "core/parallel.h"
#include "mission/propose.h"
#include "mission/surrogate.h"

enum {
    CHAINS = 6,
    ROUNDS = 20,
    FEWEST_MODES = 48,
    MOST_MODES = 160,
    TRIES = 12, /* to fill the budget, or to get within it */
};

/* The temperature falls between these shares of a chain's best gain. */
#define HOT 0.008
#define COLD 0.0002

/* Changes that a chain tries for each column's width in the budget, and the most in all. */
#define STEPS_PER_COLUMN 30
#define MOST_STEPS 6000

/* A long route swings less often, so that its waypoints stay about this few. */
#define MOST_SWINGS 2000

typedef struct {
    Itinerary present, best;
    double gain, best_gain;
    Surrogate surrogate;
    Random random;
} Chain;

typedef struct {
    Rules rules;
    const Lattice *lattice;
    Chain *chains;
    int round, steps; /* the latter in each round */
} Annealing;

/* What following an itinerary does. Either of the first two may be NULL. */
typedef struct {
    Surrogate *surrogate; /* is given the visits */
    Path *path;           /* counts the waypoints, and takes them if it has room */
    double length;
    int stations; /* how many are reached or headed for */
    size_t cell;  /* the latest */
} Trace;

static void add_waypoint(Path *path, const double point[AXES])
{
    if (path && path->point)
        memcpy(path->point[path->count], point, sizeof *path->point);
    if (path)
        path->count++;
}

static bool follow_leg(const Annealing *search, const double from[AXES], const double to[AXES], Trace *trace)
{
    const Grid *grid = search->rules.waters.grid;
    Walk walk;
    bool wet = walk_begin(&walk, grid, from, to);
    while (wet && walk_step(&walk)) {
        wet = grid->wet[walk.cell];
        if (wet && trace->surrogate && walk.cell != trace->cell)
            surrogate_visit(trace->surrogate, search->lattice->node[walk.cell]);
        trace->cell = walk.cell;
    }
    add_waypoint(trace->path, to);
    return wet;
}

/* False if the itinerary is too steep or leaves the water. Without a finish it ends where the budget does. */
static bool follow(const Annealing *search, const Itinerary *itinerary, Trace *trace)
{
    double limit = search->rules.fixed_finish ? INFINITY : search->rules.budget, from[AXES], to[AXES];
    if (trace->surrogate)
        surrogate_begin(trace->surrogate);
    add_waypoint(trace->path, itinerary->station[0].point);
    trace->length = 0;
    trace->cell = SIZE_MAX;
    for (trace->stations = 1; trace->stations < itinerary->count && trace->length < limit;
         trace->stations++) {
        Transect transect;
        const Station *next = &itinerary->station[trace->stations];
        if (!transect_between(search->rules.waters, next - 1, next, &transect))
            return false;
        for (int n = 0; n <= transect.turns && transect.length > 0 && trace->length < limit; n++) {
            transect_point(&transect, n, from);
            transect_point(&transect, n + 1, to);
            double length = leg_length(from, to);
            if (trace->length + length > limit)
                leg_point(from, to, (limit - trace->length) / length, to);
            trace->length += length;
            if (!follow_leg(search, from, to, trace))
                return false;
        }
    }
    return true;
}

/* Cuts corners until an itinerary with a finish is within the budget. */
static bool shorten(const Annealing *search, Itinerary *itinerary, Random *random)
{
    Trace trace = {0};
    for (int tries = 0; tries < TRIES && follow(search, itinerary, &trace); tries++) {
        if (trace.length <= search->rules.budget)
            return true;
        propose_shortcut(itinerary, trace.length - search->rules.budget, random);
    }
    return false;
}

/* Drops the stations that the budget does not reach, or adds some until it is spent. */
static bool fill(const Annealing *search, Itinerary *itinerary, Random *random)
{
    Trace trace = {0}, longer = {0};
    if (!follow(search, itinerary, &trace))
        return false;
    for (int failures = 0;
         failures < TRIES && trace.length < search->rules.budget && itinerary->count < MOST_STATIONS;) {
        itinerary->station[itinerary->count] = propose_next(&search->rules, itinerary, random);
        itinerary->count++;
        if (follow(search, itinerary, &longer)) {
            trace = longer;
        } else {
            itinerary->count--;
            failures++;
        }
    }
    itinerary->count = trace.stations;
    return true;
}

/* Moves the chain to an itinerary that can be flown, if that gains at least so much. */
static void consider(const Annealing *search, Chain *chain, const Itinerary *itinerary, double least)
{
    follow(search, itinerary, &(Trace){.surrogate = &chain->surrogate});
    /* A light toll on each station keeps out those that gain nothing. */
    double gain =
        surrogate_gain(&chain->surrogate) * (1 - 0.01 * itinerary->count / search->rules.most_stations);
    if (gain < least)
        return;
    surrogate_keep(&chain->surrogate);
    chain->present = *itinerary;
    chain->gain = gain;
    if (gain >= chain->best_gain) {
        chain->best = *itinerary;
        chain->best_gain = gain;
    }
}

static Status run_round(Context *ctx, void *shared, size_t index)
{
    const Annealing *search = shared;
    Chain *chain = &search->chains[index];
    for (int step = 0; step < search->steps; step++) {
        TRY(check_interrupt(ctx));
        Itinerary trial = chain->present;
        bool changed = propose_change(&search->rules, &trial, &chain->random);
        if (!(changed || trial.count == 1) ||
            !(search->rules.fixed_finish ? shorten : fill)(search, &trial, &chain->random))
            continue;
        double progress = (search->round + (double)step / search->steps) / ROUNDS;
        double temperature = chain->best_gain * HOT * pow(COLD / HOT, progress);
        consider(search, chain, &trial, chain->gain + temperature * log(1 - random_uniform(&chain->random)));
    }
    return OK;
}

/* The chain whose best is best, or with a sign of -1 worst. */
static Chain *extreme_chain(const Annealing *search, double sign)
{
    Chain *found = search->chains;
    for (Chain *chain = found + 1; chain < search->chains + CHAINS; chain++)
        found = sign * chain->best_gain > sign * found->best_gain ? chain : found;
    return found;
}

static Status anneal(Context *ctx, Annealing *search)
{
    for (search->round = 0; search->round < ROUNDS; search->round++) {
        TRY(parallel_for(ctx, CHAINS, run_round, search));
        if (search->round >= ROUNDS / 2) {
            Itinerary best = extreme_chain(search, 1)->best;
            consider(search, extreme_chain(search, -1), &best, -INFINITY);
        }
        TRY(report(ctx, (Progress){.task = "plan", .done = search->round + 1, .total = ROUNDS}));
    }
    return OK;
}

static Status require_wet(Context *ctx, const Grid *grid, const double *point, const char *what)
{
    int index[AXES];
    if (point && !grid_locate(grid, point, index))
        return fail(ctx, BAD_INPUT, "the %s is outside the grid", what);
    if (point && !grid->wet[grid_cell(grid, index)])
        return fail(ctx, BAD_INPUT, "the %s, {%g, %g, %g}, is on land or under the bed", what, point[X],
                    point[Y], point[Z]);
    return OK;
}

/* What every chain begins with: the start alone, or a short way from it to the finish. */
static Status first_itinerary(Context *ctx, const Annealing *search, const Mission *mission, Itinerary *first)
{
    TRY(require_wet(ctx, search->rules.waters.grid, mission->start, "start"));
    TRY(require_wet(ctx, search->rules.waters.grid, mission->finish, "finish"));
    *first = (Itinerary){.count = 1};
    if (mission->start)
        memcpy(first->station[0].point, mission->start, sizeof first->station[0].point);
    if (!mission->finish)
        return OK;
    Trace trace = {0};
    TRY(itinerary_between(ctx, search->rules.waters, mission->start, mission->finish, first));
    follow(search, first, &trace);
    if (trace.length > search->rules.budget * (1 + 1e-12))
        return fail(ctx, UNREACHABLE,
                    "the way to the finish takes %.4g minutes at %g m/s, and there are only %g",
                    trace.length / mission->speed / 60, mission->speed, mission->minutes);
    return OK;
}

static Status start_chains(Context *ctx, Annealing *search, const Modes *modes, Itinerary *first,
                           uint64_t seed, Arena *scratch)
{
    const Grid *grid = search->rules.waters.grid;
    double *appeal = TAKE(ctx, scratch, double, grid->cells), sum = 0;
    search->rules.appeal = appeal;
    search->chains = TAKE(ctx, scratch, Chain, CHAINS);
    TRY(scratch->status);
    for (size_t cell = 0; cell < grid->cells; cell++) {
        if (grid->wet[cell])
            sum += fmax(modes_single_gain(modes, search->lattice->node[cell]), 1e-200);
        appeal[cell] = sum;
    }
    for (int n = 0; n < CHAINS; n++) {
        Chain *chain = &search->chains[n];
        chain->random = random_stream(seed, RANDOM_SEARCH, n);
        chain->best_gain = -INFINITY;
        TRY(surrogate_init(ctx, &chain->surrogate, modes, scratch));
        if (!search->rules.fixed_start)
            first->station[0] = propose_station(&search->rules, &chain->random);
        consider(search, chain, first, -INFINITY);
    }
    return OK;
}

static Path *lay_path(Context *ctx, const Annealing *search)
{
    const Itinerary *best = &extreme_chain(search, 1)->best;
    Path counted = {0};
    Trace whole = {.path = &counted};
    follow(search, best, &whole);
    if (best->count == MOST_STATIONS && whole.length < 0.9 * search->rules.budget)
        warning(ctx,
                "a plan has at most %d legs on the map, and these take %.2g%% of the time; plan it in parts",
                MOST_STATIONS - 1, 100 * whole.length / search->rules.budget);
    if (counted.count < 2) {
        context_record(ctx, BAD_INPUT,
                       "no route from the start teaches anything in that time; try more minutes");
        return NULL;
    }
    Path *path = allocate(ctx, 1, sizeof *path + counted.count * sizeof *path->point);
    if (path) {
        path->point = (double(*)[AXES])(path + 1);
        follow(search, best, &(Trace){.path = path});
    }
    return path;
}

Path *plan(Context *ctx, const Belief *belief, const Mission *mission)
{
    /* The margins keep rounding from taking a path past either limit. */
    double budget = 60 * mission->minutes * mission->speed * (1 - 1e-13);
    Waters waters = {belief->grid, tan(mission->pitch * M_PI / 180) * (1 - 1e-9),
                     fmax(mission->swing * mission->speed, budget / MOST_SWINGS)};
    double columns = budget / waters_width(waters);
    Annealing search = {
        .rules = {waters, budget, mission->start, mission->finish, (int)fmin(8 + columns / 3, MOST_STATIONS),
                  NULL},
        .lattice = belief->lattice,
        .steps = (int)ceil(mission->effort * fmin(STEPS_PER_COLUMN * (columns + 10), MOST_STEPS) / ROUNDS),
    };
    size_t most_modes = (size_t)fmin(fmax(2 * columns, FEWEST_MODES), MOST_MODES);
    Arena scratch = {0};
    Modes modes = {0};
    Itinerary first;
    Path *path = NULL;
    if (first_itinerary(ctx, &search, mission, &first) == OK &&
        report(ctx, (Progress){.task = "plan", .total = ROUNDS}) == OK &&
        modes_find(ctx, belief, mission->threshold, mission->noise, most_modes, &modes) == OK &&
        start_chains(ctx, &search, &modes, &first, mission->seed, &scratch) == OK &&
        anneal(ctx, &search) == OK)
        path = lay_path(ctx, &search);
    arena_free(&modes.arena);
    arena_free(&scratch);
    return path;
}
