#include "io/track/units.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "io/units.h"

#define ATMOSPHERE 10.1325 /* decibars */
#define DAY 86400.0

static const struct {
    const char *words;
    Measure measure;
    double scale, offset;
} known_units[] = {
    {"m metre metres meter meters", MEASURE_LENGTH, 1, 0},
    {"dm", MEASURE_LENGTH, 0.1, 0},
    {"cm centimetre centimetres centimeter centimeters", MEASURE_LENGTH, 0.01, 0},
    {"mm millimetre millimetres millimeter millimeters", MEASURE_LENGTH, 0.001, 0},
    {"km kilometre kilometres kilometer kilometers", MEASURE_LENGTH, 1000, 0},
    {"ft foot feet", MEASURE_LENGTH, 0.3048, 0},
    {"fathom fathoms", MEASURE_LENGTH, 1.8288, 0},
    {"dbar dbars db decibar decibars", MEASURE_PRESSURE, 1, 0},
    {"bar bars barg bara", MEASURE_PRESSURE, 10, 0},
    {"hpa mbar millibar millibars", MEASURE_PRESSURE, 0.01, 0},
    {"pa pascal pascals", MEASURE_PRESSURE, 1e-4, 0},
    {"kpa", MEASURE_PRESSURE, 0.1, 0},
    {"mpa", MEASURE_PRESSURE, 100, 0},
    {"psi psig psia", MEASURE_PRESSURE, 0.6894757293168, 0},
    {"ddmm dddmm nmea", MEASURE_ANGLE, 1, 0},
    {"dege7", MEASURE_ANGLE, 1e-7, 0},
    {"rad radian radians", MEASURE_ANGLE, 180 / M_PI, 0},
    {"deg degree degrees degn dege degw degreen degreee degreesn degreese", MEASURE_ANGLE, 1, 0},
    {"hhmmss", MEASURE_TIME, 1, 0},
    {"hhmm", MEASURE_TIME, 100, 0},
    {"excel", MEASURE_TIME, DAY, -25569 * DAY},
    {"matlab datenum", MEASURE_TIME, DAY, -719529 * DAY},
    {"ms msec millisecond milliseconds", MEASURE_TIME, 1e-3, 0},
    {"us µs usec microsecond microseconds", MEASURE_TIME, 1e-6, 0},
    {"ns nanosecond nanoseconds", MEASURE_TIME, 1e-9, 0},
    {"s sec secs second seconds", MEASURE_TIME, 1, 0},
    {"min mins minute minutes", MEASURE_TIME, 60, 0},
    {"h hr hrs hour hours", MEASURE_TIME, 3600, 0},
    {"d day days", MEASURE_TIME, DAY, 0},
};

static bool is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

bool units_mention(const char *units, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        for (const char *at = units; *at; at++)
            if ((at == units || !is_letter(at[-1])) && strncasecmp(at, words, length) == 0 &&
                !is_letter(at[length]))
                return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

static Conversion find_unit(const char *units, Measure measure)
{
    for (size_t n = 0; n < COUNT_OF(known_units); n++)
        if (known_units[n].measure == measure && units_mention(units, known_units[n].words))
            return (Conversion){
                .measure = measure, .scale = known_units[n].scale, .offset = known_units[n].offset};
    return (Conversion){.scale = 1};
}

static void for_length(Context *ctx, const char *path, Role role, const char *units, Conversion *conversion)
{
    *conversion = find_unit(units, MEASURE_LENGTH);
    if (!conversion->measure && *units) {
        double metres = units_in_metres(units);
        if (!isnan(metres))
            conversion->scale = metres;
        else if (!units_mention(units, "up down east north e n"))
            warning(
                ctx,
                "%s: the %s is in \"%s\", which is taken as metres; units = {%s = \"...\"} overrides that",
                path, role_names[role], units, role_names[role]);
    }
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
    bool in_metres = find_unit(units, MEASURE_LENGTH).measure, horizontal = role == ROLE_X || role == ROLE_Y;
    if (role == ROLE_LAT || role == ROLE_LON || (horizontal && find_unit(units, MEASURE_ANGLE).measure))
        *conversion = for_angle(role, units);
    else if (role == ROLE_TIME || role == ROLE_DATE)
        return for_time(ctx, role, units, conversion);
    else if (role == ROLE_PRESSURE ? !in_metres
                                   : role == ROLE_DEPTH && find_unit(units, MEASURE_PRESSURE).measure)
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
