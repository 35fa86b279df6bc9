#include "io/track/units.h"

#include <math.h>
#include <string.h>

#define ATMOSPHERE 10.1325 /* decibars */

static Conversion find_unit(const char *units, Measure measure)
{
    const Unit *unit = units_find(units, measure);
    return unit ? (Conversion){.measure = measure, .scale = unit->scale, .offset = unit->offset}
                : (Conversion){.scale = 1};
}

static void for_length(Context *ctx, const char *path, Role role, const char *units, Conversion *conversion)
{
    *conversion = find_unit(units, MEASURE_LENGTH);
    if (!conversion->measure && *units) {
        double metres = units_in_metres(units);
        char advice[UNITS_ADVICE_SIZE] = "";
        if (!isnan(metres))
            conversion->scale = metres;
        else if (!units_mention(units, "up down east north e n"))
            warning(ctx,
                    "%s: the %s is in \"%s\", which is taken as metres; units = {%s = \"...\"} overrides "
                    "that%s%s",
                    path, role_names[role], units, role_names[role],
                    units_missing_database(advice) ? ", and " : "", advice);
    }
    if (role == ROLE_DEPTH && conversion->measure && units_mention(units, "above"))
        warning(
            ctx,
            "%s: the depth is in \"%s\", and is taken as below the surface; name another column with "
            "columns = {depth = \"...\"}, or give units = {depth = \"m up\"} for heights above the surface",
            path, units);
    if (role == ROLE_DEPTH && units_mention(units, "up upward upwards"))
        conversion->scale = -conversion->scale;
}

static Status for_pressure(Context *ctx, const char *units, Conversion *conversion)
{
    *conversion = find_unit(*units ? units : "dbar", MEASURE_PRESSURE);
    if (!conversion->measure)
        return fail(ctx, BAD_FILE,
                    "the pressure is in \"%s\"; say what that is, as in units = {pressure = \"dbar\"}",
                    units);
    if (units_mention(units, "absolute abs psia bara"))
        conversion->offset = -ATMOSPHERE;
    else
        conversion->may_be_absolute = conversion->scale != 1 && !units_mention(units, "gauge psig barg");
    return OK;
}

static Conversion for_angle(Role role, const char *units)
{
    Conversion conversion = find_unit(units, MEASURE_ANGLE);
    conversion.sexagesimal = units_mention(units, "ddmm dddmm nmea");
    bool northern = role == ROLE_LAT || role == ROLE_Y;
    if (units_mention(units, northern ? "s south" : "w west degw") &&
        !units_mention(units, northern ? "n north" : "e east"))
        conversion.scale = -conversion.scale;
    return conversion;
}

static Status for_time(Context *ctx, Role role, const char *units, Conversion *conversion)
{
    *conversion = find_unit(units, MEASURE_TIME);
    conversion->sexagesimal = units_mention(units, "hhmmss hhmm") && !units_mention(units, "yyyymmdd");
    if (units_mention(units, "yyyy yyyymmdd yy")) /* a pattern, not a unit */
        *conversion = (Conversion){.scale = 1};
    const char *since = strcasestr(units, "since ");
    if (!since || (conversion->measure && (time_from_iso(since + strlen("since "), &conversion->offset) ||
                                           units_mention(since, "epoch start midnight") ||
                                           strcmp(since + strlen("since "), "1970") == 0)))
        return OK;
    return fail(ctx, BAD_FILE,
                "the %s is in \"%s\"; say what that is, as in units = {%s = \"seconds since 1970-01-01\"}",
                role_names[role], units, role_names[role]);
}

Status conversion_for_role(Context *ctx, const char *path, Role role, const char *units,
                           Conversion *conversion)
{
    *conversion = (Conversion){.scale = 1};
    bool in_metres = units_find(units, MEASURE_LENGTH), horizontal = role == ROLE_X || role == ROLE_Y;
    if (role == ROLE_LAT || role == ROLE_LON || (horizontal && units_find(units, MEASURE_ANGLE)))
        *conversion = for_angle(role, units);
    else if (role == ROLE_TIME || role == ROLE_DATE)
        return for_time(ctx, role, units, conversion);
    else if (role == ROLE_PRESSURE ? !in_metres : role == ROLE_DEPTH && units_find(units, MEASURE_PRESSURE))
        return for_pressure(ctx, units, conversion);
    else if (horizontal || role == ROLE_DEPTH || role == ROLE_PRESSURE)
        for_length(ctx, path, role, units, conversion);
    return OK;
}

double conversion_apply(const Conversion *conversion, double number)
{
    if (conversion->scale == 1 && conversion->offset == 0 && !conversion->sexagesimal)
        return number;
    if (conversion->sexagesimal) {
        number *= conversion->measure == MEASURE_TIME ? conversion->scale : 1; /* hhmm to hhmmss */
        double hundreds = trunc(number / 100), rest = number - 100 * hundreds, hours = trunc(hundreds / 100);
        if (conversion->measure == MEASURE_TIME)
            return 3600 * hours + 60 * (hundreds - 100 * hours) + rest;
        number = hundreds + rest / 60;
    }
    /* Dividing by 1000 gives the nearest number, which multiplying by 0.001 does not. */
    double parts = round(1 / conversion->scale);
    bool fraction = fabs(parts) > 1 && 1 / parts == conversion->scale;
    return (fraction ? number / parts : number * conversion->scale) + conversion->offset;
}
