#include "mission/check.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/position.h"
#include "core/text.h"

/* Metres, and a share of the pitch, that a route may lose on its way through a file in degrees. */
#define SLACK 1e-3
#define PITCH_SLACK 1e-6

/* A route passes a place if it comes this many metres near, which is about a vehicle's length. */
#define VIA_RADIUS 1.0

enum { LEGS_NAMED = 6 };

/* Obstacle n has the fault OBSTACLE + n. */
enum {
    OUTSIDE,
    LAND,
    PART_LAND,
    BED,
    HIGH,
    LOW,
    STEEP,
    NO_CURRENT,
    SWEPT,
    FAST_CURRENT,
    DEPTHS,
    NOT_WITHIN,
    SUBMERGED,
    OBSTACLE
};

/* All the legs that have one fault. */
typedef struct {
    size_t fault, count;
    size_t leg[LEGS_NAMED]; /* the first of them */
    size_t latest, worst;
    double margin; /* of the worst: a distance, or minus a pitch, a current, a time or a distance beyond a
                      limit */
    double at[2];  /* where that is; NaN if at no one place */
    double depth;  /* there, for DEPTHS */
    bool bottom;   /* the grid ends above the bed there */
} Breach;

typedef struct {
    const Limits *limits;
    Breach *breach; /* by fault */
    size_t leg;     /* the present one, counted from 1 */
} Survey;

/* Notes a fault of the present leg, and gives whether it is the worst of its kind so far. */
static bool note(Survey *survey, size_t fault, double margin, const double *at)
{
    Breach *breach = &survey->breach[fault];
    bool worst = breach->count == 0 || margin < breach->margin;
    if (breach->latest != survey->leg && breach->count < LEGS_NAMED)
        breach->leg[breach->count] = survey->leg;
    breach->count += breach->latest != survey->leg;
    breach->latest = survey->leg;
    breach->fault = fault;
    if (worst) {
        breach->worst = survey->leg;
        breach->margin = margin;
        for (int axis = X; axis <= Y; axis++)
            breach->at[axis] = at ? at[axis] : NAN;
    }
    return worst;
}

/* Notes where a walk is not in safe water in its present cell, and gives whether it is. */
static bool survey_cell(Survey *survey, const Walk *walk, double slack)
{
    const Grid *grid = walk->grid;
    DepthRange safe = source_range(grid, walk->cell / grid->n[Z]), depths = walk_depths(walk);
    double entry[AXES], deepest[AXES], bed = water_depth(grid, walk->cell);
    leg_point(walk->from, walk->to, walk->enter, entry);
    leg_point(walk->from, walk->to, walk->to[Z] > walk->from[Z] ? walk->leave : walk->enter, deepest);
    if (!grid->wet[walk->cell]) {
        note(survey, isnan(bed) ? LAND : BED, 0, entry);
    } else if (depths_are_empty(safe)) {
        note(survey, PART_LAND, 0, entry);
    } else if (depths.bottom > safe.bottom + slack) {
        note(survey, BED, 0, deepest);
    } else if (depths.top < safe.top - slack) {
        note(survey, HIGH, -safe.top, entry);
    } else {
        double altitude = bed - depths.bottom;
        if (altitude < survey->limits->altitude - slack && note(survey, LOW, altitude, deepest))
            survey->breach[LOW].bottom = bed == grid->edges[Z][grid->n[Z]];
        return true;
    }
    return false;
}

/* Gives whether the leg stays in the grid's water. */
static bool survey_water(Survey *survey, const double from[AXES], const double to[AXES], double slack)
{
    const Grid *grid = survey->limits->grid;
    Walk walk;
    bool inside = walk_begin(&walk, grid, from, to), wet = inside;
    if (!inside)
        note(survey, OUTSIDE, 0, NULL);
    while (inside && walk_step(&walk))
        wet = survey_cell(survey, &walk, slack) && wet;
    return wet;
}

static Status survey_obstacles(Context *ctx, Survey *survey, const double *from, const double *to,
                               double slack)
{
    Obstacles *obstacles = survey->limits->obstacles;
    if (!isfinite(from[X] + from[Y] + to[X] + to[Y]) || obstacles_clear(obstacles, from, to))
        return OK;
    bool ashore =
        survey->breach[LAND].latest == survey->leg || survey->breach[PART_LAND].latest == survey->leg;
    for (size_t n = ashore ? 1 : 0; n < obstacles_count(obstacles); n++) {
        double distance, at[2];
        TRY(obstacles_distance(ctx, obstacles, n, from, to, &distance, at));
        if (distance == 0 || distance < obstacles_clearance(obstacles) * (1 - 1e-12) - slack)
            note(survey, OBSTACLE + n, distance, at);
    }
    return check_interrupt(ctx);
}

/* The limits that need neither the grid's cells nor the time. */
static Status survey_bounds(Context *ctx, Survey *survey, const double *from, const double *to, double slack)
{
    const Limits *limits = survey->limits;
    for (int end = 0; end < 2; end++) {
        const double *point = end ? to : from;
        double margin = fmin(point[Z] - limits->depths.top, limits->depths.bottom - point[Z]);
        if (margin < -fmax(slack, DEPTH_ROUNDING) && note(survey, DEPTHS, margin, point))
            survey->breach[DEPTHS].depth = point[Z];
    }
    if (isfinite(from[X] + from[Y] + to[X] + to[Y]) && !obstacles_clear(limits->within, from, to)) {
        double distance, at[2];
        TRY(obstacles_outside(ctx, limits->within, from, to, &distance, at));
        if (distance >= slack)
            note(survey, NOT_WITHIN, -distance, at);
    }
    return survey_obstacles(ctx, survey, from, to, slack);
}

/* For a leg that ends after so many seconds. Gives the latest time at the surface. */
static double survey_surfacing(Survey *survey, const double *from, const double *to, double surfaced,
                               double seconds)
{
    if (fmax(from[Z], to[Z]) > SLACK && seconds - surfaced > survey->limits->surface_every + SLACK)
        note(survey, SUBMERGED, surfaced - seconds, NULL);
    return to[Z] <= SLACK ? seconds : surfaced;
}

/* The point of a line that is nearest to a place, on the map if that has no depth. Gives their distance. */
static double nearest_on_line(const double from[AXES], const double to[AXES], const double place[AXES],
                              double nearest[AXES])
{
    int axes = isnan(place[Z]) ? Z : AXES;
    double along = 0, square = 0, distance = 0;
    for (int axis = 0; axis < axes; axis++) {
        along += (place[axis] - from[axis]) * (to[axis] - from[axis]);
        square += (to[axis] - from[axis]) * (to[axis] - from[axis]);
    }
    leg_point(from, to, square > 0 ? fmin(fmax(along / square, 0), 1) : 0, nearest);
    for (int axis = 0; axis < axes; axis++)
        distance = hypot(distance, place[axis] - nearest[axis]);
    return distance;
}

/* Adds a finding for the first place of `via` that a path does not pass in its turn. */
static void survey_via(Path path, Via via, Findings *findings)
{
    double least = INFINITY, from[AXES], nearest[AXES];
    memcpy(from, path.point[0], sizeof from);
    findings->passed = 0;
    for (size_t leg = 1; leg < path.count && findings->passed < via.count;) {
        least = fmin(least, nearest_on_line(from, path.point[leg], via.point[findings->passed], nearest));
        bool passes = least <= VIA_RADIUS;
        memcpy(from, passes ? nearest : path.point[leg++], sizeof from);
        findings->passed += passes;
        least = passes ? INFINITY : least;
    }
    if (findings->passed < via.count)
        snprintf(findings->text[findings->count++], sizeof *findings->text,
                 "the route misses place %zu of via by %.4g m%s", findings->passed + 1, least,
                 findings->passed ? ", after it has passed the one before" : "");
}

static void survey_passage(Survey *survey, Clock *clock, const double *from, const double *to, bool wet)
{
    double before = clock->seconds, length = leg_length(from, to), speed = clock->vehicle->speed;
    clock->current = clock->sine = 0;
    clock->gap = false;
    if (!isfinite(length))
        return;
    bool swept = isnan(clock_fly(clock, from, to, INFINITY));
    if (clock->current >= speed)
        note(survey, swept ? SWEPT : FAST_CURRENT, -clock->current, NULL);
    if (clock->gap && wet)
        note(survey, NO_CURRENT, 0, NULL);
    if (swept)
        clock->seconds = fmax(clock->seconds, before + length / speed);
    double sine = length > 0 ? fmax(clock->sine, fabs(to[Z] - from[Z]) / length) : 0;
    double pitch = asin(fmin(sine, 1)) * 180 / M_PI;
    if (pitch > survey->limits->pitch * (1 + PITCH_SLACK))
        note(survey, STEEP, -pitch, NULL);
}

static void append_place(char *text, size_t size, const Grid *grid, const double at[2])
{
    double lat, lon;
    if (isnan(at[X]))
        return;
    text_append(text, size, " at x = %.7g, y = %.7g", at[X], at[Y]);
    if (position_to_degrees(grid, at[X], at[Y], &lat, &lon))
        text_append(text, size, " (lat %.5f, lon %.5f)", lat, lon);
}

/* Appends what follows "leg 3" or "the start". */
static void append_fault(char *text, size_t size, const Limits *limits, const Breach *breach, double speed)
{
    size_t fault = breach->fault;
    const char *name = fault >= OBSTACLE ? obstacles_name(limits->obstacles, fault - OBSTACLE) : NULL;
    bool inside = fault > OBSTACLE && breach->margin == 0;
    if (inside)
        text_append(text, size, "is inside %s", name);
    else if (name)
        text_append(text, size, "is %.4g m from %s", breach->margin, name);
    else if (fault == LOW)
        text_append(text, size, "is %.4g m above %s", breach->margin,
                    breach->bottom ? "the bottom of the grid, which stands for the bed," : "the bed");
    else if (fault == STEEP)
        text_append(text, size, "needs a pitch of %.3g degrees, and the limit is %g", -breach->margin,
                    limits->pitch);
    else if (fault == SWEPT || fault == FAST_CURRENT)
        text_append(text, size, "meets a current of %.3g m/s, and at %g m/s the vehicle cannot %s",
                    -breach->margin, speed, fault == SWEPT ? "fly it" : "stop or turn back there");
    else if (fault == DEPTHS)
        text_append(text, size, "is at a depth of %.4g m", breach->depth);
    else if (fault == NOT_WITHIN && isinf(breach->margin))
        text_append(text, size, "is far outside the areas of within");
    else if (fault == NOT_WITHIN)
        text_append(text, size, "is %.4g m outside the areas of within", -breach->margin);
    else if (fault == SUBMERGED)
        text_append(text, size, "ends %.4g minutes without a surfacing, and surface_every is %g",
                    -breach->margin / 60, limits->surface_every / 60);
    else if (fault == NO_CURRENT)
        text_append(text, size, "goes where the current has no value");
    else if (fault == PART_LAND)
        text_append(text, size, "is in a column that holds land or padding");
    else if (fault == HIGH)
        text_append(text, size, "is above the water, which begins at a depth of %g m", -breach->margin);
    else if (fault == OUTSIDE)
        text_append(text, size, "goes outside the grid");
    else
        text_append(text, size, "goes %s", fault == LAND ? "over land" : "through the bed");
    append_place(text, size, limits->grid, breach->at);
    if (name && !inside)
        text_append(text, size, ", and the clearance is %g m", obstacles_clearance(limits->obstacles));
    if (fault == LOW)
        text_append(text, size, ", and the altitude must be %g m", limits->altitude);
    if (fault == DEPTHS)
        text_append(text, size, ", and depths are %g to %g m", limits->depths.top, limits->depths.bottom);
}

static void append_other_legs(char *text, size_t size, const Breach *breach)
{
    size_t named = 0;
    for (size_t n = 0; n < breach->count && n < LEGS_NAMED; n++) {
        const char *opening =
            breach->count > 2 ? "; the same fault is on legs " : "; the same fault is on leg ";
        if (breach->leg[n] != breach->worst)
            text_append(text, size, "%s%zu", named++ ? ", " : opening, breach->leg[n]);
    }
    if (named + 1 < breach->count)
        text_append(text, size, " and %zu more", breach->count - named - 1);
}

/* By the first leg that has the fault, and the faults that no leg has last. */
static int compare_breaches(const void *first, const void *second)
{
    const Breach *a = first, *b = second;
    size_t a_leg = a->count ? a->leg[0] : SIZE_MAX, b_leg = b->count ? b->leg[0] : SIZE_MAX;
    return a_leg != b_leg ? (a_leg > b_leg) - (a_leg < b_leg) : (a->fault > b->fault) - (a->fault < b->fault);
}

static size_t count_faults(const Limits *limits)
{
    return OBSTACLE + obstacles_count(limits->obstacles);
}

size_t most_findings(const Limits *limits)
{
    return count_faults(limits) + 1; /* and one for `via` */
}

Status check_route(Context *ctx, const Route *route, const Limits *limits, Findings *findings)
{
    TRY(path_require_true_scale(ctx, route->path, limits->grid));
    size_t faults = count_faults(limits);
    Survey survey = {limits, NEW(ctx, Breach, faults), 0};
    if (!survey.breach)
        return NO_MEMORY;
    Status status = OK;
    Clock clock = {.vehicle = &route->vehicle};
    double surfaced = route->path.point[0][Z] <= SLACK ? 0 : -limits->submerged;
    for (survey.leg = 1; survey.leg < route->path.count && status == OK; survey.leg++) {
        const double *from = route->path.point[survey.leg - 1], *to = route->path.point[survey.leg];
        survey_passage(&survey, &clock, from, to, survey_water(&survey, from, to, SLACK));
        surfaced = survey_surfacing(&survey, from, to, surfaced, clock.seconds);
        status = survey_bounds(ctx, &survey, from, to, SLACK);
    }
    findings->count = 0;
    findings->duration = clock.seconds;
    findings->submerged = clock.seconds - surfaced;
    qsort(survey.breach, faults, sizeof *survey.breach, compare_breaches);
    for (const Breach *breach = survey.breach; breach < survey.breach + faults && breach->count; breach++) {
        char *text = findings->text[findings->count++];
        snprintf(text, sizeof *findings->text, "leg %zu ", breach->worst);
        append_fault(text, sizeof *findings->text, limits, breach, route->vehicle.speed);
        append_other_legs(text, sizeof *findings->text, breach);
    }
    survey_via(route->path, limits->via, findings);
    free(survey.breach);
    return status;
}

Status check_point(Context *ctx, const Limits *limits, const double point[AXES], const char *what)
{
    int index[AXES];
    if (!grid_locate(limits->grid, point, index))
        return fail(ctx, BAD_INPUT, "the %s is outside the grid", what);
    char text[sizeof ctx->message];
    snprintf(text, sizeof text, "the %s, {%g, %g, %g}, ", what, point[X], point[Y], point[Z]);
    size_t faults = count_faults(limits);
    Survey survey = {limits, NEW(ctx, Breach, faults), 1};
    if (!survey.breach)
        return NO_MEMORY;
    Status status = OK;
    if (survey_water(&survey, point, point, DEPTH_ROUNDING))
        status = survey_bounds(ctx, &survey, point, point, 0);
    else if (survey.breach[PART_LAND].count)
        status = fail(ctx, BAD_INPUT,
                      "%sis in a column that holds land or padding; move it, or use smaller cells", text);
    else if (!survey.breach[HIGH].count)
        status = fail(ctx, BAD_INPUT, "%sis on land or under the bed", text);
    for (size_t fault = faults; status == OK && fault-- > 0;) {
        Breach *breach = &survey.breach[fault];
        if (breach->count == 0)
            continue;
        breach->at[X] = NAN;
        append_fault(text, sizeof text, limits, breach, NAN);
        status = fail(ctx, BAD_INPUT, "%s; move it, or ease the limit", text);
    }
    free(survey.breach);
    return status;
}
