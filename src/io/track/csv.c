/* The rows of a CSV file as samples. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/track/csv_cells.h"

/* Segments with names get numbers in the order of their first rows, above those with numbers. */
enum { NAMED_SEGMENTS = 2000, FIRST_NAMED_SEGMENT = INT_MAX - NAMED_SEGMENTS };

typedef struct {
    Log *log;
    Rows *rows;
    CsvLayout layout;
    Cells cells;
    char sensor[LABEL_SIZE];
    size_t beside_pressure,
        below_pressure; /* rows with a pressure too, and those whose depth is far greater */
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

/* Moves lat and lon by x metres north and y metres east, with the radii of curvature of WGS 84. */
static void apply_offsets(Sample *sample)
{
    const double equator = 6378137, eccentricity_squared = 6.69437999014e-3, degrees = 180 / M_PI;
    double lat = sample->lat / degrees, w = 1 - eccentricity_squared * sin(lat) * sin(lat);
    sample->lat += degrees * sample->point[X] / (equator * (1 - eccentricity_squared) / (w * sqrt(w)));
    sample->lon += degrees * sample->point[Y] / (equator / sqrt(w) * cos(sample->lat / degrees));
    sample->point[X] = sample->point[Y] = NAN;
}

static double read_not_negative(Cells *cells, Role role)
{
    const char *unreadable = cells->unreadable;
    double number = cells_number(cells, role);
    cells->unreadable = unreadable; /* the sample is of use without it */
    return number >= 0 ? number : NAN;
}

static Sample read_sample(Reader *reader)
{
    Cells *cells = &reader->cells;
    Sample sample = sample_unknown();
    sample.time = cells_time(cells);
    sample.point[X] = cells_number(cells, ROLE_X);
    sample.point[Y] = cells_number(cells, ROLE_Y);
    sample.point[Z] = cells_number(cells, reader->log->has[ROLE_DEPTH] ? ROLE_DEPTH : ROLE_PRESSURE);
    sample.lat = cells_degrees(cells, ROLE_LAT);
    sample.lon = cells_degrees(cells, ROLE_LON);
    sample.value = cells_number(cells, ROLE_VALUE);
    sample.sd = read_not_negative(cells, ROLE_SD);
    if (isnan(reader->log->noise))
        reader->log->noise = read_not_negative(cells, ROLE_NOISE);
    if (reader->layout.offsets_from_degrees)
        apply_offsets(&sample);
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

static bool is_flagged(Reader *reader)
{
    Number flag;
    return reader->log->has[ROLE_FLAG] && number_from_text(cells_text(&reader->cells, ROLE_FLAG), &flag) &&
           log_rejects_flag(reader->log, flag.value);
}

static void compare_with_pressure(Reader *reader, const Row *row, double depth)
{
    Number decibars;
    int column = reader->layout.unused_pressure_column;
    if (column == NO_COLUMN || isnan(depth) || !number_from_text(row->cells[column], &decibars) ||
        log_is_missing(reader->log, decibars.value))
        return;
    reader->beside_pressure++;
    reader->below_pressure += depth > 1.2 * decibars.value + 5;
}

static void take_row(Reader *reader, const Row *row)
{
    Log *log = reader->log;
    Origin origin = {"line", row->line};
    reader->cells.row = row;
    reader->cells.unreadable = NULL;
    Sample sample = read_sample(reader);
    compare_with_pressure(reader, row, sample.point[Z]);
    if (reader->cells.unreadable)
        log_drop(log, DROP_UNREADABLE, origin, reader->cells.unreadable);
    else if (!isnan(sample.value) && is_flagged(reader))
        log_drop(log, DROP_FLAGGED, origin, NULL);
    else if (log->has[ROLE_SEGMENT] && !read_segment(reader, &sample.segment))
        log_drop(log, DROP_NO_SEGMENT, origin, NULL);
    else
        log_add(log, sample, origin);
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

static Status consider_row(Context *ctx, Reader *reader, const Row *row)
{
    const CsvLayout *layout = &reader->layout;
    Origin origin = {"line", row->line};
    bool fits = row->count >= layout->least_cells && row->filled <= layout->most_cells, wanted = true;
    if (row->line <= layout->last_line || (row->remark && !fits))
        return OK;
    if (row->remark || is_total(row)) {
        log_drop(reader->log, DROP_REMARK, origin, NULL);
    } else if (!fits) {
        char text[64];
        snprintf(text, sizeof text, "%zu under a header of %zu", row->count, layout->most_cells);
        log_drop(reader->log, DROP_RAGGED, origin, text);
    } else {
        if (layout->sensor_column != NO_COLUMN)
            TRY(check_sensor(ctx, reader, row, &wanted));
        if (wanted)
            take_row(reader, row);
        else
            log_drop(reader->log, DROP_OTHER_SENSOR, origin, row->cells[layout->sensor_column]);
    }
    return OK;
}

static Status read_rows(Context *ctx, Reader *reader, size_t lines)
{
    cells_restart(&reader->cells);
    reader->log->noise = NAN;
    TRY(log_reserve(ctx, reader->log, lines));
    TRY(rows_start(ctx, reader->rows, reader->layout.delimiter));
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
    reader->layout.columns[role] = NO_COLUMN;
    log->has[role] = role == ROLE_TIME && (log->has[ROLE_DATE] || log->has[ROLE_DAY]);
    return true;
}

static Status read_table(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    TRY(csv_layout_find(ctx, reader->rows, log, &reader->layout));
    log->has[ROLE_TIME] |= log->has[ROLE_DATE] || log->has[ROLE_DAY];
    TRY(log_check_roles(ctx, log));
    TRY(cells_prepare(ctx, log, &reader->layout, &reader->cells));
    log_note_units(log, reader->cells.conversions);

    size_t lines, before = reader->layout.last_line;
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
    if (2 * reader->below_pressure > reader->beside_pressure)
        warning(ctx,
                "%s: its depths are well below its pressures, and may be the sea bed's; if so, give "
                "columns = {depth = false}, and if not, name the depth in columns",
                log->path);
    return check_day_numbers(ctx, reader);
}

/* Says what a file is that users may take for a table. */
static Status refuse_known_formats(Context *ctx, FILE *stream)
{
    static const struct {
        const char *start, *what;
    } formats[] = {
        {"PK\3\4", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
        {"\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"},
        {"\x1f\x8b", "compressed with gzip; unpack it first"},
        {"MATLAB ", "a MATLAB file; export the table as CSV"},
        {"* Sea-Bird", "a Sea-Bird .cnv or .hex file; convert it with ASCII Out, with labelled columns"},
        {"PAR1\x15", "a Parquet file; export the table as CSV"},
        {"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"},
    };
    char head[32] = "";
    size_t size = fread(head, 1, sizeof head - 1, stream);
    for (size_t n = 0; size > 0 && n < COUNT_OF(formats); n++)
        if (strncmp(head, formats[n].start, strlen(formats[n].start)) == 0)
            return fail(ctx, BAD_FILE, "it is %s", formats[n].what);
    return OK;
}

Status log_read_csv(Context *ctx, FILE *stream, Log *log)
{
    TRY(refuse_known_formats(ctx, stream));
    Reader *reader = NEW(ctx, Reader, 1);
    if (!reader)
        return NO_MEMORY;
    reader->log = log;
    reader->rows = rows_open(ctx, stream);
    Status status = reader->rows ? read_table(ctx, reader) : ctx->status;
    rows_close(reader->rows);
    free(reader);
    return status;
}
