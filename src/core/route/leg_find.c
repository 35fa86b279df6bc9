#include "core/route/leg_find.h"

#include <math.h>
#include <string.h>

/* Metres by which a turn may be off its depth and its place: files round to less, and no vehicle holds it. */
#define DEPTH_TOLERANCE 1e-3
#define PLACE_TOLERANCE 0.01

/* A line that is straight in one map projection bends in another, by less than its length squared over the
 * Earth's radius. So much more is allowed, up to a metre. */
#define EARTH_METRES 6.4e6
#define MOST_BEND 1.0

/* Two swings may belong to one yo-yo if their steps on the map, for each metre of depth, differ by less than
 * this share. It only spares work: is_flown_as decides. */
#define LIKE_SWINGS 0.05

/* A longer yo-yo is split, and the end of one beyond FINE_SWINGS is sought in growing steps. Both keep the
 * search linear in the waypoints. */
enum { MOST_SWINGS = 2000, FINE_SWINGS = 64 };

/* Whether the path reverses its depth at a waypoint, and keeps its heading and its pitch. */
static bool is_turn(Path path, size_t n)
{
    const double *before = path.point[n - 1], *here = path.point[n], *after = path.point[n + 1];
    double in = here[Z] - before[Z], out = after[Z] - here[Z];
    if (in * out >= 0)
        return false;
    double change[2];
    for (int axis = X; axis <= Y; axis++)
        change[axis] = (here[axis] - before[axis]) / fabs(in) - (after[axis] - here[axis]) / fabs(out);
    return hypot(change[X], change[Y]) < LIKE_SWINGS * run_between(before, here) / fabs(in);
}

/* The leg from a waypoint over so many swings, if it is one. Two turns show its band; with fewer, the ends
 * do. */
static Leg leg_over(double (*point)[AXES], size_t swings)
{
    Leg leg = {.top = INFINITY, .bottom = -INFINITY};
    memcpy(leg.from, point[0], sizeof leg.from);
    memcpy(leg.to, point[swings], sizeof leg.to);
    for (size_t n = swings > 2 ? 1 : 0; n <= 2 && n <= swings; n++) {
        leg.top = fmin(leg.top, point[n][Z]);
        leg.bottom = fmax(leg.bottom, point[n][Z]);
    }
    double climb = 0;
    for (size_t n = 1; n <= swings; n++)
        climb += fabs(point[n][Z] - point[n - 1][Z]);
    leg.pitch = atan2(climb, run_between(leg.from, leg.to)) * 180 / M_PI;
    return leg;
}

static bool is_flown_as(double (*point)[AXES], size_t swings)
{
    Leg leg = leg_over(point, swings);
    Turns turns = leg_turns(&leg);
    if ((size_t)turns.count + 1 != swings)
        return false;
    double run = run_between(leg.from, leg.to);
    double tolerance = PLACE_TOLERANCE + fmin(run * run / EARTH_METRES, MOST_BEND);
    for (int n = 1; n <= turns.count; n++) {
        double turn[AXES];
        leg_waypoint(&leg, &turns, n, turn);
        if (run_between(turn, point[n]) > tolerance || fabs(turn[Z] - point[n][Z]) > DEPTH_TOLERANCE)
            return false;
    }
    return true;
}

size_t legs_find(Path path, Leg *legs)
{
    size_t count = 0;
    for (size_t first = 0; first + 1 < path.count;) {
        size_t swings = 1;
        while (first + swings + 1 < path.count && swings < MOST_SWINGS && is_turn(path, first + swings))
            swings++;
        while (swings > 1 && !is_flown_as(path.point + first, swings))
            swings -= 1 + swings / FINE_SWINGS;
        legs[count++] = leg_over(path.point + first, swings);
        first += swings;
    }
    return count;
}
