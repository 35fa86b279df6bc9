#include "io/table/formats.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static bool starts(const char *text, const char *start)
{
    return strncmp(text + strspn(text, " \t\""), start, strlen(start)) == 0;
}

/* Past the lines that are empty or start with one of these characters. */
static Cursor skip_lines(Cursor line, const char *signs)
{
    while (*line.at && !starts(line.at, "*END*") &&
           (line_length(line) == 0 || strchr(signs, line.at[strspn(line.at, " \"")])))
        line = line_after(line);
    return line;
}

/* The start of the line after the first that starts so; or `otherwise`. */
static Cursor after_line(Cursor line, const char *start, Cursor otherwise)
{
    while (*line.at && !starts(line.at, start))
        line = line_after(line);
    return *line.at ? line_after(line) : otherwise;
}

/* "CTD" or "BOTTLE", with or without a comma and a stamp that starts with a date. */
static bool is_exchange_stamp(const char *text)
{
    text += strspn(text, " \t\"");
    size_t length = starts(text, "CTD") ? strlen("CTD") : starts(text, "BOTTLE") ? strlen("BOTTLE") : 0;
    const char *rest = text + length + strspn(text + length, ",; \t\"");
    return length &&
           (strchr("\r\n", *rest) || (strchr(",;\t\"", text[length]) && strchr("0123456789", *rest)));
}

TableFormat format_recognise(Cursor *cursor)
{
    Cursor line = skip_lines(*cursor, "\r\n"), below = skip_lines(line, "*#");
    if (starts(line.at, "* Sea-Bird") || (starts(below.at, "*END*") && strstr(line.at, "# name 0 ="))) {
        *cursor = after_line(line, "*END*", *cursor);
        return SEABIRD;
    }
    if (starts(line.at, "/* DATA DESCRIPTION")) {
        *cursor = after_line(line, "*/", *cursor);
        return PANGAEA;
    }
    if (is_exchange_stamp(line.at)) { /* its comments may name more columns than its header does */
        do
            *cursor = line = skip_lines(line_after(line), "#");
        while (memchr(line.at, '=', line_length(line)));
        return EXCHANGE;
    }
    below = skip_lines(line, "/"); /* ODV's comments may be many, and hold quotes and tabs */
    *cursor = starts(below.at, "Cruise") ? below : *cursor;
    return starts(line.at, "% Device") ? CASTAWAY : PLAIN_TABLE;
}

static void rename_heading(Heading *heading, const char *key, const char *units)
{
    snprintf(heading->key, LABEL_SIZE, "%s", key);
    if (*units)
        snprintf(heading->units, LABEL_SIZE, "%s", units);
}

void format_name_column(TableFormat format, Heading *heading)
{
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
    if (format == PANGAEA && !strchr(heading->text, '[')) /* round brackets hold a comment */
        *heading->units = '\0';
    for (size_t n = 0; n < COUNT_OF(conventions); n++)
        if ((conventions[n].format == PLAIN_TABLE || conventions[n].format == format) &&
            strncasecmp(heading->text, conventions[n].start, strlen(conventions[n].start)) == 0) {
            rename_heading(heading, conventions[n].key, conventions[n].units);
            memcpy(heading->whole_key, heading->key, LABEL_SIZE);
            return;
        }
}

/* "sal00: Salinity, Practical [PSU]" goes by its short name, and by its quantity unless it is a second
 * sensor's, a difference, or a depth, a pressure or a time, of which one is chosen later. */
static void parse_seabird_column(const char *text, Heading *heading)
{
    char code[LABEL_SIZE], about[LABEL_SIZE];
    snprintf(code, sizeof code, "%.*s", (int)strcspn(text, ":"), text);
    text += strlen(code) + strspn(text + strlen(code), ": ");
    snprintf(about, sizeof about, "%.*s", (int)strcspn(text, "["), text);
    bool secondary = strstr(about, ", 2") || strcasestr(about, "diff");
    int length = (int)(secondary ? strlen(about) : strcspn(about, ","));
    while (length > 0 && about[length - 1] == ' ')
        length--;
    snprintf(heading->name, LABEL_SIZE, "%.*s", length, about);
    const char *units = strchr(text, '[') ? strchr(text, '[') + 1 : "";
    snprintf(heading->units, LABEL_SIZE, "%.*s", (int)strcspn(units, "]"), units);
    name_key(code, heading->whole_key);
    name_key(heading->name, heading->key);
    bool plain = !*heading->key || strcmp(heading->whole_key, "flag") == 0;
    if (plain || name_is_listed("sal11 sal01 sal10 t190 t168 c1sm c1mscm", heading->whole_key) ||
        name_is_listed("depth pressure time", heading->key))
        memcpy(heading->key, heading->whole_key, LABEL_SIZE);
    snprintf(heading->text, sizeof heading->text, plain ? "%.100s" : "%.100s (%.100s)", code, heading->name);
}

/* The last column with the best of these short names, or NULL. */
static Heading *find_seabird_column(Header *header, const char *codes)
{
    Heading *best = NULL;
    for (int n = 0, best_rank = NO_MATCH - 1; n < header->count; n++) {
        int rank = name_position(codes, header->columns[n].heading.whole_key);
        best = rank <= best_rank ? &header->columns[n].heading : best;
        best_rank = rank < best_rank ? rank : best_rank;
    }
    return best;
}

Status format_seabird_header(Context *ctx, const Table *table, Header *header)
{
    enum { MOST_COLUMNS = 256 };
    /* For each key, the best come first. */
    static const struct {
        const char *codes, *key, *units;
    } chosen[] = {
        {"depsm deps depfm depf depsf depff", "sampledepth", ""},
        {"prdm prm prsm pr prde pre prse pr50m pr50e prdb", "seapressure", ""},
        {"timek", "timestamp", "seconds since 2000-01-01"},
        {"timejv2 timescp timej", "timestamp", "days"},
        {"timeq", "timestamp", "seconds since 2000-01-01"},
        {"timen timey times", "timestamp", "seconds"},
        {"timem", "timestamp", "minutes"},
        {"timeh", "timestamp", "hours"},
    };
    if (!(header->columns = NEW(ctx, Column, MOST_COLUMNS)))
        return NO_MEMORY;
    for (const Fact *fact = table->facts; fact < table->facts + table->fact_count; fact++) {
        char name[32];
        snprintf(name, sizeof name, "name %d", header->count);
        if (strcmp(fact->name, name) != 0)
            continue;
        if (header->count == MOST_COLUMNS)
            return fail(ctx, BAD_FILE, "it has more than the limit of %d columns", MOST_COLUMNS);
        Column *column = &header->columns[header->count++];
        parse_seabird_column(fact->value, &column->heading);
        /* Derive adds its columns after the corrections, even where Data Conversion has made the same. */
        for (Column *earlier = header->columns; earlier < column; earlier++)
            if (strcmp(earlier->heading.whole_key, column->heading.whole_key) == 0) {
                column->replaces = (int)(earlier - header->columns) + 1;
                *earlier->heading.key = *earlier->heading.whole_key = '\0';
            }
    }
    for (size_t n = 0; n < COUNT_OF(chosen); n++) {
        Heading *heading = find_seabird_column(header, chosen[n].codes);
        if (heading && header_find(header, chosen[n].key) == NO_COLUMN)
            rename_heading(heading, chosen[n].key, chosen[n].units);
    }
    return header->count > 0 ? OK
                             : fail(ctx, BAD_FILE,
                                    "it is a Sea-Bird file that names no columns, such as raw .hex; "
                                    "make a .cnv file of it with Data Conversion");
}

void format_seabird_split(Rows *rows, size_t width)
{
    enum { CELL_WIDTH = 11 };
    if (rows->count >= width || line_length(rows->start) != width * CELL_WIDTH)
        return;
    rows->count = 0;
    for (size_t n = 0; n < width; n++)
        rows_add_cell(rows, rows->start.at + n * CELL_WIDTH, CELL_WIDTH);
}

/* ODV's first columns describe the station, as far as its position and the flags after that, and are empty
 * after its first row. A sample with no time has the station's. */
static void repeat_stations(Block *block)
{
    Column *columns = block->header.columns;
    int width = 0, station_time = NO_COLUMN, own_time = header_find(&block->header, "timestamp");
    for (int n = 0, found = 0; n < block->header.count && (found < 2 || n == width); n++) {
        const Heading *heading = &columns[n].heading;
        bool position = role_fits(heading, ROLE_LAT, NULL) || role_fits(heading, ROLE_LON, NULL);
        station_time = width == 0 && role_fits(heading, ROLE_TIME, NULL) ? n : station_time;
        found += position;
        width = position || (n == width && n > 0 && starts(heading->key, "q")) ? n + 1 : width;
    }
    for (size_t row = 0; row < block->count; row++) {
        bool same = row > 0;
        for (int n = 0; same && n < width; n++)
            same = !*columns[n].cells[row] || strcmp(columns[n].cells[row], columns[n].cells[row - 1]) == 0;
        for (int n = 0; same && n < width; n++)
            columns[n].cells[row] = columns[n].cells[row - 1];
        if (own_time != NO_COLUMN && station_time != NO_COLUMN && !*columns[own_time].cells[row])
            columns[own_time].cells[row] = columns[station_time].cells[row];
    }
}

/* An event that ends farther than this from its start, in degrees, is a transect, and has no one position. */
#define DRIFT_ON_STATION 0.05

static const char *const event_parts[ADDED_COLUMNS] = {"LATITUDE", "LONGITUDE", "DATE/TIME"};

typedef struct {
    char label[LABEL_SIZE], parts[ADDED_COLUMNS][40];
} Event;

static const char *event_part(const char *text, const char *name, const char *which)
{
    char start[40];
    snprintf(start, sizeof start, " * %s%s: ", name, which);
    return strstr(text, start) ? strstr(text, start) + strlen(start) : NULL;
}

/* "PS1/2-1 (another label) * LATITUDE: 80.1 * LONGITUDE: 2.7 * DATE/TIME: 2023-06-02T09:57:00 * ..." */
static void parse_event(const char *text, Event *event)
{
    const char *end = strstr(text, " * "), *other = strstr(text, " (");
    snprintf(event->label, LABEL_SIZE, "%.*s", (int)((other && other < end ? other : end) - text), text);
    for (int n = 0; n < ADDED_COLUMNS; n++) {
        const char *part = event_part(text, event_parts[n], ""),
                   *last = event_part(text, event_parts[n], " END");
        part = part ? part : event_part(text, event_parts[n], " START");
        if (part && !(n < 2 && last &&
                      fabs(remainder(strtod(last, NULL) - strtod(part, NULL), 360)) > DRIFT_ON_STATION))
            snprintf(event->parts[n], sizeof event->parts[n], "%.*s", (int)strcspn(part, " "), part);
    }
}

static int compare_labels(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* PANGAEA lists events after "Event(s):", one to a line. They give the columns that the table lacks. */
static Status add_events(Context *ctx, Table *table)
{
    Block *block = &table->first;
    Event *events = TAKE(ctx, &table->arena, Event, table->fact_count);
    TRY(table->arena.status);
    size_t count = 0;
    bool among_events = false;
    for (const Fact *fact = table->facts; fact < table->facts + table->fact_count; fact++) {
        among_events = *fact->name ? strcmp(fact->name, "Event(s)") == 0 : among_events;
        if (among_events && strstr(fact->value, " * "))
            parse_event(fact->value, &events[count++]);
    }
    qsort(events, count, sizeof *events, compare_labels);
    int labels = header_find(&block->header, "event");
    for (int n = 0; n < ADDED_COLUMNS && (labels != NO_COLUMN || count == 1); n++) {
        Column column = {.cells = NEW(ctx, const char *, block->count)};
        if (!column.cells)
            return NO_MEMORY;
        heading_parse(event_parts[n], &column.heading);
        bool any = false;
        for (size_t row = 0; row < block->count; row++) {
            const Event *event = labels == NO_COLUMN ? events
                                                     : bsearch(block->header.columns[labels].cells[row],
                                                               events, count, sizeof *events, compare_labels);
            column.cells[row] = event ? event->parts[n] : "";
            any |= *column.cells[row] != '\0';
        }
        if (any && header_find(&block->header, column.heading.key) == NO_COLUMN)
            block->header.columns[block->header.count++] = column;
        else
            free(column.cells);
    }
    return OK;
}

static void add_marks(Table *table, const char *text)
{
    for (char *end; table->mark_count < MOST_MARKS; text = end + strspn(end, " ,;")) {
        table->marks[table->mark_count] = strtod(text, &end);
        if (end == text)
            return;
        table->mark_count++;
    }
}

Status format_complete(Context *ctx, Table *table)
{
    add_marks(table, table_fact(table, table->format == SEABIRD ? "bad_flag" : "<MissingValueIndicators"));
    add_marks(table, table->format == ODV ? "-1e10" : "");
    for (Block *block = &table->first; table->format == ODV && block; block = block->next)
        repeat_stations(block);
    return table->format == PANGAEA ? add_events(ctx, table) : OK;
}
