#include "io/track/csv_layout.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"
#include "io/track/zone.h"

/* Headings whose meaning or units their format fixes, and so leaves unsaid. */
static const struct {
    TableFormat format; /* PLAIN_TABLE for any */
    const char *start, *key, *units;
} conventions[] = {
    {PLAIN_TABLE, "Depth water [", "sampledepth", ""},
    {PLAIN_TABLE, "mon/day/yr", "date", "mm/dd/yyyy"},
    {PLAIN_TABLE, "hhmmss", "hhmmss", "hhmmss"},
    {PLAIN_TABLE, "hhmm", "hhmm", "hhmm"},
    {ODV, "Chronological Julian Date", "timestamp", "cjd"},
    {ODV, "time_ISO8601", "timestamp", "iso8601"},
    {EXCHANGE, "DEPTH", "bottomdepth", ""},
    {EXCHANGE, "TIME", "time", "hhmm"},
};

static void follow_conventions(TableFormat format, Heading *heading)
{
    for (size_t n = 0; n < COUNT_OF(conventions); n++) {
        if ((conventions[n].format != PLAIN_TABLE && conventions[n].format != format) ||
            strncasecmp(heading->text, conventions[n].start, strlen(conventions[n].start)) != 0)
            continue;
        snprintf(heading->key, LABEL_SIZE, "%s", conventions[n].key);
        snprintf(heading->whole_key, LABEL_SIZE, "%s", conventions[n].key);
        if (*conventions[n].units)
            snprintf(heading->units, LABEL_SIZE, "%s", conventions[n].units);
        return;
    }
    if (format == PANGAEA && !strchr(heading->text, '[')) /* round brackets hold a comment */
        *heading->units = '\0';
}

/* ODV's first columns describe the station, as far as its position and the flags after that. */
static void find_station_columns(const Header *header, CsvLayout *layout)
{
    for (int column = 0; column < header->count && column < MOST_STATION_COLUMNS; column++) {
        const Heading *heading = &header->headings[column];
        if (layout->station_columns == 0 && heading_rank_usual(heading, ROLE_TIME) != NO_MATCH)
            layout->station_time_column = column;
        bool last = heading_rank_usual(heading, ROLE_LAT) != NO_MATCH ||
                    heading_rank_usual(heading, ROLE_LON) != NO_MATCH;
        if (last || (column == layout->station_columns && flag_is_named_for(heading, "")))
            layout->station_columns = column + 1;
    }
}

/* YSI's sondes give the fraction of a second a column. */
static int find_fraction(const Header *header)
{
    for (int column = 0; column < header->count; column++)
        if (strcmp(header->headings[column].key, "time") == 0 && !header_is_taken(header, column) &&
            strcasestr(header->headings[column].units, "frac"))
            return column;
    return NO_COLUMN;
}

/* The columns that say more about another: its zone, its seconds of arc or its units. */
static void find_companions(const Header *header, CsvLayout *layout)
{
    static const Role measured[] = {ROLE_DEPTH, ROLE_PRESSURE, ROLE_X, ROLE_Y};
    layout->zone_column = layout->arc_seconds_columns[0] = layout->arc_seconds_columns[1] = NO_COLUMN;
    for (Role role = 0; role < ROLES; role++)
        layout->units_columns[role] = NO_COLUMN;
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->headings[column];
        if (header_is_taken(header, column))
            continue;
        if (zone_is_heading(heading))
            layout->zone_column = column;
        for (Role role = ROLE_LAT; role <= ROLE_LON; role++)
            if (heading_is_arc_seconds(heading, role))
                layout->arc_seconds_columns[role - ROLE_LAT] = column;
        for (size_t n = 0; n < COUNT_OF(measured); n++) {
            int own = header->columns[measured[n]];
            if (own != NO_COLUMN && heading_is_units_of(heading, &header->headings[own]))
                layout->units_columns[measured[n]] = column;
        }
    }
}

/* The column that says what each row's value is of: a sensor, or in a long table the variable. */
static int find_sensor(const Header *header)
{
    int value = header->columns[ROLE_VALUE], found = header_find_key(header, "entity");
    if (value == NO_COLUMN)
        return NO_COLUMN;
    bool generic = name_is_listed("value result resultvalue", header->headings[value].key);
    for (int column = 0; generic && found == NO_COLUMN && column < header->count; column++)
        if (name_is_listed("variable parameter variablename parametername analyte",
                           header->headings[column].key))
            found = column;
    return found;
}

static void describe(const Header *header, TableFormat format, Log *log, CsvLayout *layout)
{
    header_describe(header, log);
    for (Role role = 0; role < ROLES; role++)
        if (log->has[role])
            memcpy(layout->units[role], header->headings[header->columns[role]].units, LABEL_SIZE);
    if (format == ODV)
        find_station_columns(header, layout);
    layout->event_column = format == PANGAEA ? header_find_key(header, "event") : NO_COLUMN;
    layout->fraction_column = find_fraction(header);
    layout->sensor_column = find_sensor(header);
    find_companions(header, layout);
    layout->offsets_from_degrees = log->has[ROLE_X] && log->has[ROLE_Y] && log->has[ROLE_LAT] &&
                                   log->has[ROLE_LON] && units_mention(layout->units[ROLE_LAT], "rad") &&
                                   header_find_key(header, "height") != NO_COLUMN &&
                                   header_find_key(header, "psi") != NO_COLUMN;

    /* Rows may leave out a last column of remarks. */
    int last = header->count - 1;
    bool optional =
        !header_is_taken(header, last) &&
        units_mention(header->headings[last].key, "comment comments note notes remark remarks event");
    layout->least_cells = (size_t)header->count - optional;
}

static bool is_datum(const char *text)
{
    double number;
    return number_from_text(text, &(Number){0}) || degrees_from_text(text, "NS", &number) ||
           degrees_from_text(text, "EW", &number) || time_of_day_from_text(text, &number) ||
           time_from_text(text, &(DateOrder){ORDER_UNKNOWN}, &number) != TIME_UNREADABLE;
}

/* The value is no guide, since its units may be "1" or "1e-3". */
static bool is_row_of_units(const Row *row, const CsvLayout *layout)
{
    static const Role guides[] = {ROLE_DEPTH, ROLE_PRESSURE, ROLE_X,    ROLE_Y,
                                  ROLE_LAT,   ROLE_LON,      ROLE_TIME, ROLE_DATE};
    bool has_words = false;
    for (size_t n = 0; n < COUNT_OF(guides); n++) {
        int column = layout->columns[guides[n]];
        const char *text = column != NO_COLUMN && (size_t)column < row->count ? row->cells[column] : "";
        if (is_datum(text))
            return false;
        has_words |= !text_means_missing(text);
    }
    return has_words && row->count >= layout->least_cells && row->filled <= layout->most_cells;
}

/* Where no heading names a time, as in a data frame's index, it is the only column of dates with hours.
 * Beside a date, it is the only column of times of day that has the word in its heading, as "Start time" has.
 */
static void find_unnamed_time(const Header *header, const Row *row, Log *log)
{
    int found = NO_COLUMN, date = header->columns[ROLE_DATE];
    bool dated = log->has[ROLE_DATE] || log->has[ROLE_DAY];
    if (log->has[ROLE_TIME] || log->has[ROLE_HOUR] || log->request->columns[ROLE_TIME] ||
        (date != NO_COLUMN && (size_t)date < row->count && strchr(row->cells[date], ':')))
        return;
    for (int column = 0; column < header->count && (size_t)column < row->count; column++) {
        const Heading *heading = &header->headings[column];
        const char *text = row->cells[column];
        double seconds;
        if (header_is_taken(header, column) || !strchr(text, ':'))
            continue;
        if (dated ? !strstr(heading->key, "time") || !time_of_day_from_text(text, &seconds) ||
                        units_mention(heading->text, "elapsed duration soak tow run tide")
                  : time_from_text(text, &(DateOrder){ORDER_UNKNOWN}, &seconds) == TIME_UNREADABLE)
            continue;
        if (found != NO_COLUMN)
            return;
        found = column;
    }
    header->columns[ROLE_TIME] = found;
    log->has[ROLE_TIME] = found != NO_COLUMN;
}

/* Slocum gliders give ddmm.mm the units "lat" and "lon", and follow the units with a row of sizes in bytes.
 */
static Status follow_slocum(Context *ctx, Rows *rows, CsvLayout *layout)
{
    Row row;
    for (Role role = ROLE_LAT; role <= ROLE_LON; role++)
        if (strcmp(layout->units[role], role_names[role]) == 0)
            snprintf(layout->units[role], LABEL_SIZE, "ddmm");
    TRY(rows_next(ctx, rows, &row));
    bool sizes = row.cells;
    for (size_t n = 0; sizes && n < row.filled; n++)
        sizes = name_is_listed("1 2 4 8", row.cells[n]);
    if (sizes)
        layout->last_line = row.line;
    else
        rows_unread(rows);
    return OK;
}

/* Reads the row below the header, which has units or the first data. */
static Status read_units(Context *ctx, Rows *rows, const Header *header, Log *log, CsvLayout *layout)
{
    const TrackRequest *request = log->request;
    Row row;
    TRY(rows_next(ctx, rows, &row));
    if (row.cells && row.quoted && row.count == layout->most_cells + 1 &&
        number_from_text(row.cells[0], &(Number){0}))
        rows_drop_names(rows, &row);
    if (row.cells)
        find_unnamed_time(header, &row, log);
    bool given = row.cells && is_row_of_units(&row, layout);
    if (!given)
        rows_unread(rows);
    layout->has_row_of_units = given;
    if (given)
        layout->last_line = row.line;
    for (Role role = 0; role < ROLES; role++) {
        char *units = layout->units[role];
        if (request->units[role]) {
            snprintf(units, LABEL_SIZE, "%s", request->units[role]);
        } else if (given && layout->columns[role] != NO_COLUMN) {
            const char *text = row.cells[layout->columns[role]];
            size_t length = strlen(text), bracketed = length > 1 && strchr("([", *text);
            if (!text_means_missing(text) && (!*units || name_find_zone(text)))
                text_append(units, LABEL_SIZE, "%s%.*s", *units ? " " : "", (int)(length - 2 * bracketed),
                            text + bracketed);
        }
        size_t column = (size_t)layout->units_columns[role];
        if (!*units && row.cells && column < row.count && !text_means_missing(row.cells[column]))
            snprintf(units, LABEL_SIZE, "%s", row.cells[column]);
        else
            layout->units_columns[role] = NO_COLUMN;
        text_make_printable(units);
    }
    return given && strcmp(layout->units[ROLE_TIME], "timestamp") == 0 ? follow_slocum(ctx, rows, layout)
                                                                       : OK;
}

static Status lay_out(Context *ctx, Rows *rows, Header *header, TableFormat format, Log *log,
                      CsvLayout *layout)
{
    TRY(header_assign_roles(ctx, header, log));
    describe(header, format, log, layout);
    TRY(read_units(ctx, rows, header, log, layout));
    for (Role role = 0; role < ROLES; role++)
        if (log->has[role])
            snprintf(layout->headings[role], sizeof *layout->headings, "%s",
                     header->headings[header->columns[role]].text);
    memcpy(log->units, layout->units[ROLE_VALUE], LABEL_SIZE);
    log->has[ROLE_TIME] |= log->has[ROLE_DATE] || log->has[ROLE_DAY];
    csv_flags_find(header, log->request, format, &layout->flags);
    csv_rivals_find(header, log->request, &layout->rivals);
    return OK;
}

Status csv_layout_make(Context *ctx, Rows *rows, const Row *row, TableFormat format, Log *log,
                       CsvLayout *layout)
{
    *layout = (CsvLayout){.last_line = row->line, .most_cells = row->count, .station_time_column = NO_COLUMN};
    Header header = {NEW(ctx, Heading, row->filled), (int)row->filled, layout->columns};
    if (!header.headings)
        return NO_MEMORY;
    for (int column = 0; column < header.count; column++) {
        heading_parse(row->cells[column], &header.headings[column]);
        follow_conventions(format, &header.headings[column]);
    }
    Status status = lay_out(ctx, rows, &header, format, log, layout);
    free(header.headings);
    return status;
}
