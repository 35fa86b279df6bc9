#include "mission/separation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

/* Where the current differs from place to place, a leg is timed in pieces of so many metres. An even speed
 * within each is then wrong by a quarter of that at most. */
#define PIECE 5.0
enum { MOST_PIECES = 4000 };

/* Starts or finishes within so many metres are the same one, as of vehicles that are launched from one boat.
 */
#define SAME_PLACE 20.0

double planned_zone(double separation, size_t vehicles)
{
    return separation * fmax(2, 0.75 * (double)vehicles);
}

double checked_zone(double separation, size_t vehicles)
{
    return separation * fmax(3, (double)vehicles);
}

static int count_pieces(const Route *route, size_t leg)
{
    double length = leg_length(route->path.point[leg - 1], route->path.point[leg]);
    return current_grid(&route->vehicle.current) ? (int)fmin(1 + length / PIECE, MOST_PIECES) : 1;
}

/* The shares s of the way from p to q between which |p + s (q - p)| < radius, within 0 to 1. False if there
 * are none. */
static bool within_sphere(const double p[AXES], const double q[AXES], double radius, double share[2])
{
    double a = 0, b = 0, c = -radius * radius;
    for (int axis = 0; axis < AXES; axis++) {
        a += (q[axis] - p[axis]) * (q[axis] - p[axis]);
        b += p[axis] * (q[axis] - p[axis]);
        c += p[axis] * p[axis];
    }
    if (c >= 0 && (b >= 0 || b * b <= a * c))
        return false;
    double root = sqrt(b * b - a * c);
    share[0] = a > 0 ? fmax((-b - root) / a, 0) : 0;
    share[1] = a > 0 ? fmin((-b + root) / a, 1) : 1;
    return share[0] < share[1];
}

static void subtract(const double a[AXES], const double b[AXES], double difference[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        difference[axis] = a[axis] - b[axis];
}

/* When a trajectory is first so far from one end, going forwards from the first or with a step of -1
 * backwards from the last. */
static double time_at_radius(const Trajectory *trajectory, int step, double radius)
{
    const TimedPoint *end = trajectory->at + (step > 0 ? 0 : trajectory->count - 1), *at = end;
    for (size_t n = 1; n < trajectory->count; n++, at += step) {
        double p[AXES], q[AXES], share[2];
        subtract(at->point, end->point, p);
        subtract(at[step].point, end->point, q);
        if (!within_sphere(p, q, radius, share))
            break;
        if (share[1] < 1)
            return at->time + share[1] * (at[step].time - at->time);
    }
    return at->time;
}

Status trajectory_set(Context *ctx, Trajectory *trajectory, const Route *route, double start_zone,
                      double finish_zone)
{
    const Vehicle *vehicle = &route->vehicle;
    size_t count = 1;
    for (size_t leg = 1; leg < route->path.count; leg++)
        count += (size_t)count_pieces(route, leg);
    TimedPoint *at = NEW(ctx, TimedPoint, count);
    if (!at)
        return NO_MEMORY;
    free(trajectory->at);
    trajectory->at = at;
    trajectory->count = count;
    trajectory->error = current_grid(&vehicle->current) ? PIECE / 4 : 0;
    Clock clock = {.vehicle = vehicle};
    double depart = at->time = isnan(vehicle->depart) ? 0 : vehicle->depart;
    memcpy(at->point, route->path.point[0], sizeof at->point);
    for (size_t leg = 1; leg < route->path.count; leg++)
        for (int pieces = count_pieces(route, leg), n = 1; n <= pieces; n++, at++) {
            double before = clock.seconds;
            leg_point(route->path.point[leg - 1], route->path.point[leg], (double)n / pieces, at[1].point);
            if (isnan(clock_fly(&clock, at->point, at[1].point, INFINITY)))
                clock.seconds = before + leg_length(at->point, at[1].point) / vehicle->speed;
            at[1].time = depart + clock.seconds;
        }
    trajectory->leaves = time_at_radius(trajectory, 1, start_zone);
    trajectory->enters = time_at_radius(trajectory, -1, finish_zone);
    return OK;
}

/* Moves on to the piece that holds a time before the trajectory's end. */
static const TimedPoint *piece_at(const TimedPoint *at, double time)
{
    while (at[1].time <= time)
        at++;
    return at;
}

static void point_at(const TimedPoint *piece, double time, double point[AXES])
{
    leg_point(piece->point, piece[1].point, (time - piece->time) / (piece[1].time - piece->time), point);
}

/* Adds the time from one moment to another, in which each vehicle stays on one piece. */
static void add_interval(Conflict *conflict, const TimedPoint *a, const TimedPoint *b, const double time[2],
                         double separation)
{
    double own[2][AXES], other[AXES], apart[2][AXES], share[2], along = 0, square = 0;
    for (int end = 0; end < 2; end++) {
        point_at(a, time[end], own[end]);
        point_at(b, time[end], other);
        subtract(own[end], other, apart[end]);
    }
    if (!within_sphere(apart[0], apart[1], separation, share))
        return;
    conflict->seconds += (share[1] - share[0]) * (time[1] - time[0]);
    for (int axis = 0; axis < AXES; axis++) {
        along -= apart[0][axis] * (apart[1][axis] - apart[0][axis]);
        square += (apart[1][axis] - apart[0][axis]) * (apart[1][axis] - apart[0][axis]);
    }
    double nearest = square > 0 ? fmin(fmax(along / square, 0), 1) : 0;
    leg_point(apart[0], apart[1], nearest, other);
    double distance = leg_length((double[AXES]){0}, other);
    if (distance < conflict->distance) {
        conflict->distance = distance;
        conflict->at.time = time[0] + nearest * (time[1] - time[0]);
        leg_point(own[0], own[1], nearest, conflict->at.point);
    }
}

Conflict conflict_between(const Trajectory *first, const Trajectory *second, double separation)
{
    Conflict conflict = {.distance = INFINITY};
    if (first->count < 2 || second->count < 2)
        return conflict;
    const TimedPoint *a = first->at, *a_end = a + first->count - 1, *b = second->at,
                     *b_end = b + second->count - 1;
    double time = fmax(a->time, b->time), until = fmin(a_end->time, b_end->time);
    if (leg_length(a->point, b->point) <= SAME_PLACE)
        time = fmax(time, fmin(first->leaves, second->leaves));
    if (leg_length(a_end->point, b_end->point) <= SAME_PLACE)
        until = fmin(until, fmax(first->enters, second->enters));
    while (time < until) {
        a = piece_at(a, time);
        b = piece_at(b, time);
        double next = fmin(until, fmin(a[1].time, b[1].time));
        add_interval(&conflict, a, b, (double[]){time, next}, separation);
        time = next;
    }
    return conflict;
}
