#include "io/track/warnings.h"

#include <math.h>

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

static void warn_of_extreme_value(Context *ctx, const Log *log)
{
    Extremes extremes = {0};
    for (size_t row = 0; row < log->count; row++)
        extremes_add(&extremes, log->samples[row].value);
    double mark = extremes_mark(&extremes, 1, 1, 0);
    if (!isnan(mark) && !(log->request->missing && log->request->missing_count == 0))
        warning(ctx,
                "%s: the value %g is far from all others; if it means missing, list it, as in missing = {%g}",
                log->path, mark, mark);
}

void log_check(Context *ctx, Log *log)
{
    warn_of_sign_of_depth(ctx, log);
    warn_of_extreme_value(ctx, log);
    forget_null_fixes(log);
    forget_origin(ctx, log);
}
