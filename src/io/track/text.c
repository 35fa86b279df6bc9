/* The rows of a text table as samples. */
#include <limits.h>
#include <math.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "core/position.h"
#include "io/calendar.h"
#include "io/table/cells.h"
#include "io/table/read.h"
#include "io/track/checks.h"
#include "io/track/flags.h"

/* Segments with names get numbers in the order of their first rows, above those with numbers. */
enum { FIRST_NAMED_SEGMENT = INT_MAX - 2 * TRACK_ROW_LIMIT };

/* The clocks of a ship agree better than this, in seconds, unless one is in local time. */
#define CLOCKS_AGREE 900.0

typedef struct {
    const char *name; /* first, so that a pointer to a name is a key */
    int number;
} NamedSegment;

typedef struct {
    Log *log;
    Cells cells;
    FlagColumns flags;
    void *segments; /* a search tree of NamedSegment */
    int named_segments;
    const char *quantity; /* of the rows that are read */
    bool timed;           /* a route's times count only beside its speeds */
    bool offsets;         /* in the logs of DUNE, x and y are metres north and east of lat and lon */

    /* Sea-Bird's. */
    bool underway;
    double interval;  /* seconds between scans, or NaN */
    double own_start; /* by the clock of its columns */
    double last_time;
} Reader;

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Gives false where the row has none. */
static bool read_segment(Reader *reader, int *segment)
{
    const char *text = cells_text(&reader->cells, ROLE_SEGMENT);
    Number number;
    if (text_means_missing(text))
        return false;
    if (number_from_text(text, &number) && number.value == floor(number.value) &&
        fabs(number.value) < FIRST_NAMED_SEGMENT) {
        *segment = (int)number.value;
        return !number_is_missing(reader->log->request, number.value);
    }
    NamedSegment **found = tfind(&text, &reader->segments, compare_names);
    if (!found) {
        NamedSegment *named = TAKE(reader->cells.ctx, &reader->log->table.arena, NamedSegment, 1);
        if (named)
            *named = (NamedSegment){text, FIRST_NAMED_SEGMENT + reader->named_segments++};
        found = named ? tsearch(named, &reader->segments, compare_names) : NULL;
    }
    if (!found)
        reader->cells.status = fail(reader->cells.ctx, NO_MEMORY, "there is no room for its segments");
    *segment = found ? (*found)->number : 0;
    return found;
}

/* Day 1.0 is a year's first midnight, in the year that brings the scan nearest to the one before. */
static double time_of_day_of_year(Reader *reader, double seconds)
{
    double before = reader->last_time, time = NAN;
    int year = date_of_seconds(REAL_TIME, before).year;
    for (int near = year - 1; near <= year + 1; near++) {
        double candidate = seconds_of_date(REAL_TIME, (Date){near, 1, 1, 0}) + seconds - DAY;
        time = fabs(time - before) < fabs(candidate - before) ? time : candidate;
    }
    return reader->last_time = time;
}

/* A start other than the file's own moves the file's times with it. */
static double read_scan_time(Reader *reader)
{
    Cells *cells = &reader->cells;
    double time = cells_time(cells), start = log_start(reader->log);
    double shift = isnan(start - reader->own_start) ? 0 : start - reader->own_start;
    const char *code = header_heading(&cells->block->header, ROLE_TIME)->whole_key;
    reader->log->took_start = true;
    if (!*code)
        return start + (double)cells->row * reader->interval;
    if (name_is_listed("timej timejv2 timescp", code) && fabs(time) < FULL_TIME && !isnan(start))
        return time_of_day_of_year(reader, time) + shift;
    if (name_is_listed("timek timeq timen timey", code)) /* a receiver with no fix gives 0 */
        return time == cells->conversions[ROLE_TIME].offset ? NAN : time + shift;
    return time < FULL_TIME && !isnan(start) ? start + time : time;
}

/* A cast's times may be seconds from its start, or times of day on its date. */
static double read_time(Reader *reader)
{
    Log *log = reader->log;
    Cells *cells = &reader->cells;
    if (log->table.format == SEABIRD)
        return read_scan_time(reader);
    double time = cells_time(cells), start = log_start(log);
    bool clock = !isnan(cells->last_clock), elapsed = cells->counted && time < FULL_TIME;
    bool told = log->request->time || log->table.format == CASTAWAY;
    if (isnan(start) || !(clock ? told || !isnan(log->station.lat) : elapsed && told))
        return time;
    log->took_start = true;
    return time + (clock ? DAY * floor(start / DAY) : start);
}

static Sample read_sample(Reader *reader)
{
    Log *log = reader->log;
    Cells *cells = &reader->cells;
    Sample sample = sample_unknown();

    /* The sample is of use without these, and a waypoint without its time. */
    double sd = cells_number(cells, ROLE_SD), noise = cells_number(cells, ROLE_NOISE);
    sample.sd = sd >= 0 ? sd : NAN;
    log->noise = isnan(log->noise) && noise >= 0 ? noise : log->noise;
    cells->unreadable = NULL;
    sample.time = reader->timed ? read_time(reader) : NAN;
    cells->unreadable = log->request->waypoints ? NULL : cells->unreadable;

    sample.point[X] = cells_number(cells, ROLE_X);
    sample.point[Y] = cells_number(cells, ROLE_Y);
    sample.point[Z] = reader->underway ? 0 : cells_number(cells, log_vertical(log));
    sample.lat = cells_degrees(cells, ROLE_LAT);
    sample.lon = cells_degrees(cells, ROLE_LON);
    sample.value = cells_number(cells, log->request->waypoints ? ROLE_SPEED : ROLE_VALUE);
    if (reader->offsets) {
        position_move(&sample.lat, &sample.lon, sample.point[X], sample.point[Y]);
        sample.point[X] = sample.point[Y] = NAN;
    }
    return sample;
}

/* One quantity, or one sensor's values, must never be mixed with another. */
static Status select_quantity(Context *ctx, Reader *reader, bool *wanted)
{
    const Log *log = reader->log;
    const Header *header = &reader->cells.block->header;
    const char *text = cells_text(&reader->cells, ROLE_QUANTITY), *chosen = log->request->sensor;
    const char *value = log->request->columns[ROLE_VALUE];
    bool by_value = !chosen && value && value[strspn(value, "0123456789")] &&
                    !heading_is_named(header_heading(header, ROLE_VALUE), value) &&
                    strcmp(header_heading(header, ROLE_QUANTITY)->key, "entity") != 0;
    Heading heading;
    heading_parse(text, &heading);
    *wanted = chosen ? strcasecmp(text, chosen) == 0 : !by_value || heading_is_named(&heading, value);
    if (!*wanted || !*text)
        return OK;
    reader->quantity = reader->quantity ? reader->quantity : text;
    if (strcasecmp(reader->quantity, text) == 0)
        return OK;
    return fail(ctx, BAD_FILE,
                "it mixes the sensors \"%.100s\" and \"%.100s\", or such quantities, in one column (line "
                "%zu); choose "
                "one with sensor = \"...\", or give columns = {quantity = false} if they belong together",
                reader->quantity, text, reader->cells.block->lines[reader->cells.row]);
}

/* The flag that rules the row out, in `verdict`; or NULL. */
static const char *find_bad_flag(Reader *reader, const Sample *sample, char verdict[static LABEL_SIZE])
{
    const Cells *cells = &reader->cells;
    const TableRequest *request = cells->request;
    for (Role role = 0; cells->table->format == PANGAEA && !request->columns[ROLE_FLAG] && role <= ROLE_LON;
         role++)
        if (*cells_text(cells, role) && strchr("?/<>", *cells_text(cells, role)))
            return cells_text(cells, role);
    for (Flags *flags = reader->flags.each; flags < reader->flags.each + reader->flags.count; flags++) {
        const char *text = cells->block->header.columns[flags->column].cells[cells->row];
        if (flags_apply(flags, sample) && flags_reject_text(flags, request, text)) {
            snprintf(verdict, LABEL_SIZE, "%.60s is %.40s", flags->name, text);
            return verdict;
        }
    }
    return NULL;
}

static Status read_row(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    Cells *cells = &reader->cells;
    Origin origin = {"line", cells->block->lines[cells->row]};
    bool wanted = true;
    if (cells->block->header.of[ROLE_QUANTITY] != NO_COLUMN)
        TRY(select_quantity(ctx, reader, &wanted));
    if (!wanted) {
        log_drop(log, DROP_OTHER_SENSOR, origin, cells_text(cells, ROLE_QUANTITY));
        return OK;
    }
    char verdict[LABEL_SIZE];
    Sample sample = read_sample(reader);
    const char *flag = cells->unreadable ? NULL : find_bad_flag(reader, &sample, verdict);
    if (cells->unreadable)
        log_drop(log, DROP_UNREADABLE, origin, cells->unreadable);
    else if (flag)
        log_drop(log, DROP_FLAGGED, origin, flag);
    else if (log->has[ROLE_SEGMENT] && !read_segment(reader, &sample.segment))
        log_drop(log, DROP_NO_SEGMENT, origin, NULL);
    else
        log_add(log, sample, origin);
    return cells->status;
}

static void drop_skipped(Log *log, DropReason reason, Skipped skipped, const char *text)
{
    for (size_t n = 0; n < skipped.count; n++)
        log_drop(log, reason, (Origin){"line", skipped.first_line}, text);
}

static Status read_block(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    Cells *cells = &reader->cells;
    const Block *block = cells->block;
    char text[96];
    snprintf(text, sizeof text, "%zu under a header of %d", block->ragged.first_width, block->header.count);
    drop_skipped(log, DROP_RAGGED, block->ragged, text);
    drop_skipped(log, DROP_REMARK, block->remarks, NULL);
    flags_find(&block->header, log->request, log->table.format, &reader->flags);
    TRY(check_columns(ctx, cells, &reader->flags, log));
    for (cells->row = 0; cells->row < block->count; cells->row++) {
        TRY(read_row(ctx, reader));
        if ((cells->row + 1) % (1 << 16) == 0)
            TRY(report(
                ctx,
                (Progress){.task = "Track.read", .done = (double)cells->row, .total = (double)block->count}));
    }
    if (!*log->units)
        snprintf(log->units, LABEL_SIZE, "%s", cells->units[ROLE_VALUE]);
    return flags_check(ctx, &reader->flags, log->request);
}

static bool measures_differ(const Cells *later, const Log *log, Role role, Measure measure)
{
    return (later->conversions[role].measure == measure) != (log->conversions[role].measure == measure);
}

/* Whether the rows under a later header can go on from those under the first. */
static bool continues(const Cells *later, const Log *log)
{
    const Header *header = &later->block->header, *first = &log->table.first.header;
    for (Role role = ROLE_VALUE; role <= ROLE_LON; role++) {
        const char *wanted = log->request->columns[role];
        bool by_place = wanted ? !wanted[strspn(wanted, "0123456789")] : role == ROLE_VALUE;
        if ((header_has(header, role) != log->has[role] &&
             !(role == ROLE_PRESSURE && log->has[ROLE_DEPTH])) ||
            (by_place &&
             strcasecmp(header_heading(header, role)->text, header_heading(first, role)->text) != 0))
            return false;
    }
    const char *units = later->units[ROLE_VALUE];
    Role vertical = log_vertical(log);
    return !measures_differ(later, log, vertical, MEASURE_PRESSURE) &&
           !measures_differ(later, log, ROLE_X, MEASURE_ANGLE) &&
           (!*units || !*log->units || strcasecmp(units, log->units) == 0);
}

static Status prepare_block(Context *ctx, Reader *reader, Block *block)
{
    Log *log = reader->log;
    reader->cells = (Cells){.ctx = ctx,
                            .path = log->path,
                            .request = log->request,
                            .table = &log->table,
                            .block = block,
                            .order = reader->cells.order,
                            .last_clock = reader->cells.last_clock};
    return cells_prepare(&reader->cells);
}

static Status read_later_block(Context *ctx, Reader *reader, Block *block)
{
    Log *log = reader->log;
    if (prepare_block(ctx, reader, block) != OK)
        return fail(ctx, ctx->status, "the header on line %zu: %s", block->header_line, ctx->message);
    if (!continues(&reader->cells, log)) {
        char text[96];
        snprintf(text, sizeof text, "the header on line %zu has other columns or units", block->header_line);
        drop_skipped(log, DROP_RAGGED,
                     (Skipped){block->count + block->ragged.count,
                               block->count ? *block->lines : block->header_line, 0},
                     text);
        return OK;
    }
    if (!log_has_positions(log) && !isnan(log->station.lat))
        return fail(
            ctx, BAD_FILE,
            "the header of another cast is on line %zu; give each cast a file, and read the list of them",
            block->header_line);
    return read_block(ctx, reader);
}

/* The satellites' time shows a computer that keeps local time, which is whole hours or halves from it. */
static Status set_clock_by_satellite(Context *ctx, Log *log)
{
    const double half_hour = 1800, widest_zone = 14 * 3600;
    const char *text = table_fact(&log->table, "NMEA UTC (Time)");
    double satellite;
    char start[TIME_TEXT_SIZE];
    if (log->request->time || !time_from_iso(text, &satellite) ||
        !(fabs(log->station.time - satellite) > CLOCKS_AGREE))
        return OK;
    double ahead = half_hour * round((log->station.time - satellite) / half_hour);
    if (fabs(ahead) > widest_zone || fabs(log->station.time - ahead - satellite) > CLOCKS_AGREE / 3)
        return fail(ctx, BAD_FILE,
                    "it starts at %s, but its NMEA time is %s; give the right one, as in time = \"%s\"",
                    time_to_iso(log->station.time, start), text, start);
    warning(ctx, "%s: by its NMEA time its clock is %g hours ahead of UTC, and its times are moved",
            log->path, ahead / 3600);
    log->station.time -= ahead;
    return OK;
}

static Status prepare_seabird(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    const Table *table = &log->table;
    const Header *header = &table->first.header;
    const char *interval = table_fact(table, "interval"), *model = table->facts->name; /* "seconds: 0.25" */
    const Unit *unit = strchr(interval, ':') ? units_find(interval, MEASURE_TIME) : NULL;
    bool dated = !isnan(log_start(log)) && !log->request->columns[ROLE_TIME];
    reader->interval = unit && dated ? unit->scale * strtod(strchr(interval, ':') + 1, NULL) : NAN;
    reader->own_start = isnan(log->station.time) ? log_start(log) : log->station.time;
    reader->last_time = reader->own_start;
    if (!name_is_listed("timeq timen", header_heading(header, ROLE_TIME)->whole_key))
        TRY(set_clock_by_satellite(ctx, log));
    log->has[ROLE_TIME] |= reader->interval > 0;
    log->conversions[log_vertical(log)].may_be_absolute = false; /* Data Conversion takes off the air's */
    log->is_cast = !strcasestr(model, "thermosalinograph") && !strstr(model, "SBE21") &&
                   !strstr(model, "SBE45") && !strstr(model, "SBE 21") && !strstr(model, "SBE 45");
    if (!log->is_cast && !log_has_positions(log)) /* the header's is only where the ship began */
        log->station.lat = log->station.lon = NAN;
    reader->underway =
        !log->is_cast && !log->has[ROLE_DEPTH] && !log->has[ROLE_PRESSURE] && !log->request->depth;
    log->has[ROLE_DEPTH] |= reader->underway;
    if (reader->underway)
        warning(ctx, "%s: its samples are put at the surface; give the depth of the intake, as in depth = 3",
                log->path);
    int value = header->of[ROLE_VALUE], earlier = value == NO_COLUMN ? 0 : header->columns[value].replaces;
    if (earlier)
        warning(ctx, "%s: columns %d and %d are both %s, and the later is read; value = %d reads the other",
                log->path, earlier, value + 1, header->columns[value].heading.text, earlier);
    size_t scans = table->first.count + table->first.ragged.count;
    double promised = strtod(table_fact(table, "nvalues"), NULL);
    if ((double)scans < promised)
        warning(ctx, "%s: it has %zu scans, and its header promises %.0f; is it cut short?", log->path, scans,
                promised);
    return OK;
}

/* A header's time matters unless the rows have dates of their own. */
static Status check_start(Context *ctx, const Log *log)
{
    const char *column = log->request->columns[ROLE_TIME];
    bool dated = log->count > 0 ? fabs(log->samples->time) >= FULL_TIME : log->has[ROLE_TIME];
    if (!log->station.doubt || !isnan(log_start(log)) || dated || (column && !*column))
        return OK;
    return fail(ctx, BAD_FILE,
                "the time \"%s\" in its header cannot be read, means two days, or has no known offset from "
                "UTC; give dates = \"dmy\" or \"mdy\", or the time itself, as in "
                "time = \"2022-05-11T09:25+02:00\"",
                log->station.doubt);
}

static Status read_table(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    Table *table = &log->table;
    const Header *header = &table->first.header;
    TRY(table_read(ctx, log->path, log->request, table));
    TRY(prepare_block(ctx, reader, &table->first));
    log_describe(log, header);
    memcpy(log->conversions, reader->cells.conversions, sizeof log->conversions);
    if (table->format != PLAIN_TABLE || !log_has_positions(log))
        log->station = table_station(table, log->request);
    if (table->format == SEABIRD)
        TRY(prepare_seabird(ctx, reader));
    TRY(log_check_roles(ctx, log));
    reader->offsets = log->has[ROLE_X] && log->has[ROLE_Y] && log->has[ROLE_LON] &&
                      units_mention(reader->cells.units[ROLE_LAT], "rad") &&
                      header_find(header, "height") != NO_COLUMN && header_find(header, "psi") != NO_COLUMN;
    reader->timed = !log->request->waypoints || header_find(header, "speed spd") != NO_COLUMN;
    size_t rows = 0;
    for (const Block *block = &table->first; block; block = block->next)
        rows += block->count;
    TRY(log_reserve(ctx, log, rows));
    TRY(read_block(ctx, reader));
    TRY(check_start(ctx, log));
    TRY(check_day_numbers(ctx, &reader->cells, log));
    for (Block *block = table->first.next; block; block = block->next)
        TRY(read_later_block(ctx, reader, block));
    return OK;
}

static void keep(void *segment)
{
    (void)segment; /* it belongs to the table's arena */
}

Status log_read_text(Context *ctx, Log *log)
{
    Reader reader = {.log = log, .cells = {.order = log->request->dates, .last_clock = NAN}};
    Status status = read_table(ctx, &reader);
    tdestroy(reader.segments, keep);
    if (!log->request->waypoints)
        table_free(&log->table);
    return status;
}
