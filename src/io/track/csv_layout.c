#include "io/track/csv_layout.h"

#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/track/names.h"
#include "io/track/units.h"

/* The header is sought among this many rows and cells, and at most this far above the data. */
enum { SEARCHED_ROWS = 2000, SEARCHED_CELLS = 40000, ROWS_ABOVE_DATA = 8 };

/* A row that may be the header. It earns 2 for each role that it names, and 3 if data of its width follow. */
typedef struct {
    size_t line, count, filled;
    int merit;
    char delimiter;
} Candidate;

enum { ROLE_MERIT = 2, DATA_MERIT = 3, CONVINCING_MERIT = 3 * ROLE_MERIT + DATA_MERIT };

static bool is_mostly_numbers(const Row *row)
{
    size_t numbers = 0, words = 0;
    for (size_t n = 0; n < row->filled; n++) {
        char first = row->cells[n][strspn(row->cells[n], "+-.")];
        if (first >= '0' && first <= '9')
            numbers++;
        else if (!text_means_missing(row->cells[n]))
            words++;
    }
    return numbers >= words;
}

static int merit_of(const Row *row, const TrackRequest *request)
{
    bool named[ROLES] = {false};
    int merit = 0;
    for (size_t n = 0; n < row->filled; n++) {
        Heading heading;
        heading_parse(row->cells[n], &heading);
        for (Role role = 0; role < ROLES; role++) {
            const char *wanted = request->columns[role];
            if (!named[role] && (heading_rank_usual(&heading, role) != NO_MATCH ||
                                 (wanted && heading_rank_named(&heading, wanted) != NO_MATCH))) {
                named[role] = true;
                merit += ROLE_MERIT;
            }
        }
    }
    return merit;
}

/* Gives whether the row of data has confirmed a header that is beyond doubt. */
static bool confirm(const Candidate *recent, size_t seen, const Row *data, Candidate *best)
{
    bool convinced = false;
    for (size_t back = 1; back <= seen && back <= ROWS_ABOVE_DATA; back++) {
        Candidate candidate = recent[(seen - back) % ROWS_ABOVE_DATA];
        if (data->count < candidate.filled || data->filled > candidate.count)
            continue;
        candidate.merit += DATA_MERIT;
        convinced |= candidate.merit >= CONVINCING_MERIT;
        if (candidate.merit > best->merit)
            *best = candidate;
    }
    return convinced;
}

static Status search(Context *ctx, Rows *rows, char delimiter, const TrackRequest *request, Candidate *best)
{
    Candidate recent[ROWS_ABOVE_DATA];
    size_t seen = 0, cells = 0;
    TRY(rows_start(ctx, rows, delimiter));
    for (int n = 0; n < SEARCHED_ROWS && cells < SEARCHED_CELLS; n++) {
        Row row;
        TRY(rows_next(ctx, rows, &row));
        if (!row.cells)
            break;
        cells += row.filled;
        if (row.filled < 2)
            continue;
        if (!is_mostly_numbers(&row)) {
            Candidate candidate = {row.line, row.count, row.filled, merit_of(&row, request), delimiter};
            recent[seen++ % ROWS_ABOVE_DATA] = candidate;
            if (candidate.merit > best->merit)
                *best = candidate;
        } else if (!row.remark && confirm(recent, seen, &row, best)) {
            break;
        }
    }
    return OK;
}

/* Leaves `header` at the best row under any delimiter. */
static Status find_header(Context *ctx, Rows *rows, const TrackRequest *request, CsvLayout *layout,
                          Row *header)
{
    Candidate best = {0};
    Status failure = OK; /* quotes may be broken under one delimiter only */
    for (const char *delimiter = "\t;,| "; *delimiter; delimiter++) {
        if (*delimiter == ' ' && best.merit >= CONVINCING_MERIT - DATA_MERIT)
            break;
        Status status = search(ctx, rows, *delimiter, request, &best);
        if (status != OK && status != BAD_FILE)
            return status;
        failure = status != OK ? status : failure;
    }
    if (best.merit < DATA_MERIT && failure != OK)
        return failure;
    if (best.merit < DATA_MERIT)
        return fail(ctx, BAD_FILE,
                    "found no header; a track is netCDF, or CSV with a row of column names such as "
                    "time,lat,lon,depth,salinity");
    layout->delimiter = best.delimiter;
    TRY(rows_start(ctx, rows, best.delimiter));
    do
        TRY(rows_next(ctx, rows, header));
    while (header->cells && header->line < best.line);
    return header->cells ? OK : fail(ctx, BAD_FILE, "it changed while it was being read");
}

typedef struct {
    Heading *headings;
    int count;
    int *columns; /* by role */
} Header;

static bool is_taken(const Header *header, int column)
{
    for (Role role = 0; role < ROLES; role++)
        if (header->columns[role] == column)
            return true;
    return false;
}

static int rank_of(const Header *header, int column, Role role, const char *wanted)
{
    const Heading *heading = &header->headings[column];
    if (wanted) {
        char number[16];
        snprintf(number, sizeof number, "%d", column + 1);
        return strcmp(wanted, number) == 0 ? NO_MATCH - 1 : heading_rank_named(heading, wanted);
    }
    if (is_taken(header, column))
        return NO_MATCH;
    int value = header->columns[ROLE_VALUE];
    if ((role == ROLE_SD || role == ROLE_FLAG) && value != NO_COLUMN &&
        heading_rank_companion(heading, role, &header->headings[value]) != NO_MATCH)
        return -1;
    return heading_rank_usual(heading, role);
}

/* Gives a role to the column that has the wanted name, or, without one, the likeliest usual name. */
static Status assign(Context *ctx, Header *header, Role role, const char *wanted)
{
    int best = NO_COLUMN, rival = NO_COLUMN, best_rank = NO_MATCH;
    for (int column = 0; column < header->count; column++) {
        int rank = rank_of(header, column, role, wanted);
        if (rank < best_rank) {
            best = column;
            best_rank = rank;
            rival = NO_COLUMN;
        } else if (rank == best_rank && rank != NO_MATCH) {
            rival = column;
        }
    }
    if (rival != NO_COLUMN)
        return fail(
            ctx, BAD_FILE,
            "columns %d (\"%s\") and %d (\"%s\") could both be the %s; choose with columns = {%s = %d}",
            best + 1, header->headings[best].text, rival + 1, header->headings[rival].text, role_names[role],
            role_names[role], best + 1);
    header->columns[role] = best;
    return OK;
}

static int find_key(const Header *header, const char *key)
{
    for (int column = 0; column < header->count; column++)
        if (strcmp(header->headings[column].key, key) == 0)
            return column;
    return NO_COLUMN;
}

/* The only named column that has no role. */
static int find_leftover(const Header *header)
{
    int found = NO_COLUMN;
    for (int column = 0; column < header->count; column++) {
        if (!*header->headings[column].key || is_taken(header, column))
            continue;
        if (found != NO_COLUMN)
            return NO_COLUMN;
        found = column;
    }
    return found;
}

/* Whether a role is of use, given those before it. */
static bool is_needed(const Header *header, Role role)
{
    const int *columns = header->columns;
    if (role == ROLE_PRESSURE)
        return columns[ROLE_DEPTH] == NO_COLUMN;
    if (role == ROLE_YEAR)
        return columns[ROLE_DATE] == NO_COLUMN;
    if (role == ROLE_HOUR)
        return columns[ROLE_TIME] == NO_COLUMN &&
               (columns[ROLE_DATE] != NO_COLUMN || columns[ROLE_DAY] != NO_COLUMN);
    return role < ROLE_MONTH || columns[role - 1] != NO_COLUMN;
}

/* A value in a column with a role of its own, such as the depth, leaves it that role. */
static void share_value_column(Header *header, const TrackRequest *request)
{
    int column = header->columns[ROLE_VALUE];
    for (Role role = ROLE_DEPTH; column != NO_COLUMN && role <= ROLE_LON; role++)
        if (header->columns[role] == NO_COLUMN && role_is_sought(request, role) && is_needed(header, role) &&
            heading_rank_usual(&header->headings[column], role) != NO_MATCH)
            header->columns[role] = column;
}

static Status assign_roles(Context *ctx, Header *header, const Log *log)
{
    const TrackRequest *request = log->request;
    const char *value = request->columns[ROLE_VALUE];
    for (Role role = 0; role < ROLES; role++)
        header->columns[role] = NO_COLUMN;
    for (Role role = 0; role < ROLES; role++)
        if (request->columns[role] && *request->columns[role])
            TRY(assign(ctx, header, role, request->columns[role]));

    /* Salinity.csv may call its salinity "value", and Depth.csv its depth. */
    if (header->columns[ROLE_VALUE] == NO_COLUMN && value && strcasestr(basename(log->path), value))
        header->columns[ROLE_VALUE] = find_key(header, "value");
    for (Role role = 0; role < ROLES; role++)
        if (role_is_sought(request, role) && is_needed(header, role))
            TRY(assign(ctx, header, role, NULL));
    if (header->columns[ROLE_VALUE] == NO_COLUMN && !value && log->alone)
        header->columns[ROLE_VALUE] = find_leftover(header);
    if (header->columns[ROLE_DEPTH] == NO_COLUMN && role_is_sought(request, ROLE_DEPTH) &&
        strcasecmp(basename(log->path), "depth.csv") == 0)
        header->columns[ROLE_DEPTH] = find_key(header, "value");
    share_value_column(header, request);
    return OK;
}

/* Ships' tables call the depth of the bed "depth", and give the sample's as a pressure. */
static int find_unused_pressure(const Header *header, const TrackRequest *request)
{
    for (int column = 0; column < header->count && role_is_sought(request, ROLE_DEPTH); column++) {
        const Heading *heading = &header->headings[column];
        if (rank_of(header, column, ROLE_PRESSURE, NULL) != NO_MATCH &&
            (!*heading->units || units_mention(heading->units, "dbar db decibar")))
            return header->columns[ROLE_DEPTH] == NO_COLUMN ? NO_COLUMN : column;
    }
    return NO_COLUMN;
}

/* The user's spelling of the name wins over the file's, and "value" is no name. */
static void name_value(const Heading *heading, Log *log)
{
    const char *wanted = log->request->columns[ROLE_VALUE];
    char key[LABEL_SIZE];
    name_key(wanted ? wanted : "", key);
    bool generic = strcmp(heading->key, "value") == 0;
    if (wanted && (generic || strcmp(key, heading->key) == 0))
        snprintf(log->name, LABEL_SIZE, "%s", wanted);
    else if (!generic)
        memcpy(log->name, heading->name, LABEL_SIZE);
}

static void describe(const Header *header, Log *log, CsvLayout *layout)
{
    for (int column = 0; column < header->count; column++)
        if (*header->headings[column].text)
            log_offer(log, header->headings[column].text);
    for (Role role = 0; role < ROLES; role++) {
        log->has[role] = header->columns[role] != NO_COLUMN;
        if (log->has[role])
            memcpy(layout->units[role], header->headings[header->columns[role]].units, LABEL_SIZE);
    }
    if (log->has[ROLE_TIME] && !*layout->units[ROLE_TIME] &&
        strstr(header->headings[header->columns[ROLE_TIME]].key, "local"))
        snprintf(layout->units[ROLE_TIME], LABEL_SIZE, "local time");
    if (log->has[ROLE_VALUE])
        name_value(&header->headings[header->columns[ROLE_VALUE]], log);
    layout->unused_pressure_column = find_unused_pressure(header, log->request);
    layout->sensor_column = log->has[ROLE_VALUE] ? find_key(header, "entity") : NO_COLUMN;
    layout->offsets_from_degrees = log->has[ROLE_X] && log->has[ROLE_Y] && log->has[ROLE_LAT] &&
                                   log->has[ROLE_LON] && units_mention(layout->units[ROLE_LAT], "rad") &&
                                   find_key(header, "height") != NO_COLUMN &&
                                   find_key(header, "psi") != NO_COLUMN;

    /* Rows may leave out a last column of remarks. */
    int last = header->count - 1;
    bool optional =
        !is_taken(header, last) &&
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

/* Where no heading names a time, as in a data frame's index, it is the only column of dates with hours. */
static void find_unnamed_time(const Header *header, const Row *row, Log *log)
{
    int found = NO_COLUMN;
    if (log->has[ROLE_TIME] || log->has[ROLE_DATE] || log->has[ROLE_DAY] || log->request->columns[ROLE_TIME])
        return;
    for (int column = 0; column < header->count && (size_t)column < row->count; column++) {
        const char *text = row->cells[column];
        double seconds;
        if (is_taken(header, column) || !strchr(text, ':') ||
            time_from_text(text, &(DateOrder){ORDER_UNKNOWN}, &seconds) == TIME_UNREADABLE)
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
    layout->last_line = sizes ? row.line : layout->last_line;
    return OK;
}

/* Reads the row below the header, which has units or the first data. */
static Status read_units(Context *ctx, Rows *rows, const Header *header, Log *log, CsvLayout *layout)
{
    const TrackRequest *request = log->request;
    Row row;
    TRY(rows_next(ctx, rows, &row));
    if (row.cells)
        find_unnamed_time(header, &row, log);
    bool given = row.cells && is_row_of_units(&row, layout);
    if (given)
        layout->last_line = row.line;
    for (Role role = 0; role < ROLES; role++) {
        char *units = layout->units[role];
        if (request->units[role]) {
            snprintf(units, LABEL_SIZE, "%s", request->units[role]);
        } else if (given && !*units && layout->columns[role] != NO_COLUMN) {
            const char *text = row.cells[layout->columns[role]];
            size_t length = strlen(text), bracketed = length > 1 && strchr("([", *text);
            if (!text_means_missing(text))
                snprintf(units, LABEL_SIZE, "%.*s", (int)(length - 2 * bracketed), text + bracketed);
        }
        text_make_printable(units);
    }
    return given && strcmp(layout->units[ROLE_TIME], "timestamp") == 0 ? follow_slocum(ctx, rows, layout)
                                                                       : OK;
}

Status csv_layout_find(Context *ctx, Rows *rows, Log *log, CsvLayout *layout)
{
    Row row;
    *layout = (CsvLayout){0};
    TRY(find_header(ctx, rows, log->request, layout, &row));
    layout->last_line = row.line;
    layout->most_cells = row.count;
    Header header = {NEW(ctx, Heading, row.filled), (int)row.filled, layout->columns};
    if (!header.headings)
        return NO_MEMORY;
    for (int column = 0; column < header.count; column++)
        heading_parse(row.cells[column], &header.headings[column]);
    Status status = assign_roles(ctx, &header, log);
    if (status == OK) {
        describe(&header, log, layout);
        status = read_units(ctx, rows, &header, log, layout);
    }
    memcpy(log->units, layout->units[ROLE_VALUE], LABEL_SIZE);
    free(header.headings);
    return status;
}
