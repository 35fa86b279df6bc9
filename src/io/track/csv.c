/* The rows of a CSV file as samples. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/position.h"
#include "io/calendar.h"
#include "io/track/csv_cells.h"
#include "io/track/csv_header.h"
#include "io/track/seabird.h"

/* Segments with names get numbers in the order of their first rows, above those with numbers. */
enum { NAMED_SEGMENTS = 2000, FIRST_NAMED_SEGMENT = INT_MAX - NAMED_SEGMENTS };

typedef struct {
    Log *log;
    Rows *rows;
    Preamble preamble;
    CsvLayout first, layout; /* under the file's first header, and under the one in force */
    bool forgotten[ROLES];   /* columns that have proved empty */
    size_t strange_header;   /* the line of a header in force whose rows are of no use, or 0 */
    bool ended;              /* the rows of this table are over */
    Cells cells;
    char station[MOST_STATION_COLUMNS][LABEL_SIZE];
    char sensor[LABEL_SIZE];
    int named_segments;
    char segment_names[NAMED_SEGMENTS][LABEL_SIZE];
} Reader;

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
        return !log_is_missing(reader->log, number.value);
    }
    int n = reader->named_segments - 1;
    while (n >= 0 && strncmp(reader->segment_names[n], text, LABEL_SIZE - 1) != 0)
        n--;
    if (n < 0 && reader->named_segments == NAMED_SEGMENTS)
        return false;
    if (n < 0) {
        n = reader->named_segments++;
        snprintf(reader->segment_names[n], LABEL_SIZE, "%s", text);
    }
    *segment = FIRST_NAMED_SEGMENT + n;
    return true;
}

static double read_not_negative(Cells *cells, Role role)
{
    const char *unreadable = cells->unreadable;
    double number = cells_number(cells, role);
    cells->unreadable = unreadable; /* the sample is of use without it */
    return number >= 0 ? number : NAN;
}

/* A cast's times may be seconds from its start, or times of day on its date. */
static double read_time(Reader *reader)
{
    Log *log = reader->log;
    Cells *cells = &reader->cells;
    double time = cells_time(cells), start = log_start(log);
    bool clock = !isnan(cells->last_clock), elapsed = cells->counted && time < FULL_TIME;
    bool told = log->request->time || reader->preamble.format == CASTAWAY;
    if (isnan(start) || !(clock ? told || !isnan(log->station.lat) : elapsed && told))
        return time;
    log->took_start = true;
    return time + (clock ? DAY * floor(start / DAY) : start);
}

static Sample read_sample(Reader *reader)
{
    Cells *cells = &reader->cells;
    Sample sample = sample_unknown();
    sample.time = read_time(reader);
    sample.point[X] = cells_number(cells, ROLE_X);
    sample.point[Y] = cells_number(cells, ROLE_Y);
    sample.point[Z] = cells_number(cells, reader->log->has[ROLE_DEPTH] ? ROLE_DEPTH : ROLE_PRESSURE);
    sample.lat = cells_degrees(cells, ROLE_LAT);
    sample.lon = cells_degrees(cells, ROLE_LON);
    sample.value = cells_number(cells, ROLE_VALUE);
    sample.sd = read_not_negative(cells, ROLE_SD);
    if (isnan(reader->log->noise))
        reader->log->noise = read_not_negative(cells, ROLE_NOISE);
    if (reader->layout.offsets_from_degrees) {
        position_move(&sample.lat, &sample.lon, sample.point[X], sample.point[Y]);
        sample.point[X] = sample.point[Y] = NAN;
    }
    return sample;
}

static bool is_total(const Row *row)
{
    static const char *const words[] = {"total", "totals", "total:", "sum", "mean", "average"};
    for (size_t n = 0; (*row->cells[0] & 0x40) && n < COUNT_OF(words); n++)
        if (strcasecmp(row->cells[0], words[n]) == 0)
            return true;
    return false;
}

/* ODV leaves a station's cells empty after its first row, and a sample with no time has the station's. */
static void repeat_station(Reader *reader, const Row *row)
{
    const CsvLayout *layout = &reader->layout;
    bool same = true;
    for (int n = 0; n < layout->station_columns; n++)
        same &= !*row->cells[n] || strncmp(row->cells[n], reader->station[n], LABEL_SIZE - 1) == 0;
    for (int n = 0; n < layout->station_columns; n++) {
        if (same)
            row->cells[n] = reader->station[n];
        else
            snprintf(reader->station[n], LABEL_SIZE, "%s", row->cells[n]);
    }
    int time = layout->columns[ROLE_TIME];
    if (time != NO_COLUMN && layout->station_time_column != NO_COLUMN && !*row->cells[time])
        row->cells[time] = row->cells[layout->station_time_column];
}

/* Gives false, and does nothing, for a row with text that cannot be read. */
static bool take_row(Reader *reader, const Row *row)
{
    Log *log = reader->log;
    CsvLayout *layout = &reader->layout;
    Origin origin = {"line", row->line};
    if (layout->station_columns > 0)
        repeat_station(reader, row);
    if (log->many_stations)
        log->station = preamble_station(&reader->preamble, (size_t)layout->event_column < row->count
                                                               ? row->cells[layout->event_column]
                                                               : "");
    const char *flag = csv_flags_take_signs(&layout->flags, layout->columns, row);
    reader->cells.row = row;
    reader->cells.unreadable = NULL;
    Sample sample = read_sample(reader);
    if (reader->cells.unreadable)
        return false;
    csv_rivals_compare(&layout->rivals, log, row, &sample);
    flag = flag ? flag : csv_flags_rule_out(&layout->flags, log->request, row, &sample);
    if (flag)
        log_drop(log, DROP_FLAGGED, origin, flag);
    else if (log->has[ROLE_SEGMENT] && !read_segment(reader, &sample.segment))
        log_drop(log, DROP_NO_SEGMENT, origin, NULL);
    else
        log_add(log, sample, origin);
    return true;
}

/* Gives whether to read the row. One sensor's values must not be mixed with another's unawares. */
static Status check_sensor(Context *ctx, Reader *reader, const Row *row, bool *wanted)
{
    const char *chosen = reader->log->request->sensor, *sensor = row->cells[reader->layout.sensor_column];
    *wanted = !chosen || strcasecmp(sensor, chosen) == 0;
    if (!*reader->sensor)
        snprintf(reader->sensor, sizeof reader->sensor, "%s", sensor);
    if (chosen || !*sensor || strncmp(reader->sensor, sensor, sizeof reader->sensor - 1) == 0)
        return OK;
    return fail(ctx, BAD_FILE,
                "it mixes the sensors \"%s\" and \"%.100s\" (line %zu); choose one with sensor = \"...\"",
                reader->sensor, sensor, row->line);
}

/* Whether the rows under a later header, which `later` describes, can go on from those under the first. */
static bool continues(const Reader *reader, const CsvLayout *layout, const Log *later)
{
    const Log *log = reader->log;
    for (Role role = ROLE_VALUE; role <= ROLE_LON; role++) {
        const char *wanted = log->request->columns[role];
        bool by_place = wanted ? !wanted[strspn(wanted, "0123456789")] : role == ROLE_VALUE;
        if (later->has[role] != log->has[role] ||
            (by_place && strcasecmp(layout->headings[role], reader->first.headings[role]) != 0))
            return false;
    }
    return later->in_decibars == log->in_decibars && later->xy_in_degrees == log->xy_in_degrees &&
           (!*later->units || !*log->units || strcasecmp(later->units, log->units) == 0);
}

static Status adopt(Context *ctx, Reader *reader, const CsvLayout *layout)
{
    CsvLayout *own = &reader->layout;
    *own = *layout;
    for (Role role = 0; role < ROLES; role++)
        if (reader->forgotten[role])
            own->columns[role] = NO_COLUMN;
    reader->strange_header = 0;
    reader->ended = false;
    return cells_prepare(ctx, own, &reader->cells);
}

/* A header among the data may put the columns in another order, or start a table of something else. */
static Status follow_header(Context *ctx, Reader *reader, const Row *row)
{
    Log *log = reader->log, later = {.path = log->path, .request = log->request, .alone = log->alone};
    CsvLayout layout;
    Cells cells = {.log = &later};
    Status status = csv_layout_make(ctx, reader->rows, row, reader->preamble.format, &later, &layout);
    if (status != OK)
        return fail(ctx, status, "the header on line %zu: %s", row->line, ctx->message);
    for (Role role = 0; reader->first.has_row_of_units && role < ROLES; role++)
        if (!*layout.units[role] && later.has[role])
            memcpy(layout.units[role], reader->first.units[role], LABEL_SIZE);
    TRY(cells_prepare(ctx, &layout, &cells));
    log_note_units(&later, cells.conversions);
    if (!continues(reader, &layout, &later)) {
        reader->strange_header = row->remark ? reader->strange_header : row->line;
        return OK;
    }
    if (!log_has_positions(log) && !isnan(log->station.lat))
        return fail(ctx, BAD_FILE,
                    "the header of another cast is on line %zu; give each cast a file, and read "
                    "the list of them",
                    row->line);
    csv_flags_carry(&reader->layout.flags, &layout.flags);
    csv_rivals_carry(&reader->layout.rivals, &layout.rivals);
    return adopt(ctx, reader, &layout);
}

static Status consider_row(Context *ctx, Reader *reader, const Row *row)
{
    const CsvLayout *layout = &reader->layout;
    Origin origin = {"line", row->line};
    char text[96];
    if (row->line <= layout->last_line)
        return OK;
    reader->ended |= reader->preamble.format == EXCHANGE && strcmp(row->cells[0], "END_DATA") == 0;
    bool fits = row->count >= layout->least_cells && row->filled <= layout->most_cells, wanted = true;
    if ((fits || !row->remark) && csv_header_again(row, reader->log->request))
        return follow_header(ctx, reader, row);
    if (reader->ended || (row->remark && !fits))
        return OK;
    if (row->remark || is_total(row)) {
        log_drop(reader->log, DROP_REMARK, origin, NULL);
    } else if (reader->strange_header) {
        snprintf(text, sizeof text, "the header on line %zu has other columns or units",
                 reader->strange_header);
        log_drop(reader->log, DROP_RAGGED, origin, text);
    } else if (!fits) {
        snprintf(text, sizeof text, "%zu under a header of %zu", row->count, layout->most_cells);
        log_drop(reader->log, DROP_RAGGED, origin, text);
    } else {
        if (layout->sensor_column != NO_COLUMN)
            TRY(check_sensor(ctx, reader, row, &wanted));
        if (!wanted)
            log_drop(reader->log, DROP_OTHER_SENSOR, origin, row->cells[layout->sensor_column]);
        else if (!take_row(reader, row))
            log_drop(reader->log, DROP_UNREADABLE, origin, reader->cells.unreadable);
    }
    return OK;
}

static Status read_rows(Context *ctx, Reader *reader, size_t lines)
{
    TRY(adopt(ctx, reader, &reader->first));
    cells_restart(&reader->cells);
    log_note_units(reader->log, reader->cells.conversions);
    memset(reader->station, 0, sizeof reader->station);
    reader->log->noise = NAN;
    TRY(log_reserve(ctx, reader->log, lines));
    TRY(rows_start(ctx, reader->rows, reader->cells.delimiter));
    for (size_t done = 1;; done++) {
        Row row;
        TRY(rows_next(ctx, reader->rows, &row));
        if (!row.cells)
            return OK;
        TRY(consider_row(ctx, reader, &row));
        if (done % (1 << 16) == 0)
            TRY(report(ctx, (Progress){.task = "Track.read", .done = (double)done, .total = (double)lines}));
    }
}

/* Excel counts days from 1900 and MATLAB from year 0, but such numbers may also be seconds of a day or of a
 * mission. Steps of under an hour, as days, would be a rate of over 20 Hz as seconds. */
static Status check_day_numbers(Context *ctx, const Reader *reader)
{
    const Log *log = reader->log;
    double first = INFINITY, last = -INFINITY;
    bool fractions = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        first = fmin(first, sample->time);
        last = fmax(last, sample->time);
        fractions |= sample->time > floor(sample->time);
    }
    bool excel = first > 29000 && last<73000, matlab = first> 723000 && last < 767000;
    if (!fractions || !(excel || matlab) || last - first > 1000 || !isnan(reader->cells.last_clock) ||
        reader->cells.conversions[ROLE_TIME].measure)
        return OK;
    char ambiguity[160];
    snprintf(ambiguity, sizeof ambiguity,
             "times such as %.5f may be day numbers; give units = {time = \"%s\"}, or \"s\" for seconds",
             first, excel ? "excel" : "matlab");
    if (last > first && (last - first) / (double)(log->count - 1) < 0.045)
        return fail(ctx, BAD_FILE, "%s", ambiguity);
    warning(ctx, "%s: %s, as they are now taken to be", log->path, ambiguity);
    return OK;
}

/* A track can do without segments or times. Gives whether such a column was empty, and so cost every row. */
static bool forget_empty_column(Reader *reader, Role role, DropReason reason)
{
    Log *log = reader->log;
    if (log->count > 0 || log->dropped[reason] == 0 || reader->layout.columns[role] == NO_COLUMN ||
        *reader->cells.question || log->request->columns[role] || (role == ROLE_TIME && !log->alone))
        return false;
    reader->forgotten[role] = true;
    log->has[role] = role == ROLE_TIME && (log->has[ROLE_DATE] || log->has[ROLE_DAY]);
    return true;
}

static Status read_table(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    Row header;
    reader->cells = (Cells){.log = log, .order = log->request->dates};
    rows_skip_lines(reader->rows, reader->preamble.lines);
    TRY(csv_header_find(ctx, reader->rows, log->request, &reader->cells.delimiter, &header));
    if (reader->preamble.format == PLAIN_TABLE && csv_header_is_odv(&header))
        reader->preamble.format = ODV;
    TRY(csv_layout_make(ctx, reader->rows, &header, reader->preamble.format, log, &reader->first));
    TRY(preamble_read(ctx, rows_lines(reader->rows), header.line, reader->first.event_column != NO_COLUMN,
                      &reader->preamble, log));
    TRY(log_check_roles(ctx, log));

    size_t lines, before = reader->first.last_line;
    TRY(rows_count(ctx, reader->rows, TRACK_ROW_LIMIT + before, &lines));
    if (lines > TRACK_ROW_LIMIT && lines <= TRACK_ROW_LIMIT + before)
        lines = TRACK_ROW_LIMIT;
    TRY(read_rows(ctx, reader, lines));
    while (forget_empty_column(reader, ROLE_SEGMENT, DROP_NO_SEGMENT) ||
           forget_empty_column(reader, ROLE_TIME, DROP_NO_TIME))
        TRY(read_rows(ctx, reader, lines));
    if (cells_need_rereading(&reader->cells))
        TRY(read_rows(ctx, reader, lines));
    if (*reader->cells.question)
        return fail(ctx, BAD_FILE, "%s", reader->cells.question);
    csv_flags_warn(ctx, &reader->layout.flags, log);
    csv_rivals_warn(ctx, &reader->layout.rivals, log);
    return check_day_numbers(ctx, reader);
}

static Status read_file(Context *ctx, Reader *reader)
{
    TRY(preamble_recognise(ctx, rows_lines(reader->rows), &reader->preamble));
    if (reader->preamble.format == SEABIRD)
        return log_read_seabird(ctx, reader->rows, reader->log);
    return read_table(ctx, reader);
}

Status log_read_text(Context *ctx, FILE *stream, Log *log)
{
    TRY(preamble_refuse_binary(ctx, stream));
    Reader *reader = NEW(ctx, Reader, 1);
    if (!reader)
        return NO_MEMORY;
    reader->log = log;
    reader->rows = rows_open(ctx, stream);
    Status status = reader->rows ? read_file(ctx, reader) : ctx->status;
    preamble_free(&reader->preamble);
    rows_close(reader->rows);
    free(reader);
    return status;
}
