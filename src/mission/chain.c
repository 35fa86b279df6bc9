#include "mission/chain.h"

#include <math.h>
#include <stdlib.h>

/* The share of the gain that a leg for each of the most stations costs, to keep out those that gain little.
 */
#define LEG_COST 0.03

/* Changes for each vehicle, to find first routes that keep apart. */
enum { FIRST_TRIES = 1500 };

/* Metres beyond the separation, against rounding. */
#define SPARE_SEPARATION 1e-6

/* Follows an itinerary of one vehicle, and leaves its trajectory as the chain's trial. */
static Status lay_trial(Context *ctx, Chain *chain, const Member *member, const Itinerary *itinerary,
                        int *legs)
{
    Trace trace = {.leg = chain->leg};
    itinerary_follow(&member->rules.constraints, itinerary, &trace);
    *legs = trace.legs;
    chain->trial.count = 0;
    if (chain->vehicles == 1 || trace.legs == 0)
        return OK;
    const Sortie *sortie = member->sortie;
    Route route = {{.count = legs_waypoints(chain->leg, trace.legs, NULL)}, sortie->vehicle};
    if (!(route.path.point = allocate(ctx, route.path.count, sizeof *route.path.point)))
        return NO_MEMORY;
    legs_waypoints(chain->leg, trace.legs, route.path.point);
    double widest = 0;
    for (size_t n = 0; n < chain->vehicles; n++)
        widest = fmax(widest, chain->member[n].sortie->separation);
    double zone = planned_zone(widest, chain->vehicles);
    Status status =
        trajectory_set(ctx, &chain->trial, &route, sortie->start ? zone : 0, sortie->finish ? zone : 0);
    free(route.path.point);
    return status;
}

/* Makes the trial that was laid last a member's own. */
static void take_trial(Chain *chain, Member *member, const Itinerary *itinerary, int legs)
{
    Trajectory old = member->trajectory;
    member->trajectory = chain->trial;
    chain->trial = old;
    member->present = *itinerary;
    member->legs = legs;
}

static double separation_of(const Member *a, const Member *b)
{
    return fmax(a->sortie->separation, b->sortie->separation);
}

static double seconds_too_near(const Member *member, const Trajectory *trajectory, const Member *other)
{
    double separation = separation_of(member, other);
    if (other == member || separation == 0)
        return 0;
    return conflict_between(trajectory, &other->trajectory,
                            separation + trajectory->error + other->trajectory.error + SPARE_SEPARATION)
        .seconds;
}

/* The same, summed over the other vehicles until it is above `most`. */
static double seconds_in_conflict(const Chain *chain, const Member *member, const Trajectory *trajectory,
                                  double most)
{
    double seconds = 0;
    for (size_t n = 0; n < chain->vehicles && seconds <= most; n++)
        seconds += seconds_too_near(member, trajectory, &chain->member[n]);
    return seconds;
}

/* Adds an itinerary's visits to the surrogate's trial, and gives its legs. */
static int visit(Chain *chain, const Member *member, const Itinerary *itinerary)
{
    Trace trace = {.surrogate = &chain->surrogate, .horizon = member->horizon};
    itinerary_follow(&member->rules.constraints, itinerary, &trace);
    return trace.legs;
}

/* The gain with a trial in place of the itinerary of the vehicle in focus. */
static double value(Chain *chain, const Member *member, const Itinerary *trial)
{
    surrogate_begin(&chain->surrogate);
    double legs = visit(chain, member, trial) - member->legs, most = 0;
    for (size_t n = 0; n < chain->vehicles; n++) {
        legs += chain->member[n].legs;
        most += chain->member[n].rules.most_stations;
    }
    return surrogate_gain(&chain->surrogate) * (1 - LEG_COST * legs / (most + LEG_COST * legs));
}

/* Makes the latest value the chain's own. */
static void settle(Chain *chain, double gain)
{
    surrogate_keep(&chain->surrogate);
    chain->gain = gain;
    if (gain < chain->best_gain)
        return;
    chain->best_gain = gain;
    for (size_t n = 0; n < chain->vehicles; n++)
        chain->member[n].best = chain->member[n].present;
}

/* Fixes the visits of all vehicles but one, so that a change to that one costs the same however many there
 * are. */
static void focus(Chain *chain, const Member *member)
{
    surrogate_clear(&chain->surrogate);
    surrogate_begin(&chain->surrogate);
    for (const Member *other = chain->member; other < chain->member + chain->vehicles; other++)
        if (other != member)
            visit(chain, other, &other->present);
    surrogate_fix(&chain->surrogate);
    settle(chain, value(chain, member, &member->present));
}

static Status set_itinerary(Context *ctx, Chain *chain, Member *member, Itinerary itinerary)
{
    int legs;
    TRY(lay_trial(ctx, chain, member, &itinerary, &legs));
    take_trial(chain, member, &itinerary, legs);
    return OK;
}

/* Tries one change for a vehicle that has no route or is too near another, and says whether it was such a
 * one. */
static Status repair(Context *ctx, Chain *chain, Member *member, bool *faulty)
{
    double seconds =
        member->legs ? seconds_in_conflict(chain, member, &member->trajectory, INFINITY) : INFINITY;
    if (seconds == 0)
        return OK;
    *faulty = true;
    Itinerary trial = member->present;
    int legs;
    if (!sortie_change(&member->rules, &trial, &chain->random))
        return OK;
    TRY(lay_trial(ctx, chain, member, &trial, &legs));
    if (legs > 0 && seconds_in_conflict(chain, member, &chain->trial, seconds) <= seconds)
        take_trial(chain, member, &trial, legs);
    return OK;
}

static Status require_apart(Context *ctx, const Chain *chain)
{
    for (const Member *a = chain->member; a < chain->member + chain->vehicles; a++)
        for (const Member *b = a + 1; b < chain->member + chain->vehicles; b++)
            if (seconds_too_near(a, &a->trajectory, b) > 0)
                return fail(
                    ctx, UNREACHABLE,
                    "no routes were found on which vehicles %td and %td keep a separation of %g m; lower it, "
                    "move their starts or finishes apart, give them more minutes, or let one depart later",
                    a - chain->member + 1, b - chain->member + 1, separation_of(a, b));
    return OK;
}

Status chain_begin(Context *ctx, Chain *chain)
{
    for (Member *member = chain->member; member < chain->member + chain->vehicles; member++)
        TRY(set_itinerary(ctx, chain, member, member->present));
    bool faulty = true;
    for (int tries = 0; faulty && tries < FIRST_TRIES; tries++) {
        faulty = false;
        for (Member *member = chain->member; member < chain->member + chain->vehicles; member++) {
            TRY(check_interrupt(ctx));
            TRY(repair(ctx, chain, member, &faulty));
        }
    }
    TRY(require_apart(ctx, chain));
    focus(chain, chain->member);
    return OK;
}

Status chain_copy_best(Context *ctx, Chain *chain, const Chain *other)
{
    for (size_t n = 0; n < chain->vehicles; n++)
        TRY(set_itinerary(ctx, chain, &chain->member[n], other->member[n].best));
    focus(chain, chain->member);
    return OK;
}

Status chain_sweep(Context *ctx, Chain *chain, size_t vehicle, Sweep sweep)
{
    Member *member = &chain->member[vehicle];
    double stop = wall_clock() + sweep.seconds;
    if (chain->vehicles > 1)
        focus(chain, member);
    for (int step = 0; step < sweep.steps && wall_clock() < stop; step++) {
        TRY(check_interrupt(ctx));
        Itinerary trial = member->present;
        if (!sortie_change(&member->rules, &trial, &chain->random))
            continue;
        double temperature = chain->best_gain / (double)chain->vehicles * sweep.hot *
                             pow(sweep.cold / sweep.hot, (double)step / sweep.steps);
        double least = chain->gain + temperature * log(1 - random_uniform(&chain->random));
        double gain = value(chain, member, &trial);
        if (!(gain >= least))
            continue;
        int legs;
        TRY(lay_trial(ctx, chain, member, &trial, &legs));
        if (legs > 0 && seconds_in_conflict(chain, member, &chain->trial, 0) == 0) {
            take_trial(chain, member, &trial, legs);
            settle(chain, gain);
        }
    }
    return OK;
}

void chain_release(Chain *chain)
{
    for (size_t n = 0; chain->member && n < chain->vehicles; n++) {
        obstacles_free(chain->member[n].rules.constraints.limits.obstacles);
        obstacles_free(chain->member[n].rules.constraints.limits.within);
        free(chain->member[n].trajectory.at);
    }
    free(chain->trial.at);
}
