#include "io/table/rows.h"

#include <csv.h>
#include <string.h>

size_t line_length(Cursor cursor)
{
    return strcspn(cursor.at, "\r\n");
}

Cursor line_after(Cursor cursor)
{
    const char *end = cursor.at + line_length(cursor);
    return (Cursor){end + (*end == '\r' && end[1] == '\n' ? 2 : *end != '\0'), cursor.line + 1};
}

/* The length of the blank at `at`, which may be a no-break space or the mark that ends a DOS file. */
static size_t blank_at(const char *at, const char *end)
{
    return at == end                                      ? 0
           : strchr(" \t\r\n\x1a", *at)                   ? 1
           : end - at > 1 && memcmp(at, "\u00a0", 2) == 0 ? 2
                                                          : 0;
}

void rows_add_cell(Rows *rows, const char *text, size_t length)
{
    if (rows->count++ >= COLUMN_LIMIT)
        return;
    const char *end = text + length;
    while (blank_at(text, end))
        text += blank_at(text, end);
    while (end > text && (blank_at(end - 1, end) || (end - text > 1 && blank_at(end - 2, end) == 2)))
        end -= blank_at(end - 1, end) ? 1 : 2;
    rows->cells[rows->count - 1] = rows->store;
    rows->store = mempcpy(rows->store, text, (size_t)(end - text));
    *rows->store++ = '\0';
    if (end > text)
        rows->filled = rows->count;
}

static void split_at_blanks(Rows *rows, const char *text, const char *end)
{
    while ((text += strspn(text, " \t")) < end) {
        bool quoted = *text == '"';
        size_t length = strcspn(text + quoted, quoted ? "\"\r\n" : " \t\r\n");
        rows_add_cell(rows, text + quoted, length);
        text += quoted + length;
        text += quoted && *text == '"';
    }
}

typedef struct {
    Rows *rows;
    bool ended;
} Parse;

static void end_cell(void *bytes, size_t length, void *parse)
{
    rows_add_cell(((Parse *)parse)->rows, bytes ? bytes : "", length);
}

static void end_row(int ending, void *parse)
{
    (void)ending;
    ((Parse *)parse)->ended = true;
}

static int is_space(unsigned char c)
{
    return c == ' ';
}

/* A quoted cell may hold line ends, unless it is in a remark. */
static Status split_at_delimiter(Context *ctx, Rows *rows, Cursor line)
{
    struct csv_parser parser;
    Parse parse = {rows, false};
    csv_init(&parser, 0);
    csv_set_delim(&parser, rows->delimiter);
    csv_set_space_func(&parser, is_space);
    for (; *line.at && !parse.ended; line = rows->next) {
        csv_set_blk_size(&parser, csv_get_buffer_size(&parser) + line_length(line) + 2);
        csv_parse(&parser, line.at, line_length(line), end_cell, end_row, &parse);
        csv_parse(&parser, "\n", 1, end_cell, end_row, &parse);
        rows->next = line_after(line);
        if (rows->remark)
            csv_fini(&parser, end_cell, end_row, &parse);
    }
    bool failed = csv_error(&parser);
    csv_free(&parser);
    if (failed)
        return fail(ctx, NO_MEMORY, "there is no room for line %zu", rows->start.line);
    return parse.ended
               ? OK
               : fail(ctx, BAD_FILE, "the quote that opens on line %zu never closes; is the file cut short?",
                      rows->start.line);
}

/* A spreadsheet's error, such as #N/A or #DIV/0!, starts no remark. */
static size_t remark_sign(const char *text)
{
    if (*text != '#' && *text != '%' && strncmp(text, "//", 2) != 0)
        return 0;
    size_t word = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool error =
        word > 0 && (text[word + 1] == '!' || text[word + 1] == '?' || strncmp(text, "#N/A", 4) == 0);
    return error ? 0 : strspn(text, *text == '/' ? "/" : "#%");
}

Status rows_next(Context *ctx, Rows *rows)
{
    for (char *store = rows->store;; rows->store = store) {
        Cursor line = rows->start = rows->next;
        rows->count = rows->filled = 0;
        if (!*line.at)
            return OK;
        rows->next = line_after(line);
        line.at += strspn(line.at, " ");
        rows->remark = remark_sign(line.at) > 0;
        line.at += remark_sign(line.at);
        rows->quoted = *line.at == '"';
        if (strspn(line.at, " \t-=_+|:,;`\"") >= line_length(line))
            continue;
        if (rows->delimiter == ' ')
            split_at_blanks(rows, line.at, line.at + line_length(line));
        else
            TRY(split_at_delimiter(ctx, rows, line));
        if (rows->count > COLUMN_LIMIT)
            return fail(ctx, BAD_FILE, "line %zu has more than the limit of %d columns", line.line,
                        COLUMN_LIMIT);
        if (rows->filled > 0)
            return OK;
    }
}
