#include "mission/vehicle.h"

#include <math.h>

/* The midpoint rule takes at least so many steps from one frame to the next. Where the speed over the ground
 * changes by half between them, its error is then about 1e-5 of the time. */
#define STEPS_PER_FRAME 32

static const Field *any_field(const Current *current)
{
    return current->field[X] ? current->field[X] : current->field[Y];
}

const Grid *current_grid(const Current *current)
{
    const Field *field = any_field(current);
    return field ? field->grid : NULL;
}

const Field *current_series(const Current *current)
{
    for (int axis = X; axis <= Y; axis++)
        if (current->field[axis] && current->field[axis]->frames > 1)
            return current->field[axis];
    return NULL;
}

bool current_is_still(const Current *current)
{
    return !current_grid(current) && current->uniform[X] == 0 && current->uniform[Y] == 0;
}

/* The frames on either side of a clock's time, with their times on that clock. */
typedef struct {
    size_t before, after;
    double from, until;
} Interval;

static Interval present_interval(Clock *clock)
{
    const Field *series = current_series(&clock->vehicle->current);
    if (!series)
        return (Interval){0, 0, -INFINITY, INFINITY};
    const double *times = series->times;
    double origin = isnan(clock->vehicle->depart) ? times[0] : clock->vehicle->depart;
    while (clock->frames < series->frames && times[clock->frames] - origin <= clock->seconds)
        clock->frames++;
    size_t next = clock->frames;
    if (next == 0)
        return (Interval){0, 0, -INFINITY, times[0] - origin};
    if (next == series->frames)
        return (Interval){next - 1, next - 1, times[next - 1] - origin, INFINITY};
    return (Interval){next - 1, next, times[next - 1] - origin, times[next] - origin};
}

static double component(const Current *current, int axis, size_t cell, Interval interval, double seconds)
{
    const Field *field = current->field[axis];
    if (!field)
        return current->uniform[axis];
    if (field->frames == 1)
        return field->values[cell];
    double before = field_frame(field, interval.before)[cell];
    if (interval.before == interval.after)
        return before;
    double share = (seconds - interval.from) / (interval.until - interval.from);
    return before + share * (field_frame(field, interval.after)[cell] - before);
}

/* The part of a leg that lies in one cell. */
typedef struct {
    size_t cell;
    double direction[AXES], metres;
} Piece;

/* Not above 0, or NaN, where the vehicle cannot hold its line. */
static double ground_speed(Clock *clock, const Piece *piece, Interval interval, double seconds)
{
    const Vehicle *vehicle = clock->vehicle;
    double u = component(&vehicle->current, X, piece->cell, interval, seconds);
    double v = component(&vehicle->current, Y, piece->cell, interval, seconds);
    if (isnan(u + v)) {
        clock->gap = true;
        u = v = 0;
    }
    double along = u * piece->direction[X] + v * piece->direction[Y], square = u * u + v * v;
    double speed = along + sqrt(vehicle->speed * vehicle->speed - square + along * along);
    if (square > clock->current * clock->current)
        clock->current = sqrt(square);
    if (speed > clock->ground_speed)
        clock->ground_speed = speed;
    if (speed * fabs(piece->direction[Z]) > clock->sine * vehicle->speed)
        clock->sine = speed * fabs(piece->direction[Z]) / vehicle->speed;
    return speed;
}

/* The metres of a piece that are left at the deadline, or NaN. */
static double fly_piece(Clock *clock, const Piece *piece, double deadline)
{
    double left = piece->metres;
    while (left > 0 && clock->seconds < deadline) {
        Interval interval = present_interval(clock);
        double now = clock->seconds, stop = interval.until < deadline ? interval.until : deadline;
        double speed = ground_speed(clock, piece, interval, now);
        if (speed > 0 && interval.before != interval.after) {
            stop = fmin(stop, now + (interval.until - interval.from) / STEPS_PER_FRAME);
            speed = ground_speed(clock, piece, interval, now + fmin(stop - now, left / speed) / 2);
        }
        if (!(speed > 0))
            return NAN;
        bool through = left <= speed * (stop - now);
        clock->seconds = through ? now + left / speed : stop;
        left = through ? 0 : left - speed * (stop - now);
    }
    return left;
}

double clock_fly(Clock *clock, const double from[AXES], const double to[AXES], double deadline)
{
    const Grid *grid = current_grid(&clock->vehicle->current);
    double length = leg_length(from, to), done = 0;
    if (length == 0)
        return 1;
    Piece piece = {.metres = length};
    for (int axis = 0; axis < AXES; axis++)
        piece.direction[axis] = (to[axis] - from[axis]) / length;
    if (!grid)
        return 1 - fly_piece(clock, &piece, deadline) / length;
    Walk walk;
    if (!walk_begin(&walk, grid, from, to))
        return NAN;
    while (walk_step(&walk)) {
        piece.cell = walk.cell;
        piece.metres = (walk.leave - done) * length;
        done = walk.leave;
        double left = fly_piece(clock, &piece, deadline);
        if (left != 0)
            return done - left / length;
    }
    return 1;
}

double current_speed(const Vehicle *vehicle, const double point[AXES], double seconds)
{
    const Field *field = any_field(&vehicle->current);
    Clock clock = {.vehicle = vehicle, .seconds = seconds};
    int index[AXES];
    if (field && !grid_locate(field->grid, point, index))
        return INFINITY;
    Piece piece = {.cell = field ? grid_cell(field->grid, index) : 0};
    ground_speed(&clock, &piece, present_interval(&clock), seconds);
    return clock.gap ? INFINITY : clock.current;
}
