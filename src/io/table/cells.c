#include "io/table/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "io/calendar.h"
#include "io/table/station.h"
#include "io/table/zone.h"
#include "io/time_zone.h"

static bool has(const Cells *cells, Role role)
{
    return header_has(&cells->block->header, role);
}

static const char *cell_at(const Cells *cells, int column, size_t row)
{
    return column != NO_COLUMN && row < cells->block->count ? cells->block->header.columns[column].cells[row]
                                                            : "";
}

const char *cells_text(const Cells *cells, Role role)
{
    return cell_at(cells, cells->block->header.of[role], cells->row);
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

/* The user's units are asked first, then those of the file, its headings, and its remarks. */
static void read_zone(Cells *cells)
{
    const Header *header = &cells->block->header;
    const char *const *given = cells->request->units;
    const char *texts[] = {given[ROLE_TIME],
                           given[ROLE_DATE],
                           cells->units[ROLE_TIME],
                           header_heading(header, ROLE_TIME)->text,
                           cells->units[ROLE_DATE],
                           header_heading(header, ROLE_DATE)->text,
                           header_heading(header, ROLE_HOUR)->text};
    bool in_utc = false;
    for (size_t n = 0; n < COUNT_OF(texts); n++) {
        bool users = n < 2;
        if (!texts[n])
            continue;
        if (zone_offset(texts[n], &cells->ahead)) {
            cells->zone = texts[n];
            return;
        }
        in_utc |= units_mention(texts[n], "utc gmt since");
        if (!cells->zone && (users || !given[ROLE_TIME]) && time_zone_is_mentioned(texts[n]))
            cells->zone = texts[n];
        else if (users && units_mention(texts[n], "utc gmt") && !strcasestr(texts[n], "since"))
            return;
    }
    const char *remark = in_utc ? "" : table_zone(cells->table);
    cells->ahead = *remark || !cells->zone ? zone_of_cell(remark) : NAN;
    cells->zone = *remark ? remark : cells->zone;
    cells->zone_unsaid = !in_utc;
}

/* Where no heading names a time, as in a data frame's index, it is the only column of dates with hours, or
 * beside a date the only one of times of day. */
static int find_unnamed_time(const Cells *cells)
{
    const Header *header = &cells->block->header;
    bool dated = has(cells, ROLE_DATE) || has(cells, ROLE_DAY);
    int found = NO_COLUMN, count = 0;
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->columns[column].heading;
        const char *text = cell_at(cells, column, 0);
        double seconds;
        if (header_is_taken(header, column) || !strchr(text, ':') ||
            (dated ? !time_of_day_from_text(text, &seconds) ||
                         units_mention(heading->text, "elapsed duration soak tow run tide sunrise sunset")
                   : time_from_text(text, &(DateOrder){ORDER_UNKNOWN}, &seconds) == TIME_UNREADABLE))
            continue;
        found = column;
        count++;
    }
    return count == 1 ? found : NO_COLUMN;
}

/* Whatever its heading, a column that names a salinity or a temperature says what each row's value is of. */
static int find_unnamed_quantity(const Cells *cells)
{
    enum { SEARCHED_ROWS = 100 };
    const Header *header = &cells->block->header;
    for (int column = 0; column < header->count; column++)
        for (size_t row = 0; row < SEARCHED_ROWS && isalpha((unsigned char)*cell_at(cells, column, row));
             row++) {
            Heading heading;
            heading_parse(cell_at(cells, column, row), &heading);
            if (heading_is_quantity(&heading) && !header_is_taken(header, column))
                return column;
        }
    return NO_COLUMN;
}

static bool is_empty(const Cells *cells, int column)
{
    for (size_t row = 0; row < cells->block->count; row++)
        if (!text_means_missing(cell_at(cells, column, row)))
            return false;
    return cells->block->count > 0;
}

/* "depth_units", or for a value of a long table just "Unit". */
static int find_units_column(const Header *header, Role role)
{
    const Heading *own = header_heading(header, role);
    for (int column = 0; *own->key && column < header->count; column++) {
        const char *key = header->columns[column].heading.key;
        bool named = strncmp(key, own->key, strlen(own->key)) == 0;
        if (named
                ? name_is_listed("unit units uom unitcode", key + strlen(own->key))
                : heading_is_generic(own) && name_is_listed("unit units uom resultunit measureunitcode", key))
            return column;
    }
    return NO_COLUMN;
}

static Status take_units(Cells *cells, Role role, const char *units)
{
    cells->units[role] = units;
    const char *heading =
        cells->request->units[role] ? "" : header_heading(&cells->block->header, role)->text;
    char absolute[2 * LABEL_SIZE];
    if (role == ROLE_PRESSURE && units_mention(heading, "abs absolute")) {
        snprintf(absolute, sizeof absolute, "%.100s absolute", *units ? units : "dbar");
        units = absolute;
    }
    return conversion_for_role(cells->ctx, role, units, &cells->conversions[role]);
}

static void survey_marks(Cells *cells, Role role)
{
    for (size_t row = 0; row < cells->block->count; row++) {
        Number number;
        const char *text = cell_at(cells, cells->block->header.of[role], row);
        bool known = (cells->decimal[role] & POINT) && !strchr(text, ',');
        if (known || !number_from_text(text, &number))
            continue;
        cells->decimal[role] |= number.decimal;
        cells->thousands[role] |= number.thousands;
        cells->doubtful_anywhere |= number.doubtful;
    }
    cells->decimal_anywhere |= cells->decimal[role];
}

Status cells_prepare(Cells *cells)
{
    const TableRequest *request = cells->request;
    Header *header = &cells->block->header;
    TRY(roles_assign(cells->ctx, header, request, cells->path));
    if (!has(cells, ROLE_TIME) && !has(cells, ROLE_HOUR) && !request->columns[ROLE_TIME] &&
        !strchr(cells_text(cells, ROLE_DATE), ':'))
        header->of[ROLE_TIME] = find_unnamed_time(cells);
    if (has(cells, ROLE_VALUE) && !has(cells, ROLE_QUANTITY) && role_is_sought(request, ROLE_QUANTITY) &&
        !heading_is_quantity(header_heading(header, ROLE_VALUE)))
        header->of[ROLE_QUANTITY] = find_unnamed_quantity(cells);
    for (Role role = 0; role < ROLES; role++) {
        bool optional = role == ROLE_SEGMENT || (role == ROLE_TIME && request->alone);
        if (optional && !request->columns[role] && is_empty(cells, header->of[role]))
            header->of[role] = NO_COLUMN;
        const char *units = request->units[role] ? request->units[role] : header_heading(header, role)->units;
        int column = cells->units_column[role] = *units ? NO_COLUMN : find_units_column(header, role);
        for (size_t row = 0;
             column != NO_COLUMN && role != ROLE_VALUE && !*units && row < cells->block->count; row++)
            units = text_means_missing(cell_at(cells, column, row)) ? "" : cell_at(cells, column, row);
        cells->units[role] = units;
        if (!has(cells, role) || role >= ROLE_TIMEZONE || (role == ROLE_PRESSURE && has(cells, ROLE_DEPTH)))
            continue;
        TRY(take_units(cells, role, units));
        if (role == ROLE_TIME || role == ROLE_DATE)
            read_order(units, cells);
        if (role != ROLE_SEGMENT && role != ROLE_FLAG)
            survey_marks(cells, role);
    }
    read_zone(cells);
    return OK;
}

static double ask(Cells *cells, const char *text, const char *question)
{
    if (cells->status == OK)
        cells->status = fail(cells->ctx, BAD_FILE, "line %zu: \"%.40s\" %s", cells->block->lines[cells->row],
                             text, question);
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
    Mark mark = number.doubtful, other = mark == POINT ? COMMA : POINT, chosen = cells->request->decimal;
    if (chosen ? mark == chosen : cells->decimal[role] & mark)
        return number.value;
    if (chosen || (cells->thousands[role] & mark))
        return round(1000 * number.value);
    bool proved = cells->decimal_anywhere & mark, customary = mark == POINT || cells->table->delimiter == ';';
    if ((cells->decimal_anywhere & other) || !(proved || (customary && !(cells->doubtful_anywhere & other))))
        return ask(cells, text,
                   "may have a decimal mark or a mark for thousands; give decimal = \".\" or \",\"");
    return number.value;
}

bool number_is_missing(const TableRequest *request, double number)
{
    static const double usual[] = {-999, -9999, -99999, -999.9, -999.99, -9999.9, -9999.99, -9.99e-29};
    const double *marks = request->missing ? request->missing : usual;
    for (size_t n = 0; n < (request->missing ? request->missing_count : COUNT_OF(usual)); n++)
        if (number == marks[n])
            return true;
    return fabs(number) >= 1e30;
}

/* Gives false for text that is no number. PANGAEA puts flags before its numbers. */
static bool read_number(Cells *cells, Role role, const char *text, double *value)
{
    Number number;
    if (!number_from_text(text + (cells->table->format == PANGAEA && *text && strchr("*?/<>", *text)),
                          &number))
        return false;
    *value = number.doubtful ? settle_mark(cells, role, text, number) : number.value;
    bool missing = number_is_missing(cells->request, *value);
    for (size_t n = 0; n < cells->table->mark_count; n++)
        missing |= *value == cells->table->marks[n];
    *value = missing ? NAN : *value;
    return true;
}

/* A column of units has the word for each row. The values must all have one, since they are not converted. */
static void follow_units(Cells *cells, Role role)
{
    const char *units = cell_at(cells, cells->units_column[role], cells->row);
    Measure before = cells->conversions[role].measure;
    if (cells->units_column[role] == NO_COLUMN || text_means_missing(units) || cells->status != OK ||
        strcasecmp(units, cells->units[role]) == 0)
        return;
    bool mixed = role == ROLE_VALUE && *cells->units[role];
    cells->status = take_units(cells, role, units);
    if (mixed || cells->conversions[role].measure != before)
        ask(cells, units,
            "is not the unit of the first row, so the column mixes quantities; bring it to one unit");
}

double cells_number(Cells *cells, Role role)
{
    const char *text = cells_text(cells, role);
    const Conversion *conversion = &cells->conversions[role];
    double number;
    if (!*text)
        return NAN;
    follow_units(cells, role);
    if (read_number(cells, role, text, &number))
        return conversion_apply(conversion, number);
    if ((role == ROLE_LAT || role == ROLE_LON) &&
        degrees_from_text(text, role == ROLE_LAT ? "NS" : "EW", &number))
        return conversion->sexagesimal ? conversion_apply(conversion, number) : number;
    return give_up(cells, text);
}

double cells_degrees(Cells *cells, Role role)
{
    int axis = (int)role - ROLE_LAT;
    double degrees = cells_number(cells, role);
    if (has(cells, ROLE_LAT_MINUTES + axis) && degrees == floor(degrees)) {
        double seconds =
            *cells_text(cells, ROLE_LAT_SECONDS + axis) ? cells_number(cells, ROLE_LAT_SECONDS + axis) : 0;
        double minutes = fabs(cells_number(cells, ROLE_LAT_MINUTES + axis)) + fabs(seconds) / 60;
        degrees = copysign(fabs(degrees) + minutes / 60, degrees);
    }
    const char *side = cells_text(cells, ROLE_LAT_SIDE + axis);
    return *side && units_mention(side, axis ? "w west" : "s south") ? -fabs(degrees) : degrees;
}

static double read_date_text(Cells *cells, Role role, double ahead)
{
    const char *text = cells_text(cells, role);
    double seconds;
    TimeReading reading = time_in_zone(text, &cells->order, ahead, &seconds);
    if (reading == TIME_AMBIGUOUS && !cells->dates_surveyed) {
        cells->dates_surveyed = true;
        for (size_t row = cells->row; row < cells->block->count && !cells->order; row++)
            time_from_text(cell_at(cells, cells->block->header.of[role], row), &cells->order, &seconds);
        reading = time_in_zone(text, &cells->order, ahead, &seconds);
    }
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
        return read_date_text(cells, role, ahead);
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
    if (has(cells, ROLE_DATE))
        return read_instant(cells, ROLE_DATE, ahead);
    double year = cells_number(cells, ROLE_YEAR), month = cells_number(cells, ROLE_MONTH);
    double day = cells_number(cells, ROLE_DAY);
    if (!(year >= 0 && year < 1e4 && fabs(month) < 100 && fabs(day) < 100))
        return NAN;
    double midnight = seconds_of_date(REAL_TIME, (Date){year_in_full((int)year), (int)month, (int)day, 0});
    if (isnan(midnight))
        return give_up(cells, cells_text(cells, ROLE_DAY));
    return midnight - ahead + DAY * (day - floor(day));
}

/* A column called "hour" may hold the whole time of day. */
static double read_clock_columns(Cells *cells, double ahead)
{
    const char *hour = cells_text(cells, ROLE_HOUR);
    double seconds = 0;
    if (strchr(hour, ':'))
        return time_of_day_in_zone(hour, ahead, &seconds) ? seconds + ahead : give_up(cells, hour);
    if (cells_number(cells, ROLE_HOUR) > 24)
        return ask(cells, hour, "is no hour; give columns = {time = \"...\"} and units = {time = \"hhmm\"}");
    for (Role role = ROLE_HOUR; role <= ROLE_SECOND; role++)
        seconds = 60 * seconds + (has(cells, role) ? cells_number(cells, role) : 0);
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
    bool dated = has(cells, ROLE_DATE) || has(cells, ROLE_DAY);
    if (!has(cells, ROLE_TIME))
        return dated ? read_midnight(cells, ahead) + read_clock_columns(cells, ahead) : NAN;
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
    const char *zone = cells->zone_unsaid ? cells_text(cells, ROLE_TIMEZONE) : "";
    bool own = !text_means_missing(zone);
    double ahead = own ? zone_of_cell(zone) : cells->ahead;
    cells->counted = false;
    double time = read_time(cells, ahead);
    if (isnan(time) && isnan(ahead) && !isnan(time = read_time(cells, 0)) &&
        !(cells->counted && time >= FULL_TIME)) {
        zone = own ? zone : cells->zone;
        time -= time_zone_offset(zone, strlen(zone), time >= FULL_TIME ? time : NAN);
        if (isnan(time))
            return ask(
                cells, zone,
                "does not say how far its times are from UTC; say so, as in units = {time = \"UTC+2\"}");
    }
    double fraction = cells_number(cells, ROLE_FRACTION);
    return fraction > 0 && fraction < 1 ? time + fraction : time;
}
