/* Simulated annealing of itineraries, valued by the belief's leading modes. Several chains run side by side,
 * and after each round in the later part the worst gives way to a copy of the best. */
#include "mission/plan.h"

#include <math.h>
#include <stdlib.h>

#include "core/parallel.h"
#include "core/text.h"
#include "infer/belief/condition.h"
#include "mission/assess.h"
#include "mission/chain.h"
#include "mission/first.h"
#include "mission/region.h"

enum {
    CHAINS = 6,
    ROUNDS = 20,
    FEWEST_MODES = 48,
    MOST_MODES = 160,
    MOST_MODES_IN_EPOCHS = 96, /* each further epoch costs the inverse of a matrix of that size */
    CURRENT_SAMPLES = 64,      /* in the time that a route leaves unused; more than a tide has frames there */
};

/* The temperature falls between these shares of a chain's best gain for each vehicle. */
#define HOT 0.008
#define COLD 0.0002

/* Changes that a chain tries for each column's width in a vehicle's budget, and the most for one vehicle. */
#define STEPS_PER_COLUMN 30
#define MOST_STEPS 6000

/* A route that takes less than this share of its time is owed a reason. */
#define MOSTLY_SPENT 0.9

typedef struct {
    const Mission *mission;
    size_t vehicles;
    Chain chains[CHAINS];
    bool *counted; /* of each column: whether it is in the goal */
    int round;
    double stop;          /* the wall clock at which the search ends */
    double sweep_seconds; /* what that leaves for each sweep of this round */
    Arena arena;
} Annealing;

static double temperature_of(int round)
{
    return HOT * pow(COLD / HOT, (double)round / ROUNDS);
}

static Status run_round(Context *ctx, void *shared, size_t index)
{
    Annealing *search = shared;
    const Mission *mission = search->mission;
    for (size_t n = 0; n < search->vehicles && wall_clock() < search->stop; n++) {
        double steps = fmin(STEPS_PER_COLUMN * (sortie_columns(&mission->sortie[n]) + 10), MOST_STEPS);
        TRY(chain_sweep(ctx, &search->chains[index], n,
                        (Sweep){.steps = (int)ceil(mission->effort * steps / ROUNDS),
                                .hot = temperature_of(search->round),
                                .cold = temperature_of(search->round + 1),
                                .seconds = search->sweep_seconds}));
    }
    return OK;
}

/* The chain whose best is best, or with a sign of -1 worst. */
static Chain *extreme_chain(Annealing *search, double sign)
{
    Chain *found = search->chains;
    for (Chain *chain = found + 1; chain < search->chains + CHAINS; chain++)
        found = sign * chain->best_gain > sign * found->best_gain ? chain : found;
    return found;
}

static Status anneal(Context *ctx, Annealing *search)
{
    double sweeps_in_turn = ceil((double)CHAINS / ctx->threads) * (double)search->vehicles;
    for (search->round = 0; search->round < ROUNDS; search->round++) {
        search->sweep_seconds = (search->stop - wall_clock()) / ((ROUNDS - search->round) * sweeps_in_turn);
        TRY(parallel_for(ctx, CHAINS, run_round, search));
        if (search->round >= ROUNDS / 2 && search->sweep_seconds > 0)
            TRY(chain_copy_best(ctx, extreme_chain(search, -1), extreme_chain(search, 1)));
        TRY(report(ctx, (Progress){.task = "plan", .done = search->round + 1, .total = ROUNDS}));
    }
    return OK;
}

/* Says which vehicle a failure is about, if there are several. */
static Status of_vehicle(Context *ctx, const Annealing *search, size_t vehicle, Status status)
{
    if (search->vehicles == 1 || (status != BAD_INPUT && status != UNREACHABLE))
        return status;
    return fail(ctx, status, "vehicle %zu: %s", vehicle + 1, ctx->message);
}

/* Gives a member obstacles of its own. After a failure it has those or none. */
static Status copy_obstacles(Context *ctx, Limits *limits)
{
    const Obstacles *obstacles = limits->obstacles, *within = limits->within;
    limits->obstacles = limits->within = NULL;
    if ((obstacles && !(limits->obstacles = obstacles_copy(ctx, obstacles))) ||
        (within && !(limits->within = obstacles_copy(ctx, within))))
        return ctx->status;
    return check_interrupt(ctx);
}

/* Gives every chain the rules and the first itinerary of each vehicle. This is where bad input fails. */
static Status add_members(Context *ctx, Annealing *search)
{
    const Grid *grid = search->mission->sortie->limits.grid;
    search->counted = TAKE(ctx, &search->arena, bool, grid->cells / grid->n[Z]);
    for (Chain *chain = search->chains; chain < search->chains + CHAINS; chain++)
        *chain = (Chain){.vehicles = search->vehicles,
                         .member = TAKE(ctx, &search->arena, Member, search->vehicles),
                         .leg = TAKE(ctx, &search->arena, Leg, MOST_LEGS),
                         .best_gain = -INFINITY};
    TRY(search->arena.status);
    for (size_t n = 0; n < search->vehicles; n++) {
        const Sortie *sortie = &search->mission->sortie[n];
        Member first = {.sortie = sortie, .rules = sortie_rules(sortie)};
        TRY(of_vehicle(ctx, search, n, region_mark(ctx, grid, sortie->region, search->counted)));
        TRY(of_vehicle(ctx, search, n, first_itinerary(ctx, sortie, &first.rules, &first.present)));
        for (Chain *chain = search->chains; chain < search->chains + CHAINS; chain++) {
            chain->member[n] = first;
            TRY(copy_obstacles(ctx, &chain->member[n].rules.constraints.limits));
        }
    }
    return OK;
}

/* Takes the route `from`, or else chooses a start that is left open. False if there is a `from` and it is of
 * no use. */
static bool choose_start(Member *member, Random *random)
{
    const Sortie *sortie = member->sortie;
    Itinerary given;
    bool usable = sortie->from.count > 0 && given_itinerary(sortie, &member->rules, &given, random);
    if (usable)
        member->present = given;
    else if (!sortie->start && sortie->limits.via.count == 0)
        member->present.station[0] = propose_station(&member->rules, random);
    return usable || sortie->from.count == 0;
}

static Status start_chains(Context *ctx, Annealing *search, const Modes *modes, Epochs epochs)
{
    for (size_t n = 0; n < search->vehicles; n++) {
        const double *weights = sortie_weights(ctx, &search->mission->sortie[n], modes, &search->arena);
        TRY(search->arena.status);
        TRY(check_interrupt(ctx));
        for (Chain *chain = search->chains; chain < search->chains + CHAINS; chain++)
            chain->member[n].rules.weights = weights;
    }
    for (int n = 0; n < CHAINS; n++) {
        Chain *chain = &search->chains[n];
        chain->random = random_stream(search->mission->seed, RANDOM_SEARCH, n);
        TRY(surrogate_init(ctx, &chain->surrogate, modes, epochs, &search->arena));
        for (Member *member = chain->member; member < chain->member + search->vehicles; member++)
            if (!choose_start(member, &chain->random) && n == 0)
                warning(ctx, "the route given as from cannot be fitted to the limits, so the search starts "
                             "without it");
        Status status = chain_begin(ctx, chain);
        TRY(status == UNREACHABLE && n > 0 ? chain_copy_best(ctx, chain, search->chains) : status);
    }
    return OK;
}

/* Says so if a route ends early where the current then outruns the vehicle. */
static void warn_of_current(Context *ctx, const Sortie *sortie, const double end[AXES], double seconds)
{
    double strongest = 0, left = 60 * sortie->minutes - seconds;
    for (int n = 0; n <= CURRENT_SAMPLES; n++) {
        double current = current_speed(&sortie->vehicle, end, seconds + left * n / CURRENT_SAMPLES);
        strongest = isfinite(current) ? fmax(strongest, current) : strongest;
    }
    if (strongest >= sortie->vehicle.speed)
        warning(
            ctx,
            "a route takes only %.3g of its %g minutes, and the current where it ends then reaches %.3g m/s, "
            "as fast as the vehicle or faster; raise the speed, or depart at another time",
            seconds / 60, sortie->minutes, strongest);
}

static Status count_legs(Context *ctx, const Member *member, size_t *total)
{
    const Sortie *sortie = member->sortie;
    Trace whole = {0};
    bool sound = sortie_follow(&member->rules, &member->best, &whole);
    double spent = whole.clock.seconds / (60 * sortie->minutes);
    if (sound && spent < MOSTLY_SPENT)
        warn_of_current(ctx, sortie, member->best.station[member->best.count - 1].point, whole.clock.seconds);
    if ((member->best.count == MOST_STATIONS || whole.legs == member->rules.constraints.most_legs) &&
        spent < MOSTLY_SPENT)
        warning(ctx,
                "this plan may have at most %d legs on the map, and these take %.2g%% of the time; plan it "
                "in parts",
                whole.legs, 100 * spent);
    *total += (size_t)whole.legs;
    if (sound && whole.legs > 0)
        return OK;
    char limits[320] = "";
    limits_describe(&sortie->limits, limits, sizeof limits);
    bool surfaces = isfinite(sortie->limits.surface_every);
    if (surfaces)
        text_append(limits, sizeof limits, ", with a surface_every of %g", sortie->limits.surface_every / 60);
    return fail(ctx, surfaces ? UNREACHABLE : BAD_INPUT,
                "no route from the start teaches anything in that time%s; try more minutes%s", limits,
                *limits ? ", or ease the limits" : "");
}

static PlannedRoute *lay_routes(Context *ctx, Annealing *search)
{
    const Member *member = extreme_chain(search, 1)->member;
    size_t total = 0;
    for (size_t n = 0; n < search->vehicles; n++)
        if (of_vehicle(ctx, search, n, count_legs(ctx, &member[n], &total)) != OK)
            return NULL;
    PlannedRoute *routes = allocate(ctx, 1, search->vehicles * sizeof *routes + total * sizeof(Leg));
    for (size_t n = 0; routes && n < search->vehicles; n++) {
        Trace trace = {.leg = n == 0 ? (Leg *)(routes + search->vehicles)
                                     : routes[n - 1].leg + routes[n - 1].count};
        itinerary_follow(&member[n].rules.constraints, &member[n].best, &trace);
        routes[n] = (PlannedRoute){(size_t)trace.legs, trace.leg};
    }
    return routes;
}

/* Finds the modes of the belief about the time when the last vehicle's minutes are up. */
static Status find_goal(Context *ctx, Annealing *search, Belief *belief, Modes *modes, Epochs *epochs)
{
    const Mission *mission = search->mission;
    double first = NAN, end = NAN, columns = 0;
    for (const Sortie *sortie = mission->sortie; sortie < mission->sortie + mission->count; sortie++) {
        first = fmin(first, departure(belief, &sortie->vehicle));
        end = fmax(end, departure(belief, &sortie->vehicle) + 60 * sortie->minutes);
        columns += sortie_columns(sortie);
    }
    bool moving = belief_moves(belief) && !isnan(end);
    for (Chain *chain = search->chains; chain < search->chains + CHAINS && moving; chain++)
        for (size_t n = 0; n < mission->count; n++)
            chain->member[n].horizon = end - departure(belief, &mission->sortie[n].vehicle);
    *epochs = moving ? epochs_over(end - first, belief_memory(belief)) : epochs_over(0, INFINITY);
    double most =
        fmin(fmax(2 * columns, FEWEST_MODES), epochs->count > 1 ? MOST_MODES_IN_EPOCHS : MOST_MODES);
    Belief *later = NULL;
    belief_check_time(ctx, belief, end);
    if (moving && !(later = belief_at(ctx, belief, end)))
        return ctx->status;
    Status status =
        modes_find(ctx, later ? later : belief, mission->threshold, search->counted, (size_t)most, modes);
    belief_free(later);
    return status;
}

PlannedRoute *plan(Context *ctx, Belief *belief, const Mission *mission)
{
    Annealing search = {.mission = mission,
                        .vehicles = mission->count,
                        .stop = mission->max_seconds > 0 ? wall_clock() + mission->max_seconds : INFINITY};
    Modes modes = {0};
    Epochs epochs;
    PlannedRoute *routes = NULL;
    if (add_members(ctx, &search) == OK && report(ctx, (Progress){.task = "plan", .total = ROUNDS}) == OK &&
        find_goal(ctx, &search, belief, &modes, &epochs) == OK &&
        start_chains(ctx, &search, &modes, epochs) == OK && anneal(ctx, &search) == OK)
        routes = lay_routes(ctx, &search);
    for (Chain *chain = search.chains; chain < search.chains + CHAINS; chain++)
        chain_release(chain);
    arena_free(&modes.arena);
    arena_free(&search.arena);
    return routes;
}
