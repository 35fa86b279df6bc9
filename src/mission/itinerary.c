#include "mission/itinerary.h"

#include <math.h>
#include <string.h>

/* In a current a yo-yo is laid this much flatter than its chord's speed allows, as other layers may be
 * faster. */
#define SHEAR_ALLOWANCE 0.97

/* Room for the rounding that a leg allows its pitch. */
#define PITCH_ROOM (1 - 1e-6)

/* A surfacing that proves late is moved to this share of the way, up to so many times. */
#define EARLIER 0.9
enum { SURFACING_TRIES = 8 };

/* The metres on the map of the shortest leg that is worth a surfacing of its own. */
#define SHORTEST_RUN 0.01

/* A current astern stretches a dive over the ground, so the slope on the map must be less than the pitch. */
static double usable_slope(const Constraints *constraints, Clock clock, const Leg *leg)
{
    if (current_is_still(&constraints->vehicle->current))
        return constraints->slope;
    clock.ground_speed = 0;
    clock_fly(&clock, leg->from, leg->to, constraints->deadline);
    double sine = SHEAR_ALLOWANCE * constraints->sine * constraints->vehicle->speed / clock.ground_speed;
    return sine < constraints->sine ? sine / sqrt(1 - sine * sine) : constraints->slope;
}

static void set_climb(Leg *leg, double climb)
{
    leg->pitch = atan2(climb, run_between(leg->from, leg->to)) * 180 / M_PI;
}

static double outside_band(const Leg *leg, double depth)
{
    return fmax(0, fmax(leg->top - depth, depth - leg->bottom));
}

/* The leg between two points in a station's band. It turns at the centres of the band's outer layers, as
 * often as the pitch and the shortest swing allow, and has the pitch that this takes. False if even a
 * straight leg is too steep. */
static bool lay_leg(const Constraints *constraints, const Clock *clock, const double from[AXES],
                    const double to[AXES], const Station *band, Leg *leg)
{
    *leg = (Leg){.top = limits_layer_depth(&constraints->limits, band->top),
                 .bottom = limits_layer_depth(&constraints->limits, band->bottom)};
    memcpy(leg->from, from, sizeof leg->from);
    memcpy(leg->to, to, sizeof leg->to);
    double run = run_between(from, to), most_turns = floor(run / constraints->swing - 1);
    Turns turns = {.climb = fabs(to[Z] - from[Z])};
    if (leg->top < leg->bottom && most_turns > 0) {
        double climb = fmin(usable_slope(constraints, *clock, leg) * run * PITCH_ROOM,
                            outside_band(leg, from[Z]) + (most_turns + 1) * (leg->bottom - leg->top) +
                                outside_band(leg, to[Z]));
        do {
            set_climb(leg, climb);
            turns = leg_turns(leg);
            climb = fmin(climb, turns.climb) * PITCH_ROOM;
        } while (turns.count > most_turns);
    }
    set_climb(leg, turns.climb);
    if (turns.count == 0)
        leg->top = leg->bottom = 0;
    return turns.climb <= constraints->slope * run;
}

/* Flies a straight line, or its part before the deadline, and moves `to` to where that ends. The obstacles
 * and the slope on the map are left to the caller. */
static bool follow_line(const Constraints *constraints, const double from[AXES], double to[AXES],
                        double deadline, Trace *trace)
{
    Clock *clock = &trace->clock;
    double begun = clock->seconds, share = clock_fly(clock, from, to, deadline), cut[AXES];
    if (isnan(share) || clock->gap || clock->current >= constraints->vehicle->speed ||
        clock->sine > constraints->sine)
        return false;
    if (share < 1) {
        leg_point(from, to, share, cut);
        memcpy(to, cut, sizeof cut);
    }
    Walk walk;
    bool open = walk_begin(&walk, constraints->limits.grid, from, to);
    while (open && walk_step(&walk)) {
        open = limits_allow(&constraints->limits, walk.cell, walk_depths(&walk));
        if (open && trace->surrogate && walk.cell != trace->cell) {
            double seconds = begun + (clock->seconds - begun) * (walk.enter + walk.leave) / 2;
            surrogate_visit(trace->surrogate, walk.cell, constraints->vehicle->noise,
                            trace->horizon - seconds);
        }
        trace->cell = walk.cell;
    }
    return open;
}

static void count_places(const Constraints *constraints, const double point[AXES], Trace *trace)
{
    while (via_is_at(constraints->limits.via, trace->passed, point))
        trace->passed++;
}

/* Flies a leg through its waypoints, and ends it at the deadline. */
static bool follow_leg(const Constraints *constraints, Leg leg, Trace *trace)
{
    Turns turns = leg_turns(&leg);
    double from[AXES], to[AXES];
    int n = 0;
    memcpy(to, leg.from, sizeof to);
    while (n <= turns.count && trace->clock.seconds < constraints->deadline) {
        memcpy(from, to, sizeof from);
        leg_waypoint(&leg, &turns, ++n, to);
        if (!follow_line(constraints, from, to, constraints->deadline, trace) ||
            (fmax(from[Z], to[Z]) > 0 &&
             trace->clock.seconds > trace->surfaced + constraints->limits.surface_every))
            return false;
        trace->surfaced = to[Z] <= 0 ? trace->clock.seconds : trace->surfaced;
    }
    if (trace->legs == constraints->most_legs)
        return false;
    memcpy(leg.to, to, sizeof to);
    if (n == 1)
        leg.top = leg.bottom = 0;
    if (trace->leg)
        trace->leg[trace->legs] = leg;
    trace->legs++;
    count_places(constraints, to, trace);
    return true;
}

/* When a leg ends; infinite if the current stops the vehicle. */
static double time_leg(Clock clock, const Leg *leg)
{
    Turns turns = leg_turns(leg);
    for (int n = 0; n <= turns.count; n++) {
        double from[AXES], to[AXES];
        leg_waypoint(leg, &turns, n, from);
        leg_waypoint(leg, &turns, n + 1, to);
        if (isnan(clock_fly(&clock, from, to, INFINITY)))
            return INFINITY;
    }
    return clock.seconds;
}

/* If the vehicle could not surface in time after a leg, ends the leg at the surface: as late as the time
 * allows, and early enough to dive to its old end. Gives whether it did. */
static bool end_at_surface(const Constraints *constraints, const Trace *trace, const Station *band,
                           bool finishes, Leg *leg)
{
    double now = trace->clock.seconds, due = trace->surfaced + constraints->limits.surface_every;
    if (due >= constraints->deadline || (leg->bottom <= 0 && fmax(leg->from[Z], leg->to[Z]) <= 0))
        return false;
    double arrival = time_leg(trace->clock, leg), depth = fmax(leg->to[Z], 0);
    double ascent = finishes ? 0 : depth / (EARLIER * constraints->vehicle->speed * constraints->sine);
    if (arrival + ascent <= due)
        return false;
    double run = run_between(leg->from, leg->to),
           dive = depth / (EARLIER * usable_slope(constraints, trace->clock, leg));
    double share = fmin(SHEAR_ALLOWANCE * (due - now) / (arrival - now), 1 - dive / run);
    for (int n = 0; n < SURFACING_TRIES && share * run > SHORTEST_RUN; n++) {
        Leg shorter;
        double surface[AXES];
        leg_point(leg->from, leg->to, share, surface);
        surface[Z] = 0;
        if (!lay_leg(constraints, &trace->clock, leg->from, surface, band, &shorter))
            return false;
        if (time_leg(trace->clock, &shorter) <= due) {
            *leg = shorter;
            return true;
        }
        share *= EARLIER;
    }
    return false;
}

/* Flies to a station from the one before. */
static bool follow_station(const Constraints *constraints, const Station *station, bool finishes,
                           Trace *trace)
{
    double here[AXES];
    memcpy(here, station[-1].point, sizeof here);
    for (bool more = leg_length(here, station->point) > 0;
         more && trace->clock.seconds < constraints->deadline;) {
        Leg leg;
        if (!lay_leg(constraints, &trace->clock, here, station->point, station, &leg))
            return false;
        more = end_at_surface(constraints, trace, station, finishes, &leg);
        if (!follow_leg(constraints, leg, trace))
            return false;
        memcpy(here, leg.to, sizeof here);
    }
    return limits_clear(&constraints->limits, station[-1].point, station->point);
}

bool itinerary_follow(const Constraints *constraints, const Itinerary *itinerary, Trace *trace)
{
    if (trace->stations == 0) {
        trace->clock = (Clock){.vehicle = constraints->vehicle};
        trace->stations = 1;
        trace->cell = SIZE_MAX;
        trace->surfaced = itinerary->station[0].point[Z] <= 0 ? 0 : -constraints->limits.submerged;
        count_places(constraints, itinerary->station[0].point, trace);
    }
    for (; trace->stations < itinerary->count && trace->clock.seconds < constraints->deadline;
         trace->stations++) {
        bool finishes = isinf(constraints->deadline) && trace->stations + 1 == itinerary->count;
        if (!follow_station(constraints, &itinerary->station[trace->stations], finishes, trace))
            return false;
    }
    return true;
}

double leg_arrival(const Constraints *constraints, const double from[AXES], const double to[AXES],
                   double seconds, double latest)
{
    Trace trace = {.clock = {.vehicle = constraints->vehicle, .seconds = seconds}};
    double end[AXES] = {to[X], to[Y], to[Z]};
    bool open = fabs(to[Z] - from[Z]) <= constraints->slope * run_between(from, to) &&
                follow_line(constraints, from, end, latest, &trace) && trace.clock.seconds < latest &&
                limits_clear(&constraints->limits, from, to);
    return open ? trace.clock.seconds : INFINITY;
}
