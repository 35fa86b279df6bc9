#include "core/route/leg.h"

#include <math.h>
#include <string.h>

/* A yo-yo may be steeper than its pitch by this share, so that one that just fits keeps its turns on its way
 * through a file in degrees. */
#define PITCH_ROUNDING 1e-7

double run_between(const double from[AXES], const double to[AXES])
{
    return hypot(to[X] - from[X], to[Y] - from[Y]);
}

/* The metres up and down from the start to turn n, counted from 1. */
static double climb_to_turn(const Leg *leg, const Turns *turns, int n)
{
    return fabs(turns->depth[0] - leg->from[Z]) + (n - 1) * (leg->bottom - leg->top);
}

/* The most turns within `most` metres up and down, of which the first is at the bottom or else at the top. */
static Turns fit_turns(const Leg *leg, bool dives, double most)
{
    Turns turns = {.depth = {dives ? leg->bottom : leg->top, dives ? leg->top : leg->bottom}};
    double swings = (most - fabs(turns.depth[0] - leg->from[Z])) / (leg->bottom - leg->top);
    for (turns.count = (int)fmin(fmax(swings + 1, 0), MOST_TURNS); turns.count > 0; turns.count--) {
        double last = turns.depth[(turns.count - 1) % 2];
        bool reverses = last == leg->bottom ? leg->to[Z] < last : leg->to[Z] > last;
        turns.climb = climb_to_turn(leg, &turns, turns.count) + fabs(leg->to[Z] - last);
        if (reverses && turns.climb <= most)
            return turns;
    }
    return (Turns){.climb = fabs(leg->to[Z] - leg->from[Z])};
}

Turns leg_turns(const Leg *leg)
{
    Turns straight = {.climb = fabs(leg->to[Z] - leg->from[Z])};
    if (!(leg->top < leg->bottom))
        return straight;
    double most = tan(leg->pitch * M_PI / 180) * run_between(leg->from, leg->to) * (1 + PITCH_ROUNDING);
    Turns diving = leg->from[Z] < leg->bottom ? fit_turns(leg, true, most) : straight;
    Turns rising = leg->from[Z] > leg->top ? fit_turns(leg, false, most) : straight;
    return rising.climb > diving.climb * (1 + PITCH_ROUNDING) ? rising : diving;
}

void leg_waypoint(const Leg *leg, const Turns *turns, int n, double point[AXES])
{
    if (n == 0 || n > turns->count) {
        memcpy(point, n == 0 ? leg->from : leg->to, AXES * sizeof *point);
        return;
    }
    leg_point(leg->from, leg->to, climb_to_turn(leg, turns, n) / turns->climb, point);
    point[Z] = turns->depth[(n - 1) % 2];
}

size_t legs_waypoints(const Leg *legs, size_t count, double (*point)[AXES])
{
    size_t total = 0;
    for (const Leg *leg = legs; leg < legs + count; leg++) {
        Turns turns = leg_turns(leg);
        int first = leg == legs ? 0 : 1;
        for (int n = first; point && n <= turns.count + 1; n++)
            leg_waypoint(leg, &turns, n, point[total + n - first]);
        total += (size_t)(turns.count + 2 - first);
    }
    return total;
}
