#include "io/track/csv_header.h"

#include <string.h>
#include <strings.h>

#include "io/track/names.h"

/* The header is sought among this many rows and cells, and at most this far above the data. */
enum { SEARCHED_ROWS = 2000, SEARCHED_CELLS = 40000, ROWS_ABOVE_DATA = 8 };

/* A row that may be the header. It earns 2 for each role that it names, and 3 if data of its width follow. */
typedef struct {
    size_t line, count, filled;
    int merit;
    char delimiter;
} Candidate;

enum { ROLE_MERIT = 2, DATA_MERIT = 3, CONVINCING_MERIT = 3 * ROLE_MERIT + DATA_MERIT };

static bool starts_as_number(const char *text)
{
    char first = text[strspn(text, "+-.")];
    return first >= '0' && first <= '9';
}

static bool is_mostly_numbers(const Row *row)
{
    size_t numbers = 0, words = 0;
    for (size_t n = 0; n < row->filled; n++) {
        if (starts_as_number(row->cells[n]))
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
        if (row.filled < 2 || (row.remark && rows_have_preamble(rows)))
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

Status csv_header_find(Context *ctx, Rows *rows, const TrackRequest *request, char *chosen, Row *header)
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
    *chosen = best.delimiter;
    TRY(rows_start(ctx, rows, best.delimiter));
    do
        TRY(rows_next(ctx, rows, header));
    while (header->cells && header->line < best.line);
    return header->cells ? OK : fail(ctx, BAD_FILE, "it changed while it was being read");
}

bool csv_header_is_odv(const Row *header)
{
    static const char *const starts[] = {"cruise", "station", "type"};
    for (size_t n = 0; n < COUNT_OF(starts); n++)
        if (n >= header->filled || strncasecmp(header->cells[n], starts[n], strlen(starts[n])) != 0)
            return false;
    return true;
}

bool csv_header_again(const Row *row, const TrackRequest *request)
{
    for (size_t n = 0; n < row->filled; n++)
        if (starts_as_number(row->cells[n]))
            return false;
    return merit_of(row, request) >= 2 * ROLE_MERIT;
}
