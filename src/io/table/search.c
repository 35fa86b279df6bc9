#include "io/table/search.h"

#include <ctype.h>
#include <string.h>

#include "io/table/roles.h"

/* The header is sought among this many rows and cells, and at most this far above the data. */
enum { SEARCHED_ROWS = 2000, SEARCHED_CELLS = 40000, ROWS_ABOVE_DATA = 8 };

/* A row that may be the header earns merit for each role that it names, and if data of its width follow. */
enum { ROLE_MERIT = 2, DATA_MERIT = 3, CONVINCING_MERIT = 3 * ROLE_MERIT + DATA_MERIT };

typedef struct {
    Cursor start;
    size_t count, filled;
    int merit;
    char delimiter;
} Candidate;

static bool starts_as_number(const char *text)
{
    return isdigit((unsigned char)text[strspn(text, "+-.")]);
}

/* How many of the row's cells are numbers, and how many are words. */
static size_t count_numbers(const Rows *row, size_t *words)
{
    size_t numbers = *words = 0;
    for (size_t n = 0; n < row->filled; n++) {
        if (starts_as_number(row->cells[n]))
            numbers++;
        else if (!text_means_missing(row->cells[n]))
            ++*words;
    }
    return numbers;
}

static int merit_of(const Rows *row, const TableRequest *request)
{
    bool named[ROLES] = {false};
    int merit = 0;
    for (size_t n = 0; n < row->filled; n++) {
        Heading heading;
        heading_parse(row->cells[n], &heading);
        for (Role role = 0; role <= ROLE_SECOND; role++)
            if (!named[role] && (named[role] = role_fits(&heading, role, request->columns[role])))
                merit += ROLE_MERIT;
    }
    return merit;
}

/* Under the delimiter that the rows have. A format with lines of its own above the table has no remark for a
 * header. */
static Status search(Context *ctx, Rows *row, const TableRequest *request, bool among_remarks,
                     Candidate *best)
{
    Candidate recent[ROWS_ABOVE_DATA];
    size_t seen = 0, cells = 0, words;
    bool convinced = false;
    for (int n = 0; n < SEARCHED_ROWS && cells < SEARCHED_CELLS && !convinced && *row->next.at; n++) {
        TRY(rows_next(ctx, row));
        cells += row->filled;
        if (row->filled < 2 || (row->remark && !among_remarks))
            continue;
        size_t numbers = count_numbers(row, &words);
        int merit = numbers < words ? merit_of(row, request) : 0;
        bool is_data = !row->remark && (numbers >= words || (numbers > 1 && merit == 0));
        for (size_t back = 1; is_data && back <= seen && back <= ROWS_ABOVE_DATA; back++) {
            Candidate above = recent[(seen - back) % ROWS_ABOVE_DATA];
            bool followed = row->count >= above.filled && row->filled <= above.count;
            above.merit += followed ? DATA_MERIT : 0;
            convinced |= followed && above.merit >= CONVINCING_MERIT;
            *best = above.merit > best->merit ? above : *best;
        }
        if (numbers < words && !is_data) {
            Candidate candidate = {row->start, row->count, row->filled, merit, row->delimiter};
            recent[seen++ % ROWS_ABOVE_DATA] = candidate;
            *best = merit > best->merit ? candidate : *best;
        }
    }
    return OK;
}

Status header_search(Context *ctx, Rows *row, const TableRequest *request, Cursor *cursor)
{
    Candidate best = {0};
    Status failure = OK; /* quotes may be broken under one delimiter only */
    char *store = row->store;
    for (const char *delimiter = "\t;,| "; *delimiter; delimiter++) {
        if (*delimiter == ' ' && best.merit >= CONVINCING_MERIT - DATA_MERIT)
            break;
        row->next = *cursor;
        row->delimiter = *delimiter;
        Status status = search(ctx, row, request, cursor->line == 1, &best);
        failure = status != OK ? status : failure;
        row->store = store;
    }
    if (best.merit < DATA_MERIT)
        return failure != OK ? failure
                             : fail(ctx, BAD_FILE,
                                    "found no header; it must be netCDF, or CSV with a row of column "
                                    "names such as time,lat,lon,depth,salinity");
    row->delimiter = best.delimiter;
    *cursor = best.start;
    return OK;
}

bool row_is_header(const Rows *row, const TableRequest *request)
{
    for (size_t n = 0; n < row->filled; n++)
        if (starts_as_number(row->cells[n]))
            return false;
    return merit_of(row, request) >= 2 * ROLE_MERIT;
}
