#include "io/netcdf/cf_time.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"
#include "io/netcdf/values.h"
#include "io/time_text.h"
#include "io/units.h"

#define LAST_YEAR 1000000
#define JULIAN_DAY_OF_1970 2440588

/* `mixed` is the standard calendar, which is Julian before 15 October 1582. */
static Status read_calendar(Context *ctx, const NetcdfVariable *variable, Calendar *calendar, bool *mixed)
{
    static const struct {
        const char *names;
        Calendar calendar;
        bool mixed;
    } known[] = {
        /* CF's names, and then those of MOM, NEMO and ROMS */
        {"?(standard|gregorian)", REAL_TIME, true},
        {"@(proleptic_gregorian|gregorian_proleptic|utc|tai|none|no_calendar|365.2425 days in every year)",
         REAL_TIME, false},
        {"@(julian|365.25 days in every year)", JULIAN_YEARS, false},
        {"@(noleap|no_leap|365_day|365_days|365d|365.0 days in every year)", YEARS_OF_365, false},
        {"@(all_leap|366_day|366_days|366d)", YEARS_OF_366, false},
        {"@(360_day|thirty_day_months|360_days|360d|360.0 days in every year)", YEARS_OF_360, false},
    };
    const char *name = netcdf_text(variable, "calendar");
    if (!*name)
        name = netcdf_text(variable, "calendar_type");
    for (size_t n = 0; n < COUNT_OF(known); n++) {
        if (text_matches(name, known[n].names)) {
            *calendar = known[n].calendar;
            *mixed = known[n].mixed;
            return OK;
        }
    }
    return fail(ctx, BAD_FILE, "%s has the calendar \"%s\", which is none of CF's", variable->path, name);
}

/* What follows "since" in the units, or NULL; `unit` gets what comes before. */
static const char *split_units(const char *units, char unit[static 64])
{
    static const char *const words[] = {" since ", " after ", " from "};
    const char *word = NULL;
    for (size_t n = 0; n < COUNT_OF(words) && !word; n++)
        word = strcasestr(units, words[n]);
    size_t length = word ? (size_t)(word - units) : strlen(units);
    while (length > 0 && units[length - 1] == ' ')
        length--;
    snprintf(unit, 64, "%.*s", (int)length, units);
    if (!word)
        return NULL;
    word = strchr(word + 1, ' ');
    return word + strspn(word, " ");
}

static bool has_digit_dates(const NetcdfVariable *variable)
{
    return strncmp(netcdf_text(variable, "units"), "day as %Y%m%d", 13) == 0;
}

bool cf_time_has_dates(const NetcdfVariable *variable)
{
    char unit[64];
    const char *origin = split_units(netcdf_text(variable, "units"), unit);
    return (origin && strpbrk(origin, "0123456789")) || has_digit_dates(variable);
}

bool cf_time_has_rows(const NetcdfVariable *variable)
{
    return netcdf_is_numeric(variable) && variable->rank == 2 && variable->dimensions[1].length == 6 &&
           !cf_time_has_dates(variable);
}

bool cf_time_is_text(const NetcdfVariable *variable)
{
    return variable->type == NC_STRING ? variable->rank <= 1
                                       : variable->type == NC_CHAR && variable->rank == 2;
}

static double seconds_of_row(Calendar calendar, const double row[6])
{
    for (int n = 0; n < 3; n++)
        if (!(fabs(row[n]) <= LAST_YEAR))
            return NAN;
    return seconds_of_date(
        calendar, (Date){(int)row[0], (int)row[1], (int)row[2], 3600 * row[3] + 60 * row[4] + row[5]});
}

/* 20220511.5 is noon on 11 May 2022. */
static double seconds_of_digits(Calendar calendar, double digits)
{
    double row[6] = {floor(digits / 1e4), fmod(floor(digits / 100), 100), fmod(floor(digits), 100)};
    return seconds_of_row(calendar, row) + round(fmod(digits, 1) * DAY);
}

static double months_after(Calendar calendar, Date origin, double months)
{
    double whole = floor(months), index = origin.month - 1 + whole;
    if (!(fabs(months) < 12.0 * LAST_YEAR))
        return NAN;
    Date date = {origin.year + (int)floor(index / 12), (int)(index - 12 * floor(index / 12)) + 1, origin.day,
                 origin.seconds};
    int length = days_in_month(calendar, date.year, date.month);
    date.day = date.day < length ? date.day : length;
    return seconds_of_date(calendar, date) + (months - whole) * length * DAY;
}

/* An hour is no exact number of days: takes the round time that lies within the rounding error. */
static double snap(double seconds, double error)
{
    static const double steps[] = {3600, 600, 60, 1};
    for (size_t n = 0; n < COUNT_OF(steps); n++) {
        double nearest = steps[n] * round(seconds / steps[n]);
        if (fabs(nearest - seconds) <= error)
            return nearest;
    }
    return seconds;
}

/* Models whose units are bare seconds give the date elsewhere: NEMO in time_origin, UCLA's ROMS in a
 * long_name such as "Time since 1995/01/01", and POM's family in the numbers of base_date. */
static bool find_origin_elsewhere(const NetcdfVariable *variable, Date *origin)
{
    static const char *const dates[] = {"time_origin", "origin", "epoch", "reference_date", "origin_date"};
    static const char *const descriptions[] = {"long_name", "Long_name", "description"};
    const NetcdfAttribute *base = netcdf_attribute(variable, "base_date");
    char unit[64];
    for (size_t n = 0; n < COUNT_OF(dates); n++)
        if (time_origin_from_text(netcdf_text(variable, dates[n]), origin))
            return true;
    for (size_t n = 0; n < COUNT_OF(descriptions); n++) {
        const char *since = split_units(netcdf_text(variable, descriptions[n]), unit);
        if (since && time_origin_from_text(since, origin))
            return true;
    }
    if (base && base->count >= 3) {
        const double *row = base->numbers;
        snprintf(unit, sizeof unit, "%.0f-%.0f-%.0f %.0f", row[0], row[1], row[2],
                 base->count > 3 ? row[3] : 0);
        return time_origin_from_text(unit, origin);
    }
    for (size_t n = 0; n < COUNT_OF(dates); n++)
        if (strchr(dates[n], '_') &&
            time_origin_from_text(netcdf_text(&variable->file->global, dates[n]), origin))
            return true;
    return false;
}

static Status read_origin(Context *ctx, const NetcdfVariable *variable, const char *text, const char *epoch,
                          Date *origin)
{
    const char *advice = epoch ? "; give it with epoch = \"2000-01-01\"" : "";
    if (text && time_origin_from_text(text, origin))
        return OK;
    if (text && (text == epoch || strpbrk(text, "0123456789")))
        return fail(ctx, BAD_FILE, "%s counts from \"%s\", which is not a date%s", variable->path, text,
                    advice);
    if (find_origin_elsewhere(variable, origin))
        return OK;
    if (!epoch)
        return fail(ctx, BAD_FILE, "%s does not say from which date it counts", variable->path);
    warning(ctx, "%s does not say from which date it counts, so the frames have no times%s", variable->path,
            advice);
    *origin = (Date){1970, 1, 1, NAN};
    return OK;
}

/* 1 January 4713 BC, which is the year -4713 without a year 0 and -4712 with one. */
static bool starts_julian_days(Date origin)
{
    return (origin.year == -4713 || origin.year == -4712) && origin.month == 1 && origin.day == 1;
}

static Status convert_counts(Context *ctx, const NetcdfVariable *variable, const char *epoch, bool mixed,
                             CfTimes *times)
{
    char unit[64];
    Date origin;
    const char *units = netcdf_text(variable, "units"), *since = split_units(units, unit);
    since = epoch && *epoch ? epoch : since;
    int months = strncasecmp(unit, "month", 5) == 0 ? 1 : strncasecmp(unit, "year", 4) == 0 ? 12 : 0;
    double step = months ? 0 : units_in_seconds(unit);
    if (isnan(step))
        return fail(ctx, BAD_FILE, "%s has the units \"%s\", not such as \"hours since 2020-01-01\"",
                    variable->path, units);
    TRY(read_origin(ctx, variable, since, epoch, &origin));
    double start = seconds_of_date(times->calendar, origin);
    if (starts_julian_days(origin) && (mixed || times->calendar == JULIAN_YEARS)) {
        start = origin.seconds - JULIAN_DAY_OF_1970 * DAY;
        times->calendar = REAL_TIME;
    } else if (mixed && origin.year == 0)
        warning(ctx, "%s counts from year 0, which its calendar lacks; it is taken as proleptic Gregorian",
                variable->path);
    else if (mixed && origin.year * 1e4 + origin.month * 100 + origin.day < 15821015)
        start = seconds_of_date(JULIAN_YEARS, origin) + 13 * DAY; /* the Julian 1970 began 13 days later */
    if (isnan(start) && !isnan(origin.seconds))
        return fail(ctx, BAD_FILE, "%s counts from \"%s\", a day that its calendar lacks", variable->path,
                    since ? since : "time_origin");
    double precision = variable->type == NC_FLOAT ? FLT_EPSILON / 2 : step == 1 ? 0 : 2 * DBL_EPSILON;
    for (size_t n = 0; n < times->count; n++) {
        double count = times->seconds[n];
        times->seconds[n] = months ? months_after(times->calendar, origin, count * months)
                                   : snap(start + count * step, fabs(count * step) * precision);
    }
    return OK;
}

static Status read_one_text(Context *ctx, const NetcdfVariable *variable, size_t index, char text[static 64])
{
    if (variable->type == NC_CHAR) {
        size_t width = variable->dimensions[1].length, count[] = {1, width < 63 ? width : 63};
        return netcdf_check(
            ctx, nc_get_vara_text(variable->group, variable->id, (size_t[]){index, 0}, count, text),
            variable->path);
    }
    char *string = NULL;
    TRY(netcdf_check(ctx, nc_get_var1_string(variable->group, variable->id, &index, &string),
                     variable->path));
    snprintf(text, 64, "%s", string ? string : "");
    nc_free_string(1, &string);
    return OK;
}

static Status read_texts(Context *ctx, const NetcdfVariable *variable, Arena *arena, CfTimes *times)
{
    times->count = variable->rank ? variable->dimensions[0].length : 1;
    times->seconds = TAKE(ctx, arena, double, times->count);
    TRY(arena->status);
    for (size_t n = 0; n < times->count; n++) {
        char text[64] = "";
        Date date;
        TRY(read_one_text(ctx, variable, n, text));
        bool is_date = strpbrk(text, "-/.:") && time_origin_from_text(text, &date);
        times->seconds[n] = is_date ? seconds_of_date(times->calendar, date) : NAN;
    }
    return OK;
}

Status cf_time_read_in_calendar(Context *ctx, const NetcdfVariable *variable, const char *epoch, Arena *arena,
                                CfTimes *times)
{
    bool mixed;
    TRY(read_calendar(ctx, variable, &times->calendar, &mixed));
    if (cf_time_is_text(variable))
        return read_texts(ctx, variable, arena, times);
    double *values = times->seconds = netcdf_read_all(ctx, variable, AS_COORDINATE, arena);
    if (!values)
        return ctx->status;
    times->count = netcdf_size(variable);
    if (cf_time_has_rows(variable)) {
        times->count /= 6;
        for (size_t n = 0; n < times->count; n++)
            values[n] = seconds_of_row(times->calendar, values + 6 * n);
    } else if (has_digit_dates(variable)) {
        for (size_t n = 0; n < times->count; n++)
            values[n] = seconds_of_digits(times->calendar, values[n]);
    } else {
        TRY(convert_counts(ctx, variable, epoch, mixed, times));
    }
    for (size_t n = 0; n < times->count; n++)
        if (!(fabs(values[n]) < LAST_YEAR * 366 * DAY))
            values[n] = NAN;
    return OK;
}

static double real_time(Calendar calendar, double seconds)
{
    return isnan(seconds) ? NAN : seconds_of_date(REAL_TIME, date_of_seconds(calendar, seconds));
}

void cf_time_make_real(Context *ctx, CfTimes *times)
{
    Calendar calendar = times->calendar;
    if (calendar == REAL_TIME)
        return;
    double first = NAN, *seconds = times->seconds;
    bool all_real = true;
    for (size_t n = 0; n < times->count; n++) {
        first = fmin(first, seconds[n]);
        all_real &= isnan(seconds[n]) || !isnan(real_time(calendar, seconds[n]));
    }
    double shift = NAN;
    for (int back = 0; !all_real && isnan(shift); back++)
        shift = real_time(calendar, first - back * DAY) - (first - back * DAY);
    if (!all_real)
        warning(ctx, "the model's calendar has days that the real one lacks, so times are counted from the "
                     "first, and later dates differ from the file's");
    for (size_t n = 0; n < times->count; n++)
        seconds[n] = all_real ? real_time(calendar, seconds[n]) : seconds[n] + shift;
    times->calendar = REAL_TIME;
}

Status cf_time_read(Context *ctx, const NetcdfVariable *variable, Arena *arena, CfTimes *times)
{
    TRY(cf_time_read_in_calendar(ctx, variable, NULL, arena, times));
    cf_time_make_real(ctx, times);
    return OK;
}
