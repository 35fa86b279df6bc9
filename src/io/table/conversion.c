#include "io/table/conversion.h"

#include <math.h>
#include <string.h>

#define ATMOSPHERE 10.1325 /* decibars */

static Conversion find_unit(const char *units, Measure measure)
{
    const Unit *unit = units_find(units, measure);
    /* "24 h" tells the kind of clock. */
    bool clock = unit && unit == units_called("h", MEASURE_TIME) && !strcasestr(units, "since");
    double factor = clock ? 1 : units_factor(units);
    return unit ? (Conversion){.measure = measure, .scale = factor * unit->scale, .offset = unit->offset}
                : (Conversion){.scale = 1};
}

static Status refuse(Context *ctx, Role role, const char *units, const char *example)
{
    char advice[UNITS_ADVICE_SIZE] = "";
    bool lacking = role <= ROLE_Y && role != ROLE_PRESSURE && units_missing_database(advice);
    return fail(ctx, BAD_FILE, "the %s is in \"%s\"; say what that is, as in units = {%s = \"%s\"}%s%s",
                role_names[role], units, role_names[role], example, lacking ? "; " : "", advice);
}

static Status for_length(Context *ctx, Role role, const char *units, Conversion *conversion)
{
    bool up = role == ROLE_DEPTH && units_mention(units, "up upward upwards");
    if (role == ROLE_DEPTH && !up && units_mention(units, "above"))
        return fail(ctx, BAD_FILE,
                    "the depth is in \"%s\"; name another column with columns = {depth = \"...\"}, "
                    "or give units = {depth = \"m up\"} for heights above the surface",
                    units);
    *conversion = find_unit(units, MEASURE_LENGTH);
    if (!conversion->measure && *units) {
        conversion->scale = units_in_metres(units);
        if (isnan(conversion->scale) && units_mention(units, "up down east north e n ned utm"))
            conversion->scale = 1;
    }
    conversion->scale *= up ? -1 : 1;
    return isnan(conversion->scale) ? refuse(ctx, role, units, "m") : OK;
}

static Status for_speed(Context *ctx, const char *units, Conversion *conversion)
{
    conversion->scale = *units ? units_in_metres_per_second(units) : 1;
    return isnan(conversion->scale)
               ? fail(ctx, BAD_FILE, "the speed is in \"%s\"; give it in m/s, as in {speed = 1.5}", units)
               : OK;
}

static Status for_pressure(Context *ctx, const char *units, Conversion *conversion)
{
    *conversion = find_unit(*units ? units : "dbar", MEASURE_PRESSURE);
    if (!conversion->measure)
        return refuse(ctx, ROLE_PRESSURE, units, "dbar");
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
    return refuse(ctx, role, units, "seconds since 1970-01-01");
}

Status conversion_for_role(Context *ctx, Role role, const char *units, Conversion *conversion)
{
    *conversion = (Conversion){.scale = 1};
    if (role == ROLE_SPEED)
        return for_speed(ctx, units, conversion);
    if (role != ROLE_VALUE && isnan(units_factor(units)))
        return fail(
            ctx, BAD_FILE,
            "the %s is in \"%s\", whose number may multiply or divide; put the size of one unit first, "
            "as in units = {%s = \"0.01 m\"}",
            role_names[role], units, role_names[role]);
    bool in_metres = units_find(units, MEASURE_LENGTH), horizontal = role == ROLE_X || role == ROLE_Y;
    if (role == ROLE_LAT || role == ROLE_LON || (horizontal && units_find(units, MEASURE_ANGLE)))
        *conversion = for_angle(role, units);
    else if (role == ROLE_TIME || role == ROLE_DATE)
        return for_time(ctx, role, units, conversion);
    else if (role == ROLE_PRESSURE ? !in_metres : role == ROLE_DEPTH && units_find(units, MEASURE_PRESSURE))
        return for_pressure(ctx, units, conversion);
    else if (horizontal || role == ROLE_DEPTH || role == ROLE_PRESSURE)
        return for_length(ctx, role, units, conversion);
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
