#include "io/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <udunits2.h>
#include <unistd.h>

#include "core/context.h"
#include "io/calendar.h"

enum { LONGEST_UNITS = 64 };

#define NAUTICAL_MILE 1852.0
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static const Unit known_units[] = {
    {"m metre metres meter meters", MEASURE_LENGTH, true, 1, 0},
    {"dm", MEASURE_LENGTH, false, 0.1, 0},
    {"cm centimetre centimetres centimeter centimeters", MEASURE_LENGTH, true, 0.01, 0},
    {"mm millimetre millimetres millimeter millimeters", MEASURE_LENGTH, false, 0.001, 0},
    {"km kilometre kilometres kilometer kilometers", MEASURE_LENGTH, true, 1000, 0},
    {"ft foot feet", MEASURE_LENGTH, false, 0.3048, 0},
    {"nm nmi nautical", MEASURE_LENGTH, false, NAUTICAL_MILE, 0},
    {"fm fathom fathoms", MEASURE_LENGTH, false, 1.8288, 0},
    {"dbar dbars db decibar decibars", MEASURE_PRESSURE, false, 1, 0},
    {"bar bars barg bara", MEASURE_PRESSURE, false, 10, 0},
    {"hpa mbar millibar millibars", MEASURE_PRESSURE, false, 0.01, 0},
    {"pa pascal pascals", MEASURE_PRESSURE, false, 1e-4, 0},
    {"kpa", MEASURE_PRESSURE, false, 0.1, 0},
    {"mpa", MEASURE_PRESSURE, false, 100, 0},
    {"psi psig psia", MEASURE_PRESSURE, false, 0.6894757293168, 0},
    {"ddmm dddmm nmea", MEASURE_ANGLE, false, 1, 0},
    {"dege7", MEASURE_ANGLE, false, 1e-7, 0},
    {"rad radian radians", MEASURE_ANGLE, false, 180 / M_PI, 0},
    {"deg degree degrees degn dege degw degreen degreee degreesn degreese", MEASURE_ANGLE, false, 1, 0},
    {"hhmmss", MEASURE_TIME, false, 1, 0},
    {"hhmm", MEASURE_TIME, false, 100, 0},
    {"excel", MEASURE_TIME, false, DAY, -25569 * DAY},
    {"matlab datenum", MEASURE_TIME, false, DAY, -719529 * DAY},
    {"cjd", MEASURE_TIME, false, DAY, -2440588 * DAY}, /* chronological Julian dates start at midnight */
    {"ms msec millisecond milliseconds", MEASURE_TIME, false, 1e-3, 0},
    {"us µs usec microsecond microseconds", MEASURE_TIME, false, 1e-6, 0},
    {"ns nanosecond nanoseconds", MEASURE_TIME, false, 1e-9, 0},
    {"s sec secs second seconds", MEASURE_TIME, true, 1, 0},
    {"min mins minute minutes", MEASURE_TIME, true, 60, 0},
    {"h hr hrs hour hours", MEASURE_TIME, true, 3600, 0},
    {"d day days", MEASURE_TIME, true, DAY, 0},
    {"mps ms", MEASURE_SPEED, false, 1, 0},
    {"cmps cms", MEASURE_SPEED, false, 0.01, 0},
    {"kn kt kts knot knots", MEASURE_SPEED, false, NAUTICAL_MILE / 3600, 0},
    {"kmh kph kmph", MEASURE_SPEED, false, 1000.0 / 3600, 0},
    {"mph", MEASURE_SPEED, false, 0.44704, 0},
    {"fps", MEASURE_SPEED, false, 0.3048, 0},
    /* UDUNITS takes C for the coulomb and F for the farad, and refuses "deg C". */
    {"k °k degk degreek degreesk kelvin kelvins degreekelvin degreeskelvin", MEASURE_TEMPERATURE, false, 1,
     0},
    {"c °c ºc ℃ degc degreec degreesc celsius celcius degcelsius degreecelsius degreescelsius its90degc "
     "ipts68degc its90",
     MEASURE_TEMPERATURE, false, 1, ZERO_CELSIUS},
    {"f °f degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit its90degf",
     MEASURE_TEMPERATURE, false, 5.0 / 9, ZERO_CELSIUS - 32 * 5.0 / 9},
};

bool units_mention(const char *units, const char *words)
{
    while (*words) {
        size_t length = strcspn(words, " ");
        for (const char *at = units; *at; at++)
            if ((at == units || !strchr(LETTERS, at[-1])) && strncasecmp(at, words, length) == 0 &&
                !strspn(at + length, LETTERS))
                return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

const Unit *units_find(const char *units, Measure measure)
{
    for (size_t n = 0; n < COUNT_OF(known_units); n++)
        if (known_units[n].measure == measure && units_mention(units, known_units[n].words))
            return &known_units[n];
    return NULL;
}

const Unit *units_called(const char *word, Measure measure)
{
    size_t length = strlen(word);
    for (size_t n = 0; length && n < COUNT_OF(known_units); n++)
        for (const char *at = known_units[n].words;
             known_units[n].measure == measure && (at = strstr(at, word)); at++)
            if ((at == known_units[n].words || at[-1] == ' ') && (!at[length] || at[length] == ' '))
                return &known_units[n];
    return NULL;
}

/* Reads 0.01, 1e-2, 1/100, 10^-2, 10**-2 or 10-2, and moves past it. NaN if there is none. */
static double take_factor(const char **at)
{
    char *end;
    if (!strspn(*at, "0123456789."))
        return NAN;
    double factor = strtod(*at, &end);
    if (*end == '/' && strspn(end + 1, "0123456789"))
        factor /= strtod(end + 1, &end);
    else if (factor == 10 && strspn(end, "^*-") && strspn(end + strspn(end, "^*-"), "0123456789"))
        factor = pow(10, strtod(end + strspn(end, "^*"), &end));
    *at = end;
    return factor;
}

/* Gives the number in the units, and the rest of them in `unit`. */
static double split_factor(const char *units, char unit[static LONGEST_UNITS])
{
    const char *start = units + strspn(units, " x*");
    double factor = take_factor(&start);
    if (isnan(factor)) {
        factor = 1;
        start = units;
    } else if (strspn(units, "x*")) {
        factor = NAN;
    }
    const char *since = strcasestr(start, "since"); /* the numbers of a date are no factors */
    snprintf(unit, LONGEST_UNITS, "%.*s", since ? (int)(since - start) : LONGEST_UNITS - 1, start);
    for (char *sign = unit; *sign && (sign = strpbrk(sign + 1, "/*x"));) {
        const char *rest = sign + 1 + strspn(sign + 1, " ");
        double number = sign[-1] == '*' ? NAN : take_factor(&rest);
        if (!isnan(number) && !*rest) {
            factor = *sign == '/' ? factor / number : NAN;
            *sign = '\0';
        }
    }
    return factor > 0 && isfinite(factor) ? factor : NAN;
}

double units_factor(const char *units)
{
    char unit[LONGEST_UNITS];
    return split_factor(units, unit);
}

static UnitsRelation ask_udunits(const char *units, const char *base, Linear *conversion)
{
    ut_error_message_handler handler = ut_set_error_message_handler(ut_ignore);
    ut_system *system = ut_read_xml(NULL);
    ut_unit *from = system ? ut_parse(system, units, UT_UTF8) : NULL;
    ut_unit *to = system ? ut_parse(system, base, UT_UTF8) : NULL;
    cv_converter *converter = from && to ? ut_get_converter(from, to) : NULL;
    UnitsRelation relation = from && to ? UNITS_INCOMPATIBLE : UNITS_UNKNOWN;
    /* UDUNITS also converts reciprocals, such as m-1, and logarithms. Neither takes 0, 1, 2 to even steps. */
    if (converter) {
        double offset = cv_convert_double(converter, 0), scale = cv_convert_double(converter, 1) - offset;
        if (scale > 0 && fabs((cv_convert_double(converter, 2) - offset) / scale - 2) < 1e-9) {
            *conversion = (Linear){scale, offset};
            relation = UNITS_CONVERTIBLE;
        }
    }
    cv_free(converter);
    ut_free(from);
    ut_free(to);
    ut_free_system(system);
    ut_set_error_message_handler(handler);
    return relation;
}

/* The length of the units without what follows them in "m below sea level" or "days since 1950-01-01". */
static int without_remarks(const char *units)
{
    static const char *const remarks[] = {" below ", " above ", " (", ", ", " since "};
    size_t length = strlen(units);
    for (size_t n = 0; n < COUNT_OF(remarks); n++) {
        const char *remark = strcasestr(units, remarks[n]);
        if (remark && (size_t)(remark - units) < length)
            length = (size_t)(remark - units);
    }
    return length < LONGEST_UNITS ? (int)length : LONGEST_UNITS - 1;
}

/* Loading the database of UDUNITS takes longer than reading a small file, so the usual units do without.
 * Gives NULL for the others. */
static const Unit *find_usual(const char *units)
{
    static const Unit neither = {.measure = MEASURE_NONE};
    bool one_word = !units[strspn(units, LETTERS)];
    for (size_t n = 0; one_word && n < COUNT_OF(known_units); n++)
        if (known_units[n].usual && units_mention(units, known_units[n].words))
            return &known_units[n];
    bool other =
        units_mention(units, "degree degrees degc celsius kelvin psu ppt dbar decibar nondimensional");
    return other || !*units || strcmp(units, "1") == 0 ? &neither : NULL;
}

static double convert(const char *units, Measure measure)
{
    const Unit *usual = find_usual(units);
    if (usual)
        return usual->measure == measure ? usual->scale : NAN;
    Linear conversion = {NAN, 0};
    ask_udunits(units, measure == MEASURE_LENGTH ? "m" : "s", &conversion);
    return conversion.offset == 0 ? conversion.scale : NAN;
}

bool units_need_database(const char *units)
{
    char unit[LONGEST_UNITS];
    snprintf(unit, sizeof unit, "%.*s", without_remarks(units), units);
    return !find_usual(unit) && !strpbrk(unit, "/-^"); /* which make a compound, such as a speed */
}

const char *units_missing_database(char text[static UNITS_ADVICE_SIZE])
{
    ut_status source;
    struct stat facts;
    const char *path = ut_get_path_xml(NULL, &source);
    if (stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && facts.st_size > 0 && access(path, R_OK) == 0)
        return NULL;
    snprintf(text, UNITS_ADVICE_SIZE,
             "the database of UDUNITS is not at %.200s; install it (libudunits2-data on Debian), or set "
             "UDUNITS2_XML_PATH to its udunits2.xml",
             path);
    return text;
}

double units_in_metres(const char *units)
{
    char unit[LONGEST_UNITS];
    snprintf(unit, sizeof unit, "%.*s", without_remarks(units), units);
    return convert(unit, MEASURE_LENGTH);
}

double units_in_seconds(const char *units)
{
    return convert(units, MEASURE_TIME);
}

double units_in_metres_per_second(const char *units)
{
    char unit[LONGEST_UNITS];
    double factor = split_factor(units, unit);
    /* Other numbers make a transport or an acceleration, or are a factor in a form that is not known. */
    if (strpbrk(unit, "023456789") || strstr(unit, "²") || strstr(unit, "³"))
        return NAN;
    const Unit *speed = units_find(unit, MEASURE_SPEED), *length = units_find(unit, MEASURE_LENGTH),
               *time = units_find(unit, MEASURE_TIME);
    return factor * (speed ? speed->scale : length && time ? length->scale / time->scale : NAN);
}

UnitsRelation units_relate(const char *from, const char *to, Linear *conversion)
{
    UnitsRelation relation = ask_udunits(from, to, conversion);
    /* UDUNITS does not know "kts", and takes "ms-1" for a frequency. */
    double speeds = units_in_metres_per_second(from) / units_in_metres_per_second(to);
    if (relation == UNITS_CONVERTIBLE || isnan(speeds))
        return relation;
    *conversion = (Linear){speeds, 0};
    return UNITS_CONVERTIBLE;
}

/* Fofonoff and Millard (1983), UNESCO Technical Papers in Marine Science 44: for salinity 35 and 0 C. */
double depth_from_pressure(double decibars, double lat)
{
    double p = decibars, x = isnan(lat) ? 0.5 : pow(sin(lat * M_PI / 180), 2);
    double gravity = 9.780318 * (1 + (5.2788e-3 + 2.36e-5 * x) * x) + 1.092e-6 * p;
    return (((-1.82e-15 * p + 2.279e-10) * p - 2.2512e-5) * p + 9.72659) * p / gravity;
}
