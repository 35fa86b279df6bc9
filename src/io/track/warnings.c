#include "io/track/warnings.h"

#include <math.h>
#include <string.h>

#include "core/position.h"
#include "io/extremes.h"

static void warn_of_sign_of_depth(Context *ctx, const Log *log)
{
    size_t above = 0, below = 0;
    for (size_t row = 0; row < log->count; row++) {
        above += log->samples[row].point[Z] < -1;
        below += log->samples[row].point[Z] > 1;
    }
    if (above > below && !log->request->units[ROLE_DEPTH])
        warning(ctx,
                "%s: its depths are mostly negative, which is above the sea; if they are heights, give "
                "units = {depth = \"m up\"}",
                log->path);
}

/* Degrees that never change beside metres that do are the origin of those, not the vehicle's position. */
static void forget_origin(Context *ctx, Log *log)
{
    bool moves = false;
    for (size_t row = 1; row < log->count; row++) {
        const Sample *sample = &log->samples[row], *first = log->samples;
        if (sample->lat != first->lat || sample->lon != first->lon || isnan(sample->point[X]))
            return;
        moves |= hypot(sample->point[X] - first->point[X], sample->point[Y] - first->point[Y]) > 10;
    }
    if (!moves || log->request->columns[ROLE_LAT])
        return;
    warning(ctx, "%s: lat and lon never change while x and y do, so only x and y are used", log->path);
    for (size_t row = 0; row < log->count; row++)
        log->samples[row].lat = log->samples[row].lon = NAN;
}

/* A receiver without a fix writes 0 for both. They are a position only if the track goes near it. */
static void forget_null_fixes(Log *log)
{
    bool elsewhere = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        double degrees = hypot(sample->lat, sample->lon);
        if (degrees > 0 && degrees < 2)
            return;
        elsewhere |= degrees > 0;
    }
    for (Sample *sample = log->samples; elsewhere && sample < log->samples + log->count; sample++)
        if (sample->lat == 0 && sample->lon == 0)
            sample->lat = sample->lon = NAN;
}

/* With missing = {} the user vouches for every number. */
static bool values_are_trusted(const TrackRequest *request)
{
    return request->missing && request->missing_count == 0;
}

void track_warn_if_constant(Context *ctx, const Track *track, const char *path, const TrackRequest *request)
{
    enum { FEWEST = 3 }; /* two samples are often equal by chance */
    for (size_t row = 1; row < track->count; row++)
        if (track->samples[row].value != track->samples->value)
            return;
    if (track->count >= FEWEST && !values_are_trusted(request))
        warning(ctx,
                "%s: all %zu values are %g, as if from the wrong column or a dead sensor; name another with "
                "value = \"...\", or give missing = {} if they are right",
                path, track->count, track->samples->value);
}

/* GIS programs head longitude and latitude X and Y. As metres, such a track would be a few steps long, and
 * yet several times as far from its origin. */
static void warn_of_degrees_as_metres(Context *ctx, const Log *log)
{
    const double few_steps = 5, times_as_far = 3;
    double extent = 0, distance = INFINITY;
    const Sample *first = NULL;
    bool fractions = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        double x = sample->point[X], y = sample->point[Y];
        if (!isnan(sample->lat) || fabs(x) > 360 || fabs(y) > 90)
            return;
        if (isnan(x))
            continue;
        first = first ? first : sample;
        extent = fmax(extent, hypot(x - first->point[X], y - first->point[Y]));
        distance = fmin(distance, hypot(x, y));
        fractions |= 2 * x != floor(2 * x) || 2 * y != floor(2 * y); /* cell centres are often halves */
    }
    if (fractions && extent > 0 && extent < few_steps && distance > times_as_far * extent &&
        !log->xy_in_metres)
        warning(ctx,
                "%s: x and y are taken as metres, but look like degrees; if they are, give units = {x = "
                "\"degrees\", y = \"degrees\"}, and if not, {x = \"m\"}",
                log->path);
}

/* sdmTMB and its like keep UTM in kilometres, under X and Y. */
static void warn_of_kilometres(Context *ctx, const Log *log)
{
    const Sample *first = NULL, *far = NULL;
    double most = 0;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        if (isnan(sample->point[X] + sample->point[Y] + sample->lat + sample->lon))
            continue;
        first = first ? first : sample;
        double apart = fabs(sample->point[X] - first->point[X]) + fabs(sample->point[Y] - first->point[Y]);
        far = apart > most ? sample : far;
        most = fmax(most, apart);
    }
    if (!far || log->xy_in_metres || log->xy_in_degrees)
        return;
    double ground = position_geodesic(first->lat, first->lon, far->lat, far->lon).metres;
    double ratio = ground / hypot(far->point[X] - first->point[X], far->point[Y] - first->point[Y]);
    if (ratio > 800 && ratio < 1250)
        warning(ctx,
                "%s: x and y are taken as metres, but by lat and lon they are kilometres; give units = {x = "
                "\"km\", y = \"km\"}",
                log->path);
}

/* Under the heading "Longitude (W)", -70 is seldom meant to be 70 east. */
static void warn_of_two_signs(Context *ctx, const Log *log)
{
    for (Role role = ROLE_LAT; role <= ROLE_LON; role++) {
        bool lat = role == ROLE_LAT, negative = false, positive = false;
        if (!(lat ? log->counts_south : log->counts_west) || log->request->units[role])
            continue;
        for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
            negative |= (lat ? sample->lat : sample->lon) < 0;
            positive |= (lat ? sample->lat : sample->lon) > 0;
        }
        if (positive && !negative)
            warning(
                ctx,
                "%s: its heading counts the %s to the %s, so negative numbers lie %s; if they lie %s, give "
                "units = {%s = \"degrees\"}",
                log->path, role_names[role], lat ? "south" : "west", lat ? "north" : "east",
                lat ? "south" : "west", role_names[role]);
    }
}

static void warn_of_extreme_value(Context *ctx, const Log *log)
{
    Extremes extremes = {0};
    for (size_t row = 0; row < log->count; row++)
        extremes_add(&extremes, log->samples[row].value);
    double mark = extremes_mark(&extremes, 1, 1, 0);
    if (!isnan(mark) && !values_are_trusted(log->request))
        warning(ctx,
                "%s: the value %g is far from all others; if it means missing, list it, as in missing = {%g}",
                log->path, mark, mark);
}

static void warn_of_unused_speed(Context *ctx, const Log *log)
{
    const char *wanted = log->request->columns[ROLE_VALUE];
    if (log->request->waypoints && wanted && *wanted && !log->has[ROLE_VALUE] &&
        (strcasestr(log->offered, "speed") || strcasestr(log->offered, "velocity")))
        warning(ctx,
                "%s: none of %s is taken for the speed; name one with columns = {speed = \"...\"}, or give "
                "speed = 1.5",
                log->path, log->offered);
}

void log_check(Context *ctx, Log *log)
{
    warn_of_sign_of_depth(ctx, log);
    warn_of_extreme_value(ctx, log);
    forget_null_fixes(log);
    forget_origin(ctx, log);
    warn_of_degrees_as_metres(ctx, log);
    warn_of_kilometres(ctx, log);
    warn_of_two_signs(ctx, log);
    warn_of_unused_speed(ctx, log);
    if (log->alone && log->request->time && log->has[ROLE_TIME] && !log->took_start)
        warning(ctx, "%s: its own times are used, not the option time; columns = {time = false} ignores them",
                log->path);
}
