#include "mission/itinerary.h"

#include <math.h>
#include <string.h>

/* In a current a yo-yo is laid this much flatter than its chord's speed allows, as other layers may be
 * faster. */
#define SHEAR_ALLOWANCE 0.97

/* The straight legs between two stations. They turn at the centres of the band's outer layers, as often as
 * the pitch and the shortest swing allow. */
typedef struct {
    const double *from, *to;
    int turns;
    double depth[2]; /* of the odd turns and of the even ones */
    double climb;    /* all the way up and down */
} Transect;

static double run_between(const double from[AXES], const double to[AXES])
{
    return hypot(to[X] - from[X], to[Y] - from[Y]);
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

/* A current astern stretches a dive over the ground, so the slope on the map must be less than the pitch. */
static double usable_slope(const Waters *waters, Clock clock, const Station *from, const Station *to)
{
    if (to->top == to->bottom || current_is_still(&waters->vehicle->current))
        return waters->slope;
    clock.ground_speed = 0;
    clock_fly(&clock, from->point, to->point, waters->deadline);
    double sine = SHEAR_ALLOWANCE * waters->sine * waters->vehicle->speed / clock.ground_speed;
    return sine < waters->sine ? sine / sqrt(1 - sine * sine) : waters->slope;
}

/* False if even a straight leg is too steep. */
static bool transect_between(const Waters *waters, const Clock *clock, const Station *from, const Station *to,
                             Transect *transect)
{
    const Grid *grid = waters->limits.grid;
    double top = grid_centre(grid, Z, to->top), bottom = grid_centre(grid, Z, to->bottom);
    double run = run_between(from->point, to->point), most = usable_slope(waters, *clock, from, to) * run;
    bool down = from->point[Z] < (top + bottom) / 2;
    *transect =
        (Transect){.from = from->point, .to = to->point, .depth = {down ? bottom : top, down ? top : bottom}};
    if (bottom > top)
        transect->turns = (int)fmax(0, fmin(run / waters->swing - 1, most / (bottom - top) + 1));
    while (transect->turns > 0 &&
           (whole_climb(transect) > most || transect->depth[(transect->turns - 1) % 2] == transect->to[Z]))
        transect->turns--;
    transect->climb = whole_climb(transect);
    return transect->climb <= waters->slope * run;
}

/* Waypoint n of the transect, from 0 to turns + 1. */
static void transect_point(const Transect *transect, int n, double point[AXES])
{
    if (n == 0 || n > transect->turns) {
        memcpy(point, n == 0 ? transect->from : transect->to, AXES * sizeof *point);
        return;
    }
    leg_point(transect->from, transect->to, climb_to_turn(transect, n) / transect->climb, point);
    point[Z] = transect->depth[(n - 1) % 2];
}

static void add_waypoint(Path *path, const double point[AXES])
{
    if (path && path->point)
        memcpy(path->point[path->count], point, sizeof *path->point);
    if (path)
        path->count++;
}

/* Flies a leg, or its part before the deadline. The obstacles and the slope on the map are left to the
 * caller. */
static bool follow_leg(const Waters *waters, const double from[AXES], const double goal[AXES],
                       double deadline, Trace *trace)
{
    Clock *clock = &trace->clock;
    double begun = clock->seconds, share = clock_fly(clock, from, goal, deadline), cut[AXES];
    if (isnan(share) || clock->gap || clock->current >= waters->vehicle->speed || clock->sine > waters->sine)
        return false;
    leg_point(from, goal, share, cut);
    const double *to = share < 1 ? cut : goal;
    Walk walk;
    bool open = walk_begin(&walk, waters->limits.grid, from, to);
    while (open && walk_step(&walk)) {
        open = limits_allow(&waters->limits, walk.cell, walk_depths(&walk));
        if (open && trace->surrogate && walk.cell != trace->cell) {
            double seconds = begun + (clock->seconds - begun) * (walk.enter + walk.leave) / 2;
            surrogate_visit(trace->surrogate, walk.cell, waters->vehicle->noise, trace->horizon - seconds);
        }
        trace->cell = walk.cell;
    }
    add_waypoint(trace->path, to);
    return open;
}

bool itinerary_follow(const Waters *waters, const Itinerary *itinerary, Trace *trace)
{
    if (trace->stations == 0) {
        trace->clock = (Clock){.vehicle = waters->vehicle};
        trace->stations = 1;
        trace->cell = SIZE_MAX;
        add_waypoint(trace->path, itinerary->station[0].point);
    }
    for (; trace->stations < itinerary->count && trace->clock.seconds < waters->deadline; trace->stations++) {
        Transect transect;
        const Station *next = &itinerary->station[trace->stations], *last = next - 1;
        if (!transect_between(waters, &trace->clock, last, next, &transect))
            return false;
        bool moves = leg_length(last->point, next->point) > 0;
        for (int n = 0; moves && n <= transect.turns && trace->clock.seconds < waters->deadline; n++) {
            double from[AXES], to[AXES];
            transect_point(&transect, n, from);
            transect_point(&transect, n + 1, to);
            if (!follow_leg(waters, from, to, waters->deadline, trace))
                return false;
        }
        if (!obstacles_clear(waters->limits.obstacles, last->point, next->point))
            return false;
    }
    return true;
}

double leg_arrival(const Waters *waters, const double from[AXES], const double to[AXES], double seconds,
                   double latest)
{
    Trace trace = {.clock = {.vehicle = waters->vehicle, .seconds = seconds}};
    bool open = fabs(to[Z] - from[Z]) <= waters->slope * run_between(from, to) &&
                follow_leg(waters, from, to, latest, &trace) && trace.clock.seconds < latest &&
                obstacles_clear(waters->limits.obstacles, from, to);
    return open ? trace.clock.seconds : INFINITY;
}
