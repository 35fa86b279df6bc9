#include "io/units.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <udunits2.h>

#include "core/context.h"

/* Loading the database of UDUNITS takes longer than reading a small file, so the usual units are here. */
static const struct {
    const char *name;
    double metres, seconds;
} usual[] = {
    {"", NAN, NAN},
    {"1", NAN, NAN},
    {"m", 1, NAN},
    {"meter", 1, NAN},
    {"meters", 1, NAN},
    {"metre", 1, NAN},
    {"metres", 1, NAN},
    {"km", 1000, NAN},
    {"cm", 0.01, NAN},
    {"s", NAN, 1},
    {"sec", NAN, 1},
    {"secs", NAN, 1},
    {"second", NAN, 1},
    {"seconds", NAN, 1},
    {"mins", NAN, 60},
    {"minutes", NAN, 60},
    {"hrs", NAN, 3600},
    {"hour", NAN, 3600},
    {"hours", NAN, 3600},
    {"day", NAN, 86400},
    {"days", NAN, 86400},
    {"degrees", NAN, NAN},
    {"degree", NAN, NAN},
    {"degrees_east", NAN, NAN},
    {"degrees_north", NAN, NAN},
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
    for (size_t n = 0; n < COUNT_OF(usual); n++)
        if (strcasecmp(units, usual[n].name) == 0)
            return length ? usual[n].metres : usual[n].seconds;
    return ask_udunits(units, length ? "m" : "s");
}

double units_in_metres(const char *units)
{
    return convert(units, true);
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
