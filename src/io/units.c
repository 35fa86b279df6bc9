#include "io/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <udunits2.h>

#include "core/context.h"

/* Loading the database of UDUNITS takes longer than reading a small file, so the usual units are here. */
static const struct {
    const char *names; /* each between bars */
    double metres, seconds;
} usual[] = {
    {"|m|meter|meters|metre|metres|", 1, NAN},
    {"|km|", 1000, NAN},
    {"|cm|", 0.01, NAN},
    {"|s|sec|secs|second|seconds|", NAN, 1},
    {"|min|mins|minute|minutes|", NAN, 60},
    {"|hr|hrs|hour|hours|", NAN, 3600},
    {"|day|days|", NAN, 86400},
    {"||1|degree|degrees|degree_east|degrees_east|degree_north|degrees_north|", NAN, NAN},
};

static double ask_udunits(const char *units, const char *base)
{
    ut_error_message_handler handler = ut_set_error_message_handler(ut_ignore);
    ut_system *system = ut_read_xml(NULL);
    ut_unit *from = system ? ut_parse(system, units, UT_UTF8) : NULL;
    ut_unit *to = system ? ut_parse(system, base, UT_UTF8) : NULL;
    cv_converter *converter = from && to ? ut_get_converter(from, to) : NULL;
    /* UDUNITS also converts reciprocals, such as m-1, and these do not take 0 to 0. */
    double factor = converter && cv_convert_double(converter, 0) == 0 ? cv_convert_double(converter, 1) : NAN;
    cv_free(converter);
    ut_free(from);
    ut_free(to);
    ut_free_system(system);
    ut_set_error_message_handler(handler);
    return factor > 0 && isfinite(factor) ? factor : NAN;
}

static double convert(const char *units, bool length)
{
    char name[72];
    snprintf(name, sizeof name, "|%s|", units);
    for (size_t n = 0; n < COUNT_OF(usual); n++)
        if (strcasestr(usual[n].names, name))
            return length ? usual[n].metres : usual[n].seconds;
    return ask_udunits(units, length ? "m" : "s");
}

double units_in_metres(const char *units)
{
    /* "m below sea level" and "metres (positive down)" are metres. */
    static const char *const remarks[] = {" below ", " above ", " (", ", "};
    char unit[64];
    snprintf(unit, sizeof unit, "%s", units);
    for (size_t n = 0; n < COUNT_OF(remarks); n++) {
        char *remark = strstr(unit, remarks[n]);
        if (remark)
            *remark = '\0';
    }
    return convert(unit, true);
}

double units_in_seconds(const char *units)
{
    return convert(units, false);
}

/* Fofonoff and Millard (1983), UNESCO Technical Papers in Marine Science 44: for salinity 35 and 0 C. */
double depth_from_pressure(double decibars, double lat)
{
    double p = decibars, x = isnan(lat) ? 0.5 : pow(sin(lat * M_PI / 180), 2);
    double gravity = 9.780318 * (1 + (5.2788e-3 + 2.36e-5 * x) * x) + 1.092e-6 * p;
    return (((-1.82e-15 * p + 2.279e-10) * p - 2.2512e-5) * p + 9.72659) * p / gravity;
}
