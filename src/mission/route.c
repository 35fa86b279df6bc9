#include "mission/route.h"

#include <math.h>
#include <string.h>

#include "core/frames.h"
#include "core/random.h"

static Status refuse_leg(Context *ctx, const Clock *clock, size_t leg)
{
    return fail(ctx, BAD_INPUT,
                "leg %zu cannot be flown: a current of %.3g m/s is too fast for a vehicle that makes %g m/s; "
                "raise the speed, or go another way or at another time",
                leg, clock->current, clock->vehicle->speed);
}

Status route_arrivals(Context *ctx, const Route *route, double *seconds, size_t *gap)
{
    *gap = 0;
    Clock clock = {.vehicle = &route->vehicle};
    for (size_t n = 0; n < route->path.count; n++) {
        clock.current = 0;
        if (n > 0 && isnan(clock_fly(&clock, route->path.point[n - 1], route->path.point[n], INFINITY)))
            return refuse_leg(ctx, &clock, n);
        seconds[n] = clock.seconds;
        if (clock.gap && *gap == 0)
            *gap = n;
    }
    return OK;
}

double route_distance_at(const Route *route, double seconds)
{
    Clock clock = {.vehicle = &route->vehicle};
    double metres = 0;
    for (size_t n = 1; n < route->path.count && clock.seconds < seconds; n++) {
        const double *from = route->path.point[n - 1], *to = route->path.point[n];
        metres += clock_fly(&clock, from, to, seconds) * leg_length(from, to);
    }
    return metres;
}

Status route_timetable(Context *ctx, const Route *route, const Grid *grid, Arena *arena, Timetable *timetable)
{
    const Visits *visits = &timetable->visits;
    TRY(path_visits(ctx, route->path, grid, arena, &timetable->visits));
    double *arrivals = TAKE(ctx, arena, double, route->path.count);
    timetable->seconds = TAKE(ctx, arena, double, visits->count);
    TRY(arena->status);
    TRY(route_arrivals(ctx, route, arrivals, &(size_t){0}));
    timetable->duration = arrivals[route->path.count - 1];
    Clock clock = {.vehicle = &route->vehicle};
    for (size_t n = 0; n < visits->count; n++) {
        size_t leg = visits->leg[n];
        bool same_leg = n > 0 && visits->leg[n - 1] == leg;
        if (!same_leg)
            clock.seconds = arrivals[leg - 1];
        const double *from = same_leg ? visits->point[n - 1] : route->path.point[leg - 1];
        if (isnan(clock_fly(&clock, from, visits->point[n], INFINITY)))
            return refuse_leg(ctx, &clock, leg);
        timetable->seconds[n] = fmin(clock.seconds, arrivals[leg]);
    }
    return OK;
}

static double value_met(const Field *field, Flight flight, size_t cell, double time)
{
    if (!flight.moving)
        return field_frame(field, flight.frame)[cell];
    Bracket frames = frames_bracket(field->times, field->frames, time);
    double before = field_frame(field, frames.before)[cell];
    return frames.share > 0 ? before + frames.share * (field_frame(field, frames.after)[cell] - before)
                            : before;
}

static void measure(const Vehicle *vehicle, const Timetable *timetable, const Field *field, Flight flight,
                    Track *track)
{
    const Visits *visits = &timetable->visits;
    Random random = random_stream(flight.seed, RANDOM_FLIGHT, 0);
    track->count = 0;
    for (size_t n = 0; n < visits->count; n++) {
        double time = (isnan(vehicle->depart) ? 0 : vehicle->depart) + timetable->seconds[n];
        double value =
            value_met(field, flight, visits->cell[n], time) + vehicle->noise * random_normal(&random);
        if (isnan(value))
            continue;
        Sample *sample = &track->samples[track->count++];
        memcpy(sample->point, visits->point[n], sizeof sample->point);
        sample->value = value;
        sample->time = time;
    }
    track->noise = vehicle->noise;
    memcpy(track->name, field->name, LABEL_SIZE);
    memcpy(track->units, field->units, LABEL_SIZE);
}

Track *route_fly(Context *ctx, const Route *route, const Field *field, Flight flight)
{
    Arena arena = {0};
    Timetable timetable;
    bool possible = route_timetable(ctx, route, field->grid, &arena, &timetable) == OK;
    size_t visits = possible ? timetable.visits.count : 0;
    Track *track = possible ? track_new(ctx, visits) : NULL;
    if (track)
        measure(&route->vehicle, &timetable, field, flight, track);
    if (track && track->count < visits)
        warning(ctx, "%zu of %zu visits are to cells with no value, and are left out", visits - track->count,
                visits);
    arena_free(&arena);
    return track;
}
