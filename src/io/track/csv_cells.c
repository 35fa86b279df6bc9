#include "io/track/csv_cells.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "io/calendar.h"
#include "io/track/zone.h"

static bool has_column(const Cells *cells, Role role)
{
    return cells->layout->columns[role] != NO_COLUMN;
}

/* Units such as "dd/mm/yyyy" give the order. */
static void read_order(const char *units, Cells *cells)
{
    const char *day = strcasestr(units, "dd"), *month = strcasestr(units, "mm");
    if (!cells->order && day && month && (day == units || month == units))
        cells->order = day < month ? DAY_FIRST : MONTH_FIRST;
    if (!cells->order && strncasecmp(units, "yy", 2) == 0 && strncasecmp(units, "yyy", 3) != 0)
        cells->order = YEAR_FIRST;
}

/* The user's units are asked first, then those of the file, its headings, its column of zones and its
 * remarks. */
static void read_zone(Cells *cells)
{
    const CsvLayout *layout = cells->layout;
    const char *const *given = cells->log->request->units;
    const char *texts[] = {given[ROLE_TIME],           given[ROLE_DATE],
                           layout->units[ROLE_TIME],   layout->headings[ROLE_TIME],
                           layout->units[ROLE_DATE],   layout->headings[ROLE_DATE],
                           layout->headings[ROLE_HOUR]};
    bool in_utc = false;
    cells->ahead = 0;
    cells->zone_name = NULL;
    cells->zone_unsaid = false;
    for (size_t n = 0; n < COUNT_OF(texts); n++) {
        bool users = n < 2;
        if (!texts[n])
            continue;
        if (zone_offset(texts[n], &cells->ahead)) {
            cells->zone_name = texts[n];
            return;
        }
        in_utc |= units_mention(texts[n], "utc gmt since");
        if (!cells->zone_name && (users || !given[ROLE_TIME]) && zone_is_named(texts[n]))
            cells->zone_name = texts[n];
        else if (users && units_mention(texts[n], "utc gmt") && !strcasestr(texts[n], "since"))
            return;
    }
    cells->ahead = cells->zone_name ? NAN : 0;
    cells->zone_unsaid = !in_utc;
}

Status cells_prepare(Context *ctx, const CsvLayout *layout, Cells *cells)
{
    const Log *log = cells->log;
    cells->layout = layout;
    for (Role role = 0; role < ROLES; role++) {
        cells->conversions[role] = (Conversion){0};
        if (!has_column(cells, role))
            continue;
        TRY(conversion_for_role(ctx, log->path, role, layout->units[role], &cells->conversions[role]));
        if (role == ROLE_TIME || role == ROLE_DATE)
            read_order(layout->units[role], cells);
    }
    read_zone(cells);
    return OK;
}

static unsigned other_mark(unsigned marks)
{
    return (marks & POINT ? COMMA : 0) | (marks & COMMA ? POINT : 0);
}

bool cells_need_rereading(const Cells *cells)
{
    return *cells->question || (other_mark(cells->assumed_decimal) & cells->decimal_anywhere);
}

void cells_restart(Cells *cells)
{
    *cells->question = '\0';
    cells->assumed_decimal = NO_MARK;
    cells->last_clock = NAN;
}

const char *cells_text(const Cells *cells, Role role)
{
    return has_column(cells, role) ? cells->row->cells[cells->layout->columns[role]] : "";
}

static const char *cell_in(const Cells *cells, int column)
{
    return column != NO_COLUMN && (size_t)column < cells->row->count ? cells->row->cells[column] : "";
}

static double ask(Cells *cells, const char *text, const char *question)
{
    if (!*cells->question)
        snprintf(cells->question, sizeof cells->question, "line %zu: \"%.40s\" %s", cells->row->line, text,
                 question);
    return NAN;
}

static double give_up(Cells *cells, const char *text)
{
    if (!cells->unreadable && !text_means_missing(text))
        cells->unreadable = text;
    return NAN;
}

/* For 1,234 or 1.234: by the user's word, the column's other cells, the file's, or else by custom. */
static double settle_mark(Cells *cells, Role role, const char *text, Number number)
{
    Mark mark = number.doubtful, chosen = cells->log->request->decimal;
    if (chosen ? mark == chosen : cells->decimal[role] & mark)
        return number.value;
    if (chosen || (cells->thousands[role] & mark))
        return round(1000 * number.value);
    bool customary = mark == POINT || cells->delimiter == ';' || (cells->decimal_anywhere & mark);
    if (!customary || ((cells->decimal_anywhere | cells->assumed_decimal) & other_mark(mark)))
        return ask(cells, text,
                   "may have a decimal mark or a mark for thousands; give decimal = \".\" or \",\"");
    cells->assumed_decimal |= mark;
    return number.value;
}

/* Gives false for text that is no number. */
static bool read_number(Cells *cells, Role role, const char *text, double *value)
{
    Number number;
    if (!number_from_text(text, &number))
        return false;
    cells->decimal[role] |= number.decimal;
    cells->decimal_anywhere |= number.decimal;
    cells->thousands[role] |= number.thousands;
    *value = number.doubtful ? settle_mark(cells, role, text, number) : number.value;
    if (log_is_missing(cells->log, *value))
        *value = NAN;
    return true;
}

double cells_number(Cells *cells, Role role)
{
    if (!has_column(cells, role))
        return NAN;
    const char *text = cells_text(cells, role);
    const Conversion *conversion = &cells->conversions[role];
    const char *units = cell_in(cells, cells->layout->units_columns[role]);
    double number;
    if (!text_means_missing(units) && strcasecmp(units, cells->layout->units[role]) != 0)
        return ask(cells, units, "is not the unit of the first row; bring the column to one unit");
    if (read_number(cells, role, text, &number))
        return conversion_apply(conversion, number);
    if ((role == ROLE_LAT || role == ROLE_LON) &&
        degrees_from_text(text, role == ROLE_LAT ? "NS" : "EW", &number))
        return conversion->sexagesimal ? conversion_apply(conversion, number) : number;
    return give_up(cells, text);
}

double cells_degrees(Cells *cells, Role role)
{
    bool lat = role == ROLE_LAT;
    Role minutes = lat ? ROLE_LAT_MINUTES : ROLE_LON_MINUTES;
    double degrees = cells_number(cells, role);
    if (has_column(cells, minutes) && degrees == floor(degrees)) {
        const char *text = cell_in(cells, cells->layout->arc_seconds_columns[!lat]);
        double seconds = 0;
        if (*text && !read_number(cells, minutes, text, &seconds))
            seconds = give_up(cells, text);
        degrees =
            copysign(fabs(degrees) + (fabs(cells_number(cells, minutes)) + fabs(seconds) / 60) / 60, degrees);
    }
    const char *side = cells_text(cells, lat ? ROLE_LAT_SIDE : ROLE_LON_SIDE);
    return *side && units_mention(side, lat ? "s south" : "w west") ? -fabs(degrees) : degrees;
}

static double read_date_text(Cells *cells, const char *text, double ahead)
{
    double seconds;
    TimeReading reading = time_in_zone(text, &cells->order, ahead, &seconds);
    if (reading == TIME_AMBIGUOUS)
        return ask(cells, text,
                   "may have the day or the month first; give dates = \"dmy\" or \"mdy\" (\"ymd\" if it "
                   "starts with the year)");
    return reading == TIME_READ ? seconds : give_up(cells, text);
}

/* 20220511 as a date, and 202205110725 or 20220511072556 as either, are not counts of seconds. */
static bool is_packed_date(const char *text, Role role)
{
    size_t digits = strspn(text, "0123456789");
    double seconds;
    return (digits == 12 || digits == 14 || (digits == 8 && role == ROLE_DATE)) &&
           (strncmp(text, "19", 2) == 0 || strncmp(text, "20", 2) == 0) && time_from_iso(text, &seconds);
}

/* A whole time, in text or as a count. Seconds since 1970 stay below 1e11 until the year 5138, so a greater
 * count without units is of thousandths, millionths or billionths. */
static double read_instant(Cells *cells, Role role, double ahead)
{
    const char *text = cells_text(cells, role);
    const Conversion *conversion = &cells->conversions[role];
    double count;
    if ((!conversion->measure && is_packed_date(text, role)) || !read_number(cells, role, text, &count))
        return read_date_text(cells, text, ahead);
    if (isnan(ahead))
        return NAN;
    cells->counted = conversion->offset == 0 && role == ROLE_TIME;
    if (conversion->measure) /* a spreadsheet's day numbers are in the zone, and seconds since 1970 are not */
        return conversion_apply(conversion, count) - (conversion->offset == 0 ? 0 : ahead);
    if (role == ROLE_DATE && count < FULL_TIME)
        return ask(cells, text, "may be a day number; give units = {date = \"excel\"} or \"days since ...\"");
    return count / (count < 1e11 ? 1 : count < 1e14 ? 1e3 : count < 1e17 ? 1e6 : 1e9);
}

static double read_midnight(Cells *cells, double ahead)
{
    if (has_column(cells, ROLE_DATE))
        return read_instant(cells, ROLE_DATE, ahead);
    double year = cells_number(cells, ROLE_YEAR), month = cells_number(cells, ROLE_MONTH);
    double day = cells_number(cells, ROLE_DAY);
    if (!(year >= 0 && year < 1e4 && fabs(month) < 100 && fabs(day) < 100))
        return NAN;
    year += year < 69 ? 2000 : year < 100 ? 1900 : 0;
    char text[32];
    snprintf(text, sizeof text, "%04d-%02d-%02d", (int)year, (int)month, (int)day);
    double midnight;
    if (!time_from_iso(text, &midnight))
        return give_up(cells, cells_text(cells, ROLE_DAY));
    return midnight - ahead + DAY * (day - floor(day));
}

static double read_clock_columns(Cells *cells)
{
    double seconds = 0;
    for (Role role = ROLE_HOUR; role <= ROLE_SECOND; role++)
        seconds = 60 * seconds + (has_column(cells, role) ? cells_number(cells, role) : 0);
    return seconds;
}

/* A time of day with no date runs on past midnight. */
static double continue_clock(Cells *cells, double clock)
{
    if (!isnan(cells->last_clock))
        clock += DAY * round((cells->last_clock - clock) / DAY);
    return cells->last_clock = clock;
}

static double read_time(Cells *cells, double ahead)
{
    bool dated = has_column(cells, ROLE_DATE) || has_column(cells, ROLE_DAY);
    if (!has_column(cells, ROLE_TIME))
        return dated ? read_midnight(cells, ahead) + read_clock_columns(cells) : NAN;
    const char *text = cells_text(cells, ROLE_TIME), *point = strchr(text, '.');
    bool dotted_clock = dated && point && point != strrchr(text, '.');
    double time;
    if ((strchr(text, ':') || dotted_clock) && time_of_day_in_zone(text, ahead, &time)) {
        if (!dated)
            return continue_clock(cells, time);
    } else {
        time = read_instant(cells, ROLE_TIME, ahead);
        if (!dated && cells->conversions[ROLE_TIME].sexagesimal && !isnan(time))
            return continue_clock(cells, time - ahead);
        if (!dated || !cells->counted || !(time < FULL_TIME))
            return time;
        if (!cells->conversions[ROLE_TIME].measure && !strchr(cells_text(cells, ROLE_DATE), ':'))
            return ask(cells, text,
                       "stands beside a date; give units = {time = \"hhmmss\"}, \"hhmm\" or \"s\"");
        time -= ahead;
    }
    /* A date with a time of day in it is the whole time, unless that is midnight. */
    const char *date = cells_text(cells, ROLE_DATE);
    bool whole = strchr(date, ':') && !strstr(date, "00:00:00");
    time = whole ? read_midnight(cells, ahead) : read_midnight(cells, 0) + time;
    cells->counted = false;
    return time;
}

double cells_time(Cells *cells)
{
    const char *zone = cell_in(cells, cells->layout->zone_column);
    zone = text_means_missing(zone) ? cells->log->zone : zone;
    bool declared = cells->zone_unsaid && *zone;
    double ahead = declared ? zone_of_cell(zone) : cells->ahead;
    cells->counted = false;
    double time = read_time(cells, ahead);
    if (isnan(time) && isnan(ahead) && !isnan(time = read_time(cells, 0)) && !(declared && cells->counted))
        return ask(cells, declared ? zone : cells->zone_name,
                   "does not say how far its times are from UTC; say so, as in units = {time = \"UTC+2\"}");
    Number fraction;
    if (number_from_text(cell_in(cells, cells->layout->fraction_column), &fraction) && fraction.value > 0 &&
        fraction.value < 1)
        time += fraction.value;
    return time;
}
