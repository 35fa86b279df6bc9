/* Simulated annealing of itineraries, valued by the belief's leading modes. Several chains run side by side,
 * and after each round in the later part the worst gives way to a copy of the best. A chain holds an
 * itinerary for each vehicle, changes them in turn, and values them together. */
#include "mission/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"
#include "infer/belief/condition.h"
#include "mission/assess.h"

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

/* The share of the gain that a full count of stations costs, to keep out those that gain nothing. */
#define TOLL 0.01

/* A route that takes less than this share of its time is owed a reason. */
#define MOSTLY_SPENT 0.9

/* One vehicle in one chain. */
typedef struct {
    Rules rules; /* with a copy of the obstacles */
    Itinerary present, best;
} Member;

typedef struct {
    Member *member;
    double gain, best_gain;
    Surrogate surrogate;
    Random random;
} Chain;

typedef struct {
    const Mission *mission;
    size_t vehicles;
    double *horizon; /* of each vehicle: the seconds from its departure to the time of the goal */
    Chain chains[CHAINS];
    int round, steps; /* the latter in each round */
    Arena arena;
} Annealing;

/* The gain of a chain's itineraries, with a trial in place of one vehicle's unless that is NULL. */
static double value(const Annealing *search, Chain *chain, size_t vehicle, const Itinerary *trial)
{
    double stations = 0, most_stations = 0;
    surrogate_begin(&chain->surrogate);
    for (size_t n = 0; n < search->vehicles; n++) {
        const Member *member = &chain->member[n];
        const Itinerary *itinerary = trial && n == vehicle ? trial : &member->present;
        Trace trace = {.surrogate = &chain->surrogate, .horizon = search->horizon[n]};
        itinerary_follow(&member->rules.waters, itinerary, &trace);
        stations += itinerary->count;
        most_stations += member->rules.most_stations;
    }
    return surrogate_gain(&chain->surrogate) * (1 - TOLL * stations / most_stations);
}

/* Makes the latest value the chain's own. */
static void settle(const Annealing *search, Chain *chain, double gain)
{
    surrogate_keep(&chain->surrogate);
    chain->gain = gain;
    if (gain < chain->best_gain)
        return;
    chain->best_gain = gain;
    for (size_t n = 0; n < search->vehicles; n++)
        chain->member[n].best = chain->member[n].present;
}

static Status run_round(Context *ctx, void *shared, size_t index)
{
    Annealing *search = shared;
    Chain *chain = &search->chains[index];
    for (int step = 0; step < search->steps; step++) {
        TRY(check_interrupt(ctx));
        size_t vehicle = ((size_t)search->round * search->steps + step) % search->vehicles;
        Member *member = &chain->member[vehicle];
        Itinerary trial = member->present;
        if (!sortie_change(&member->rules, &trial, &chain->random))
            continue;
        double progress = (search->round + (double)step / search->steps) / ROUNDS;
        double temperature = chain->best_gain / (double)search->vehicles * HOT * pow(COLD / HOT, progress);
        double least = chain->gain + temperature * log(1 - random_uniform(&chain->random));
        double gain = value(search, chain, vehicle, &trial);
        if (gain >= least) {
            member->present = trial;
            settle(search, chain, gain);
        }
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
    for (search->round = 0; search->round < ROUNDS; search->round++) {
        TRY(parallel_for(ctx, CHAINS, run_round, search));
        if (search->round >= ROUNDS / 2) {
            Chain *best = extreme_chain(search, 1), *worst = extreme_chain(search, -1);
            for (size_t n = 0; n < search->vehicles; n++)
                worst->member[n].present = best->member[n].best;
            settle(search, worst, value(search, worst, 0, NULL));
        }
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

/* Gives every chain the rules and the first itinerary of each vehicle. This is where bad input fails. */
static Status add_members(Context *ctx, Annealing *search)
{
    for (Chain *chain = search->chains; chain < search->chains + CHAINS; chain++)
        chain->member = TAKE(ctx, &search->arena, Member, search->vehicles);
    TRY(search->arena.status);
    for (size_t n = 0; n < search->vehicles; n++) {
        const Sortie *sortie = &search->mission->sortie[n];
        Member first = {.rules = sortie_rules(sortie)};
        TRY(of_vehicle(ctx, search, n, sortie_begin(ctx, sortie, &first.rules, &first.present)));
        for (Chain *chain = search->chains; chain < search->chains + CHAINS; chain++) {
            chain->member[n] = first;
            Obstacles **own = &chain->member[n].rules.waters.limits.obstacles;
            if (*own && !(*own = obstacles_copy(ctx, *own)))
                return ctx->status;
        }
    }
    return OK;
}

static Status start_chains(Context *ctx, Annealing *search, const Modes *modes, Epochs epochs)
{
    for (size_t n = 0; n < search->vehicles; n++) {
        const double *appeal = sortie_appeal(ctx, &search->mission->sortie[n], modes, &search->arena);
        TRY(search->arena.status);
        for (Chain *chain = search->chains; chain < search->chains + CHAINS; chain++)
            chain->member[n].rules.appeal = appeal;
    }
    for (int n = 0; n < CHAINS; n++) {
        Chain *chain = &search->chains[n];
        chain->random = random_stream(search->mission->seed, RANDOM_SEARCH, n);
        chain->best_gain = -INFINITY;
        TRY(surrogate_init(ctx, &chain->surrogate, modes, epochs, &search->arena));
        for (Member *member = chain->member; member < chain->member + search->vehicles; member++)
            if (!member->rules.fixed_start)
                member->present.station[0] = propose_station(&member->rules, &chain->random);
        settle(search, chain, value(search, chain, 0, NULL));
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

static Status count_waypoints(Context *ctx, const Member *member, const Sortie *sortie, size_t *total)
{
    Path counted = {0};
    Trace whole = {.path = &counted};
    bool sound = itinerary_follow(&member->rules.waters, &member->best, &whole);
    double spent = whole.clock.seconds / (60 * sortie->minutes);
    if (sound && spent < MOSTLY_SPENT)
        warn_of_current(ctx, sortie, member->best.station[member->best.count - 1].point, whole.clock.seconds);
    if (member->best.count == MOST_STATIONS && spent < MOSTLY_SPENT)
        warning(ctx,
                "a plan has at most %d legs on the map, and these take %.2g%% of the time; plan it in parts",
                MOST_STATIONS - 1, 100 * spent);
    *total += counted.count;
    if (sound && counted.count >= 2)
        return OK;
    return fail(ctx, BAD_INPUT, "no route from the start teaches anything in that time; try more minutes%s",
                sortie->limits.obstacles || sortie->limits.altitude > 0 ? ", or ease the limits" : "");
}

static Path *lay_paths(Context *ctx, Annealing *search)
{
    const Member *member = extreme_chain(search, 1)->member;
    size_t total = 0;
    for (size_t n = 0; n < search->vehicles; n++)
        if (of_vehicle(ctx, search, n,
                       count_waypoints(ctx, &member[n], &search->mission->sortie[n], &total)) != OK)
            return NULL;
    Path *paths = allocate(ctx, 1, search->vehicles * sizeof *paths + total * sizeof *paths->point);
    for (size_t n = 0; paths && n < search->vehicles; n++) {
        paths[n].point =
            n == 0 ? (double(*)[AXES])(paths + search->vehicles) : paths[n - 1].point + paths[n - 1].count;
        itinerary_follow(&member[n].rules.waters, &member[n].best, &(Trace){.path = &paths[n]});
    }
    return paths;
}

/* Finds the modes of the belief about the time when the last vehicle's minutes are up. */
static Status find_goal(Context *ctx, Annealing *search, Belief *belief, Modes *modes, Epochs *epochs)
{
    const Mission *mission = search->mission;
    double first = NAN, end = NAN, columns = 0, steps = 0;
    for (const Sortie *sortie = mission->sortie; sortie < mission->sortie + mission->count; sortie++) {
        first = fmin(first, departure(belief, &sortie->vehicle));
        end = fmax(end, departure(belief, &sortie->vehicle) + 60 * sortie->minutes);
        columns += sortie_columns(sortie);
        steps += fmin(STEPS_PER_COLUMN * (sortie_columns(sortie) + 10), MOST_STEPS);
    }
    search->steps = (int)ceil(mission->effort * steps / ROUNDS);
    search->horizon = TAKE(ctx, &search->arena, double, mission->count);
    TRY(search->arena.status);
    bool moving = belief_moves(belief) && !isnan(end);
    for (size_t n = 0; n < mission->count && moving; n++)
        search->horizon[n] = end - departure(belief, &mission->sortie[n].vehicle);
    *epochs = moving ? epochs_over(end - first, belief_memory(belief)) : epochs_over(0, INFINITY);
    double most =
        fmin(fmax(2 * columns, FEWEST_MODES), epochs->count > 1 ? MOST_MODES_IN_EPOCHS : MOST_MODES);
    Belief *later = NULL;
    belief_check_time(ctx, belief, end);
    if (moving && !(later = belief_at(ctx, belief, end)))
        return ctx->status;
    Status status = modes_find(ctx, later ? later : belief, mission->threshold, (size_t)most, modes);
    belief_free(later);
    return status;
}

Path *plan(Context *ctx, Belief *belief, const Mission *mission)
{
    Annealing search = {.mission = mission, .vehicles = mission->count};
    Modes modes = {0};
    Epochs epochs;
    Path *paths = NULL;
    if (add_members(ctx, &search) == OK && report(ctx, (Progress){.task = "plan", .total = ROUNDS}) == OK &&
        find_goal(ctx, &search, belief, &modes, &epochs) == OK &&
        start_chains(ctx, &search, &modes, epochs) == OK && anneal(ctx, &search) == OK)
        paths = lay_paths(ctx, &search);
    for (Chain *chain = search.chains; chain < search.chains + CHAINS; chain++)
        for (size_t n = 0; chain->member && n < search.vehicles; n++)
            obstacles_free(chain->member[n].rules.waters.limits.obstacles);
    arena_free(&modes.arena);
    arena_free(&search.arena);
    return paths;
}
