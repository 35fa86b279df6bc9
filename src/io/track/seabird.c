/* A .cnv file has a header down to "*END*", whose lines "# name 2 = sal00: Salinity, Practical [PSU]" list
 * the columns, and then a line of numbers for each scan. */
#include "io/track/seabird.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/calendar.h"
#include "io/track/columns.h"
#include "io/track/preamble.h"
#include "io/track/quality.h"

enum { MOST_COLUMNS = 256, COLUMN_WIDTH = 11 };

#define YEAR_2000 946684800.0

/* The clocks of a ship agree better than this, in seconds, unless one is in local time. */
#define CLOCKS_AGREE 900.0

typedef enum { FROM_2000, FROM_1970, FROM_NEW_YEAR, FROM_START } Epoch;

/* The columns of times, the best first. Day 1.0 of a year is its first midnight. */
static const struct {
    const char *key;
    Epoch epoch;
    double seconds;
} clocks[] = {
    {"timek", FROM_2000, 1},       {"timejv2", FROM_NEW_YEAR, DAY}, {"timescp", FROM_NEW_YEAR, DAY},
    {"timej", FROM_NEW_YEAR, DAY}, {"timeq", FROM_2000, 1},         {"timen", FROM_1970, 1},
    {"timey", FROM_1970, 1},       {"times", FROM_START, 1},        {"timem", FROM_START, 60},
    {"timeh", FROM_START, 3600},
};

enum { NO_CLOCK = -1 };

typedef struct {
    Log *log;
    Lines *lines;
    Heading headings[MOST_COLUMNS];
    Header header;
    int columns[ROLES];
    Conversion conversions[ROLES];
    Flags flags;

    /* From the header. What it does not say is NaN. */
    double promised_scans, interval, bad_flag, satellite_time;
    bool underway, binary;
    size_t end_line;

    int clock; /* among `clocks`, or NO_CLOCK */
    int year;  /* in which the days of the year lie */
    double last_day;
    size_t scans;
} Reader;

/* What follows a name and "=" on a line of the header, or NULL. */
static char *value_of(char *line, const char *name)
{
    line += strspn(line, "*# ");
    if (strncmp(line, name, strlen(name)) != 0)
        return NULL;
    line += strlen(name) + strspn(line + strlen(name), " ");
    return *line == '=' ? line + 1 + strspn(line + 1, " ") : NULL;
}

static double first_number(const char *text)
{
    char word[32];
    Number number;
    text += strspn(text, " ");
    snprintf(word, sizeof word, "%.*s", (int)strcspn(text, " \t"), text);
    return number_from_text(word, &number) ? number.value : NAN;
}

/* A column goes by its short name, and by its quantity unless it is a second sensor's or a difference. */
static void parse_column(const char *text, Heading *heading)
{
    int short_name = (int)strcspn(text, ":");
    const char *description = text + short_name + strspn(text + short_name, ": ");
    const char *open = strchr(description, '[');
    char whole[LABEL_SIZE];
    snprintf(whole, sizeof whole, "%.*s", (int)strcspn(description, "["), description);
    bool secondary = strstr(whole, ", 2") || strcasestr(whole, "diff");
    int length = (int)(secondary ? strlen(whole) : strcspn(whole, ","));
    while (length > 0 && whole[length - 1] == ' ')
        length--;
    snprintf(heading->name, LABEL_SIZE, "%.*s", length, whole);
    snprintf(heading->units, LABEL_SIZE, "%.*s", open ? (int)strcspn(open + 1, "]") : 0,
             open ? open + 1 : "");
    snprintf(whole, sizeof whole, "%.*s", short_name, text);
    name_key(whole, heading->whole_key);
    /* Old versions describe the two sensors alike. */
    bool second = name_is_listed("sal11 sal01 sal10 t190 t168 c1sm c1mscm", heading->whole_key);
    bool of_bed = strcmp(heading->whole_key, "dnmea") == 0; /* "Depth, NMEA" is the echo sounder's */
    name_key(*heading->name && !second && !of_bed ? heading->name : whole, heading->key);
    bool described = *heading->name && strcmp(heading->whole_key, "flag") != 0;
    snprintf(heading->text, sizeof heading->text, described ? "%.100s (%.100s)" : "%.100s", whole,
             heading->name);
    text_make_printable(heading->text);
    text_make_printable(heading->units);
}

static Status take_header_line(Context *ctx, Reader *reader, const Line *line)
{
    char name[32], *text;
    Header *header = &reader->header;
    snprintf(name, sizeof name, "name %d", header->count);
    if (*line->text == '#' && (text = value_of(line->text, name))) {
        if (header->count == MOST_COLUMNS)
            return fail(ctx, BAD_FILE, "it has more than the limit of %d columns", MOST_COLUMNS);
        parse_column(text, &header->headings[header->count++]);
    } else if ((text = value_of(line->text, "nvalues"))) {
        reader->promised_scans = first_number(text);
    } else if ((text = value_of(line->text, "bad_flag"))) {
        reader->bad_flag = first_number(text);
    } else if ((text = value_of(line->text, "interval")) && strchr(text, ':')) { /* "seconds: 0.25" */
        const Unit *unit = units_find(text, MEASURE_TIME);
        reader->interval = unit ? unit->scale * first_number(strchr(text, ':') + 1) : NAN;
    } else if ((text = value_of(line->text, "file_type"))) {
        reader->binary = units_mention(text, "binary");
    } else if ((text = value_of(line->text, "NMEA UTC (Time)"))) {
        time_from_iso(text, &reader->satellite_time);
    } else if (line->number == 1) {
        reader->underway = units_mention(line->text, "thermosalinograph") || strstr(line->text, "SBE 21") ||
                           strstr(line->text, "SBE21") || strstr(line->text, "SBE 45") ||
                           strstr(line->text, "SBE45");
    }
    return OK;
}

static Status read_header(Context *ctx, Reader *reader)
{
    TRY(lines_rewind(ctx, reader->lines));
    while (!reader->end_line) {
        Line line;
        TRY(lines_next(ctx, reader->lines, &line));
        if (!line.text)
            return fail(ctx, BAD_FILE, "its Sea-Bird header has no line *END*; is the file cut short?");
        if (strncmp(line.text + strspn(line.text, " "), "*END*", strlen("*END*")) == 0)
            reader->end_line = line.number;
        TRY(take_header_line(ctx, reader, &line));
    }
    if (reader->header.count == 0)
        return fail(
            ctx, BAD_FILE,
            "it is a Sea-Bird file that names no columns, such as raw .hex; make a .cnv file of it with "
            "Data Conversion");
    if (reader->binary)
        return fail(ctx, BAD_FILE, "it is a binary .cnv file; turn it into ASCII with Sea-Bird's Translate");
    return OK;
}

/* The last column with the best of these short names, or else the first of this quantity. */
static int find_column(const Header *header, const char *short_names, const char *quantity)
{
    int best = NO_COLUMN, best_rank = NO_MATCH - 1;
    for (int column = 0; column < header->count; column++) {
        int rank = name_position(short_names, header->headings[column].whole_key);
        if (rank <= best_rank) {
            best = column;
            best_rank = rank;
        }
    }
    return best == NO_COLUMN && quantity ? header_find_key(header, quantity) : best;
}

/* Derive adds its columns at the end, after the corrections, even where Data Conversion has made the same. */
static Status assign_value(Context *ctx, Reader *reader)
{
    Header *header = &reader->header;
    const char *wanted = reader->log->request->columns[ROLE_VALUE];
    int first = NO_COLUMN;
    for (int column = 0; column < header->count && first == NO_COLUMN; column++)
        if (heading_rank_named(&header->headings[column], wanted) != NO_MATCH &&
            find_column(header, header->headings[column].whole_key, NULL) > column)
            first = column;
    if (first == NO_COLUMN)
        return header_assign(ctx, header, ROLE_VALUE, wanted);
    Heading kept = header->headings[first];
    int last = find_column(header, kept.whole_key, NULL);
    for (int column = first; column < last; column++)
        if (strcmp(header->headings[column].whole_key, kept.whole_key) == 0)
            header->headings[column] = (Heading){0};
    TRY(header_assign(ctx, header, ROLE_VALUE, wanted));
    if (header->columns[ROLE_VALUE] == last)
        warning(ctx, "%s: columns %d and %d are both %s, and the later is read; value = %d reads the other",
                reader->log->path, first + 1, last + 1, kept.text, first + 1);
    return OK;
}

static void assign_clock(Reader *reader)
{
    int *column = &reader->columns[ROLE_TIME];
    bool sought = role_is_sought(reader->log->request, ROLE_TIME), dated = !isnan(log_start(reader->log));
    for (int n = 0; n < (int)COUNT_OF(clocks) && reader->clock == NO_CLOCK; n++) {
        if (sought && (dated || clocks[n].epoch != FROM_NEW_YEAR))
            *column = find_column(&reader->header, clocks[n].key, NULL);
        if (*column != NO_COLUMN && strcmp(reader->headings[*column].whole_key, clocks[n].key) == 0)
            reader->clock = n;
    }
    if (reader->log->request->units[ROLE_TIME] && !name_find_zone(reader->log->request->units[ROLE_TIME]))
        reader->clock = NO_CLOCK;
    if (!sought || !(reader->interval > 0) || !dated)
        reader->interval = NAN;
}

static Status assign_roles(Context *ctx, Reader *reader)
{
    static const struct {
        Role role;
        const char *short_names, *quantity;
    } usual[] = {
        {ROLE_DEPTH, "depsm deps depfm depf depsf depff", "depth"},
        {ROLE_PRESSURE, "prdm prm prsm pr prde pre prse", "pressure"},
        {ROLE_LAT, "latitude", NULL},
        {ROLE_LON, "longitude", NULL},
        {ROLE_FLAG, "flag", NULL},
    };
    const TrackRequest *request = reader->log->request;
    for (Role role = 0; role < ROLES; role++)
        reader->columns[role] = NO_COLUMN;
    for (Role role = 0; role < ROLES; role++)
        if (request->columns[role] && *request->columns[role])
            TRY(role == ROLE_VALUE ? assign_value(ctx, reader)
                                   : header_assign(ctx, &reader->header, role, request->columns[role]));
    for (size_t n = 0; n < COUNT_OF(usual); n++)
        if (role_is_sought(request, usual[n].role))
            reader->columns[usual[n].role] =
                find_column(&reader->header, usual[n].short_names, usual[n].quantity);
    if (reader->columns[ROLE_DEPTH] != NO_COLUMN && !request->columns[ROLE_PRESSURE])
        reader->columns[ROLE_PRESSURE] = NO_COLUMN;
    assign_clock(reader);
    return OK;
}

static Status prepare_units(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    for (Role role = 0; role < ROLES; role++) {
        if (reader->columns[role] == NO_COLUMN || (role == ROLE_TIME && reader->clock != NO_CLOCK))
            continue;
        const char *given = log->request->units[role];
        const char *units = given ? given : reader->headings[reader->columns[role]].units;
        TRY(conversion_for_role(ctx, log->path, role, units, &reader->conversions[role]));
        reader->conversions[role].may_be_absolute = false; /* Data Conversion takes off the air's pressure */
        if (role == ROLE_VALUE)
            snprintf(log->units, LABEL_SIZE, "%s", units);
    }
    log_note_units(log, reader->conversions);
    return OK;
}

/* The first scan lies in the year that brings it nearest to the start, and the days may begin anew at 1. */
static double time_of_day_of_year(Reader *reader, double day, double start)
{
    const double half_year = 183;
    if (isnan(reader->last_day)) {
        reader->year = date_of_seconds(REAL_TIME, start).year;
        reader->last_day = 1 + (start - seconds_of_date(REAL_TIME, (Date){reader->year, 1, 1, 0})) / DAY;
        reader->year -= day > reader->last_day + half_year;
    }
    reader->year += day < reader->last_day - half_year;
    reader->last_day = day;
    return seconds_of_date(REAL_TIME, (Date){reader->year, 1, 1, (day - 1) * DAY});
}

/* The user's time for the start moves the file's own times with it. */
static double time_of_scan(Reader *reader, double count)
{
    const Log *log = reader->log;
    double start = log_start(log), own_start = isnan(log->station.time) ? start : log->station.time;
    double shift = isnan(start) ? 0 : start - own_start;
    if (reader->columns[ROLE_TIME] == NO_COLUMN)
        return start + (double)(reader->scans - 1) * reader->interval;
    if (reader->clock == NO_CLOCK || isnan(count))
        return count;
    switch (clocks[reader->clock].epoch) {
    case FROM_START:
        return (isnan(start) ? 0 : start) + count * clocks[reader->clock].seconds;
    case FROM_NEW_YEAR:
        return isnan(own_start) ? NAN : time_of_day_of_year(reader, count, own_start) + shift;
    default: /* a receiver with no fix gives 0 */
        return count > 0 ? (clocks[reader->clock].epoch == FROM_2000 ? YEAR_2000 : 0) + count + shift : NAN;
    }
}

/* Finds the cells between spaces, or by their width where long numbers touch. Gives how many there are. */
static int split(const Line *line, int expected, const char *cells[], size_t lengths[])
{
    int count = 0;
    const char *end = line->text;
    for (const char *at = end; *(at += strspn(at, " \t\x1a")); count++) {
        size_t length = strcspn(at, " \t\x1a");
        if (count < expected) {
            cells[count] = at;
            lengths[count] = length;
        }
        end = at += length;
    }
    if (count >= expected || end - line->text != expected * COLUMN_WIDTH)
        return count;
    for (int n = 0; n < expected; n++) {
        const char *cell = line->text + n * COLUMN_WIDTH;
        cells[n] = cell + strspn(cell, " ");
        lengths[n] = cells[n] < cell + COLUMN_WIDTH ? (size_t)(cell + COLUMN_WIDTH - cells[n]) : 0;
    }
    return expected;
}

static void take_sample(Reader *reader, const double numbers[ROLES], Origin origin)
{
    Log *log = reader->log;
    double flag = numbers[ROLE_FLAG],
           z = numbers[reader->columns[ROLE_DEPTH] != NO_COLUMN ? ROLE_DEPTH : ROLE_PRESSURE];
    Sample sample = sample_unknown();
    sample.point[X] = numbers[ROLE_X];
    sample.point[Y] = numbers[ROLE_Y];
    sample.point[Z] =
        reader->underway && reader->columns[ROLE_DEPTH] == reader->columns[ROLE_PRESSURE] ? 0 : z;
    sample.lat = numbers[ROLE_LAT];
    sample.lon = numbers[ROLE_LON];
    sample.value = numbers[ROLE_VALUE];
    sample.sd = numbers[ROLE_SD] >= 0 ? numbers[ROLE_SD] : NAN;
    sample.time = time_of_scan(reader, numbers[ROLE_TIME]);
    if (fabs(numbers[ROLE_SEGMENT]) < 1e9)
        sample.segment = (int)numbers[ROLE_SEGMENT];
    if (flag == reader->bad_flag || (flag != 0 && flags_reject_number(&reader->flags, log->request, flag)))
        log_drop(log, DROP_FLAGGED, origin, NULL);
    else
        log_add(log, sample, origin);
}

static void take_scan(Reader *reader, const Line *line)
{
    const char *cells[MOST_COLUMNS];
    size_t lengths[MOST_COLUMNS];
    char text[96];
    Origin origin = {"line", line->number};
    int count = split(line, reader->header.count, cells, lengths);
    if (count == 0)
        return;
    reader->scans++;
    if (count != reader->header.count) {
        snprintf(text, sizeof text, "%d under a header of %d", count, reader->header.count);
        log_drop(reader->log, DROP_RAGGED, origin, text);
        return;
    }
    double numbers[ROLES];
    for (Role role = 0; role < ROLES; role++) {
        Number number;
        int column = reader->columns[role];
        numbers[role] = NAN;
        if (column == NO_COLUMN)
            continue;
        snprintf(text, sizeof text, "%.*s", (int)lengths[column], cells[column]);
        bool read = number_from_text(text, &number);
        if (!read && !text_means_missing(text)) {
            log_drop(reader->log, DROP_UNREADABLE, origin, text);
            return;
        }
        bool raw = role == ROLE_FLAG || (role == ROLE_TIME && reader->clock != NO_CLOCK);
        if (read && (role == ROLE_FLAG || !log_is_missing(reader->log, number.value)))
            numbers[role] = raw ? number.value : conversion_apply(&reader->conversions[role], number.value);
    }
    take_sample(reader, numbers, origin);
}

static Status read_scans(Context *ctx, Reader *reader)
{
    TRY(lines_rewind(ctx, reader->lines));
    for (;;) {
        Line line;
        TRY(lines_next(ctx, reader->lines, &line));
        if (!line.text)
            return OK;
        if (line.number <= reader->end_line)
            continue;
        if (strncmp(line.text, "*END*", strlen("*END*")) == 0)
            return fail(ctx, BAD_FILE,
                        "the header of another cast ends on line %zu; give each cast a file, and "
                        "read the list of them",
                        line.number);
        take_scan(reader, &line);
    }
}

static void warn_of_header(Context *ctx, const Reader *reader)
{
    const Log *log = reader->log;
    char start[TIME_TEXT_SIZE], satellite[TIME_TEXT_SIZE];
    if ((double)reader->scans < reader->promised_scans)
        warning(ctx, "%s: it has %zu scans, and its header promises %.0f; is it cut short?", log->path,
                reader->scans, reader->promised_scans);
    bool by_satellite = reader->clock != NO_CLOCK && clocks[reader->clock].epoch < FROM_NEW_YEAR;
    if (fabs(reader->satellite_time - log->station.time) > CLOCKS_AGREE && !log->request->time &&
        !by_satellite)
        warning(
            ctx,
            "%s: it is taken to start at %s, but its NMEA time is %s; if that is right, give time = \"%s\"",
            log->path, time_to_iso(log->station.time, start), time_to_iso(reader->satellite_time, satellite),
            satellite);
}

static Status read_file(Context *ctx, Rows *rows, Reader *reader)
{
    Log *log = reader->log;
    TRY(read_header(ctx, reader));
    TRY(preamble_read(ctx, reader->lines, reader->end_line, false, &(Preamble){.format = SEABIRD}, log));
    log->marks[0] = reader->bad_flag;
    log->mark_count = 1;
    TRY(assign_roles(ctx, reader));
    header_describe(&reader->header, log);
    log->has[ROLE_TIME] |= !isnan(reader->interval);
    log->took_start = reader->clock != NO_CLOCK || !isnan(reader->interval);
    log->is_cast = !reader->underway;
    TRY(prepare_units(ctx, reader));
    if (reader->underway && !log->has[ROLE_DEPTH] && !log->has[ROLE_PRESSURE] && !log->request->depth) {
        warning(ctx, "%s: its samples are put at the surface; give the depth of the intake, as in depth = 3",
                log->path);
        log->has[ROLE_DEPTH] = true;
    }
    if (reader->underway && !log_has_positions(log)) /* the header's is only where the ship began */
        log->station.lat = log->station.lon = NAN;
    TRY(log_check_roles(ctx, log));
    size_t lines;
    TRY(rows_count(ctx, rows, TRACK_ROW_LIMIT, &lines));
    TRY(log_reserve(ctx, log, lines));
    TRY(read_scans(ctx, reader));
    warn_of_header(ctx, reader);
    return OK;
}

Status log_read_seabird(Context *ctx, Rows *rows, Log *log)
{
    Reader *reader = NEW(ctx, Reader, 1);
    if (!reader)
        return NO_MEMORY;
    reader->log = log;
    reader->lines = rows_lines(rows);
    reader->header = (Header){reader->headings, 0, reader->columns};
    reader->promised_scans = reader->interval = reader->satellite_time = reader->last_day = NAN;
    reader->bad_flag = -9.99e-29;
    reader->clock = NO_CLOCK;
    Status status = read_file(ctx, rows, reader);
    free(reader);
    return status;
}
