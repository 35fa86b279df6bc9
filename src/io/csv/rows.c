#include "io/csv/rows.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "io/csv/number.h"

/* A line may grow threefold on its way to UTF-8. */
enum { ROW_BYTES = 3 * LINE_LIMIT + 1 };

struct Rows {
    Lines *lines;
    struct csv_parser parser;
    char delimiter;
    size_t skipped_lines;
    size_t named_count; /* of cells in a row that starts with its name, or 0 */
    Row last;
    bool unread;

    /* The row under way. */
    bool ended;
    size_t count, filled, used;
    char *cells[COLUMN_LIMIT];
    char text[ROW_BYTES + COLUMN_LIMIT];
};

Rows *rows_open(Context *ctx, FILE *stream)
{
    Rows *rows = NEW(ctx, Rows, 1);
    if (rows && (rows->lines = lines_open(ctx, stream)))
        return rows;
    free(rows);
    return NULL;
}

void rows_close(Rows *rows)
{
    if (!rows)
        return;
    csv_free(&rows->parser);
    lines_close(rows->lines);
    free(rows);
}

Lines *rows_lines(Rows *rows)
{
    return rows->lines;
}

void rows_skip_lines(Rows *rows, size_t count)
{
    rows->skipped_lines = count;
}

bool rows_have_preamble(const Rows *rows)
{
    return rows->skipped_lines > 0;
}

static int is_space(unsigned char c)
{
    return c == ' ';
}

Status rows_start(Context *ctx, Rows *rows, char delimiter)
{
    csv_free(&rows->parser);
    csv_init(&rows->parser, 0);
    csv_set_blk_size(&rows->parser, LINE_LIMIT / 16);
    csv_set_delim(&rows->parser, delimiter == ' ' ? '\t' : delimiter);
    csv_set_space_func(&rows->parser, is_space);
    rows->delimiter = delimiter;
    rows->unread = false;
    TRY(lines_rewind(ctx, rows->lines));
    for (size_t n = 0; n < rows->skipped_lines; n++)
        TRY(lines_next(ctx, rows->lines, &(Line){0}));
    return OK;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\n';
}

static void trim(const char **text, size_t *length)
{
    const char *start = *text, *end = start + *length, *no_break = "\u00a0";
    while (start < end && (is_blank(*start) || (end - start > 1 && memcmp(start, no_break, 2) == 0)))
        start += is_blank(*start) ? 1 : 2;
    while (start < end && (is_blank(end[-1]) || (end - start > 1 && memcmp(end - 2, no_break, 2) == 0)))
        end -= is_blank(end[-1]) ? 1 : 2;
    *text = start;
    *length = (size_t)(end - start);
}

static void end_cell(void *bytes, size_t length, void *shared)
{
    Rows *rows = shared;
    if (rows->count++ >= COLUMN_LIMIT)
        return;
    const char *text = bytes ? bytes : "";
    trim(&text, &length);
    char *cell = rows->cells[rows->count - 1] = memcpy(rows->text + rows->used, text, length);
    cell[length] = '\0';
    if (*cell == '\xef' || (*cell == '-' && cell[1] == '\xef')) /* a number in full-width digits */
        text_narrow(cell);
    rows->used += length + 1;
    if (length > 0)
        rows->filled = rows->count;
}

static void end_row(int ending, void *shared)
{
    (void)ending;
    ((Rows *)shared)->ended = true;
}

/* Turns each run of blanks between cells into one tab. */
static void squeeze_blanks(Line *line)
{
    char *to = line->text;
    bool quoted = false;
    for (const char *from = line->text + strspn(line->text, " \t"); *from; from++) {
        quoted ^= *from == '"';
        if (quoted || !is_blank(*from))
            *to++ = *from;
        else if (from[1] && !is_blank(from[1]))
            *to++ = '\t';
    }
    line->length = (size_t)(to - line->text);
}

/* A spreadsheet's error, such as #N/A or #DIV/0!, starts no remark. */
static bool take_remark_sign(Line *line)
{
    char *text = line->text + strspn(line->text, " ");
    if (*text != '#' && *text != '%' && strncmp(text, "//", 2) != 0)
        return false;
    size_t word = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    if (word > 0 && (text[word + 1] == '!' || text[word + 1] == '?' || strncmp(text, "#N/A", 4) == 0))
        return false;
    text += strspn(text, *text == '/' ? "/" : "#%");
    line->length -= (size_t)(text - line->text);
    line->text = text;
    return true;
}

static Status feed(Context *ctx, Rows *rows, const char *text, size_t length)
{
    if (csv_parse(&rows->parser, text, length, end_cell, end_row, rows) == length)
        return OK;
    return fail(ctx, NO_MEMORY, "%s", csv_strerror(csv_error(&rows->parser)));
}

/* Parses from the row's first line to its last: a quoted cell may hold line ends, unless in a remark. */
static Status parse_row(Context *ctx, Rows *rows, Line line, const Row *row)
{
    for (size_t bytes = 0; line.text && (bytes += line.length + 1) <= ROW_BYTES;) {
        if (rows->delimiter == ' ')
            squeeze_blanks(&line);
        TRY(feed(ctx, rows, line.text, line.length));
        TRY(feed(ctx, rows, "\n", 1));
        if (rows->ended)
            return OK;
        if (row->remark || (line.number == row->line && !memchr(line.text, '"', line.length))) {
            csv_fini(&rows->parser, end_cell, end_row, rows);
            return OK;
        }
        TRY(lines_next(ctx, rows->lines, &line));
    }
    return fail(ctx, BAD_FILE, "the quote that opens on line %zu never closes; is the file cut short?",
                row->line);
}

static void drop_name(const Rows *rows, Row *row)
{
    if (!row->quoted || row->count != rows->named_count || row->filled < 2)
        return;
    row->cells++;
    row->count--;
    row->filled--;
}

static Status read_row(Context *ctx, Rows *rows, Row *row)
{
    do {
        Line line;
        TRY(lines_next(ctx, rows->lines, &line));
        *row = (Row){.line = line.number};
        if (!line.text)
            return OK;
        row->remark = take_remark_sign(&line);
        row->quoted = *line.text == '"';
        rows->count = rows->filled = rows->used = 0;
        rows->ended = false;
        TRY(parse_row(ctx, rows, line, row));
    } while (rows->filled == 0 && rows->count <= COLUMN_LIMIT);
    if (rows->count > COLUMN_LIMIT)
        return fail(ctx, BAD_FILE, "line %zu has more than the limit of %d columns", row->line, COLUMN_LIMIT);
    row->cells = rows->cells;
    row->count = rows->count;
    row->filled = rows->filled;
    drop_name(rows, row);
    return OK;
}

Status rows_next(Context *ctx, Rows *rows, Row *row)
{
    if (!rows->unread)
        TRY(read_row(ctx, rows, &rows->last));
    rows->unread = false;
    *row = rows->last;
    return OK;
}

void rows_drop_names(Rows *rows, Row *row)
{
    rows->named_count = row->count;
    drop_name(rows, &rows->last);
    *row = rows->last;
}

void rows_unread(Rows *rows)
{
    rows->unread = true;
}

Status rows_count(Context *ctx, Rows *rows, size_t most, size_t *count)
{
    TRY(lines_rewind(ctx, rows->lines));
    Line line;
    *count = 0;
    do {
        TRY(lines_next(ctx, rows->lines, &line));
        *count += line.length > 0;
    } while (line.text && *count <= most);
    return OK;
}
