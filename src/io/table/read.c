#include "io/table/read.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "core/text.h"
#include "io/encoding.h"
#include "io/input.h"
#include "io/table/formats.h"
#include "io/table/search.h"

typedef struct {
    Table *table;
    const TableRequest *request;
    Block *block;                   /* that is being filled */
    size_t least_cells, most_cells; /* that one of its rows may have */
    bool named_rows;                /* R's write.table starts each row with a name that has no heading */
    Rows rows;
} Reader;

static Status refuse_binary(Context *ctx, const char *path)
{
    static const struct {
        const char *start, *what;
    } formats[] = {
        {"PK\3\4", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
        {"\xd0\xcf\x11\xe0", "a workbook; save the sheet as CSV"},
        {"\x1f\x8b", "compressed with gzip; unpack it first"},
        {"MATLAB ", "a MATLAB file; export the table as CSV"},
        {"PAR1\x15", "a Parquet file; export the table as CSV"},
        {"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"},
    };
    char head[1 << 15] = "";
    FILE *stream = input_open(ctx, path, NULL);
    if (!stream)
        return ctx->status;
    size_t size = fread(head, 1, sizeof head - 1, stream);
    fclose(stream);
    for (size_t n = 0; size > 0 && n < COUNT_OF(formats); n++)
        if (strncmp(head, formats[n].start, strlen(formats[n].start)) == 0)
            return fail(ctx, BAD_FILE, "it is %s", formats[n].what);
    if (strstr(head, "# file_type = binary"))
        return fail(ctx, BAD_FILE, "it is a binary .cnv file; turn it into ASCII with Sea-Bird's Translate");
    return OK;
}

/* A name ends at a sign outside brackets, or at the space in "Latitude 63 27.0 N". This changes the text. */
static Fact split_fact(char *text, TableFormat format)
{
    text += strspn(text, format == PANGAEA ? "\"" : "*#%/ \t\"");
    char *sign = text + strcspn(text, "=:,;\t(>"), *close = strchr(sign, ')'), *space = strchr(text, ' ');
    if (*sign == '(')
        sign = (close ? close : sign) + strcspn(close ? close : sign, "=:,;\t");
    if (!(format == SEABIRD && *sign) && space && space < sign &&
        isdigit((unsigned char)space[strspn(space, " ")]))
        sign = space;
    char *value = sign + (*sign != '\0');
    value += strspn(value, " \t\",;");
    for (char *end = value + strlen(value); end > value && strchr(" \t\",;", end[-1]);)
        *--end = '\0';
    while (sign > text && strchr(" \"", sign[-1]))
        sign--;
    *sign = '\0';
    text_make_printable(value);
    return (Fact){text, value};
}

static Status read_facts(Context *ctx, Reader *reader, Cursor line, Cursor end)
{
    Table *table = reader->table;
    table->facts = TAKE(ctx, &table->arena, Fact, end.line);
    TRY(table->arena.status);
    for (; line.at < end.at; line = line_after(line)) {
        char *text = memcpy(reader->rows.store, line.at, line_length(line));
        text[line_length(line)] = '\0';
        reader->rows.store += line_length(line) + 1;
        if (*text && (table->format != EXCHANGE || *text != '#'))
            table->facts[table->fact_count++] = split_fact(text, table->format);
    }
    return OK;
}

static bool is_datum(const char *text)
{
    double number;
    return number_from_text(text, &(Number){0}) || degrees_from_text(text, "NS", &number) ||
           degrees_from_text(text, "EW", &number) || time_of_day_from_text(text, &number) ||
           time_from_text(text, &(DateOrder){ORDER_UNKNOWN}, &number) != TIME_UNREADABLE;
}

static bool fits(const Reader *reader)
{
    return reader->rows.count >= reader->least_cells + reader->named_rows &&
           reader->rows.filled <= reader->most_cells + reader->named_rows;
}

/* It has words for the place and the time. The value is no guide, since its units may be "1" or "1e-3". */
static bool is_row_of_units(const Reader *reader)
{
    static const Role guides[] = {ROLE_DEPTH, ROLE_PRESSURE, ROLE_X,    ROLE_Y,
                                  ROLE_LAT,   ROLE_LON,      ROLE_TIME, ROLE_DATE};
    const Header *header = &reader->block->header;
    bool has_words = false;
    for (size_t column = 0; column < (size_t)header->count && column < reader->rows.count; column++)
        for (const Role *role = guides; role < guides + COUNT_OF(guides); role++) {
            if (!role_fits(&header->columns[column].heading, *role, reader->request->columns[*role]))
                continue;
            if (is_datum(reader->rows.cells[column]))
                return false;
            has_words |= !text_means_missing(reader->rows.cells[column]);
        }
    return has_words && fits(reader);
}

/* Takes the row below the header if it has units. Slocum gliders give ddmm.mm the units "lat" and "lon", and
 * follow the units with a row of sizes in bytes. */
static Status read_units(Context *ctx, Reader *reader)
{
    Rows *row = &reader->rows;
    Header *header = &reader->block->header;
    char *store = row->store;
    TRY(rows_next(ctx, row));
    reader->named_rows = row->quoted && row->count == reader->most_cells + 1 && is_datum(row->cells[0]);
    bool given = !reader->named_rows && is_row_of_units(reader), slocum = false;
    for (size_t n = 0; given && n < (size_t)header->count && n < row->count; n++) {
        char *units = header->columns[n].heading.units;
        const char *text = name_is_listed("lat lon", row->cells[n]) ? "ddmm" : row->cells[n];
        size_t length = strlen(text), bracketed = length > 1 && strchr("([", *text);
        if (!text_means_missing(text) && (!*units || name_find_zone(text)))
            text_append(units, LABEL_SIZE, "%s%.*s", *units ? " " : "", (int)(length - 2 * bracketed),
                        text + bracketed);
        text_make_printable(units);
        slocum |= strcmp(text, "timestamp") == 0;
    }
    if (slocum)
        TRY(rows_next(ctx, row));
    for (size_t n = 0; slocum && n < row->filled; n++)
        given &= name_is_listed("1 2 4 8", row->cells[n]);
    row->next = given ? row->next : row->start;
    row->store = store;
    return OK;
}

static bool same_headings(const Header *a, const Header *b)
{
    bool same = a->count == b->count;
    for (int n = 0; same && n < a->count; n++) {
        const Heading *first = &a->columns[n].heading, *later = &b->columns[n].heading;
        same = strcmp(first->text, later->text) == 0 &&
               (!*later->units || strcmp(first->units, later->units) == 0);
    }
    return same;
}

/* Without positions of its own, the rows under a later header may lie elsewhere than the facts say. */
static bool may_start_cast(const Table *table, const Header *header)
{
    for (int n = 0; n < header->count; n++)
        if (role_fits(&header->columns[n].heading, ROLE_LAT, NULL) ||
            role_fits(&header->columns[n].heading, ROLE_X, NULL))
            return false;
    return table->fact_count > 0;
}

/* A later header may lack the row of units. */
static void inherit_units(const Header *first, Header *later)
{
    for (Column *column = later->columns; column < later->columns + later->count; column++)
        for (int n = 0; n < first->count && !*column->heading.units; n++)
            if (strcmp(first->columns[n].heading.text, column->heading.text) == 0)
                memcpy(column->heading.units, first->columns[n].heading.units, LABEL_SIZE);
}

/* Starts a block with the row last read as its header, unless that only repeats the one in force. */
static Status start_block(Context *ctx, Reader *reader)
{
    static const char *const odv[] = {"cruise", "station", "type"};
    Rows *row = &reader->rows;
    Block *before = reader->block, *block = before ? NEW(ctx, Block, 1) : &reader->table->first;
    if (!block)
        return NO_MEMORY;
    if (before)
        before->next = block;
    reader->block = block;
    block->header_line = row->start.line;
    Column *columns = block->header.columns = NEW(ctx, Column, row->filled + ADDED_COLUMNS);
    if (!columns)
        return NO_MEMORY;
    block->header.count = (int)row->filled;
    size_t known = 0;
    while (known < COUNT_OF(odv) && known < row->filled &&
           strncasecmp(row->cells[known], odv[known], strlen(odv[known])) == 0)
        known++;
    reader->table->format = known == COUNT_OF(odv) ? ODV : reader->table->format;
    for (size_t n = 0; n < row->filled; n++) {
        heading_parse(row->cells[n], &columns[n].heading);
        format_name_column(reader->table->format, &columns[n].heading);
    }
    /* Rows may leave out a last column of remarks. */
    reader->most_cells = row->count;
    reader->least_cells = row->filled - name_is_listed("comment comments note notes remark remarks event",
                                                       columns[row->filled - 1].heading.key);
    TRY(read_units(ctx, reader));
    if (before && !may_start_cast(reader->table, &block->header) &&
        same_headings(&before->header, &block->header)) {
        free(columns);
        free(block);
        before->next = NULL;
        reader->block = before;
    } else if (before) {
        inherit_units(&reader->table->first.header, &block->header);
    }
    return OK;
}

static Status add_row(Context *ctx, Reader *reader)
{
    Block *block = reader->block;
    size_t capacity = block->capacity;
    size_t *lines = grow(ctx, block->lines, &block->capacity, block->count + 1, sizeof *lines);
    if (!lines)
        return NO_MEMORY;
    block->lines = lines;
    for (size_t n = 0; n < (size_t)block->header.count; n++) {
        Column *column = &block->header.columns[n];
        const char **cells = grow(ctx, column->cells, &(size_t){capacity}, block->count + 1, sizeof *cells);
        if (!cells)
            return NO_MEMORY;
        column->cells = cells;
        cells[block->count] =
            n + reader->named_rows < reader->rows.count ? reader->rows.cells[n + reader->named_rows] : "";
    }
    lines[block->count++] = reader->rows.start.line;
    return OK;
}

static void skip(Skipped *skipped, const Rows *row)
{
    if (skipped->count++ == 0)
        *skipped = (Skipped){1, row->start.line, row->count};
}

static Status read_rows(Context *ctx, Reader *reader)
{
    Rows *row = &reader->rows;
    TableFormat format = reader->table->format;
    size_t lines = 0;
    for (Cursor line = row->next; *line.at; line = line_after(line))
        lines += line_length(line) > 0;
    if (lines > TRACK_ROW_LIMIT)
        return fail(ctx, BAD_FILE, "it has more than the limit of %d rows; split it, or thin it out",
                    TRACK_ROW_LIMIT);
    for (bool ended = false;;) {
        TRY(rows_next(ctx, row));
        TRY(check_interrupt(ctx));
        if (row->count == 0)
            return OK;
        char first[LABEL_SIZE];
        name_key(row->cells[0], first);
        if (format == SEABIRD && strcmp(row->cells[0], "*END*") == 0)
            return fail(ctx, BAD_FILE,
                        "the header of another cast ends on line %zu; give each cast a file, and read "
                        "the list of them",
                        row->start.line);
        if (format == SEABIRD)
            format_seabird_split(row, reader->most_cells);
        ended |= format == EXCHANGE && strcmp(first, "enddata") == 0;
        if (format != SEABIRD && (fits(reader) || !row->remark) && row_is_header(row, reader->request)) {
            TRY(start_block(ctx, reader));
            ended = false;
        } else if (ended || (row->remark && !fits(reader))) {
            continue;
        } else if (row->remark || name_is_listed("total totals sum mean average", first)) {
            skip(&reader->block->remarks, row);
        } else if (!fits(reader)) {
            skip(&reader->block->ragged, row);
        } else {
            TRY(add_row(ctx, reader));
        }
    }
}

static Status read_text(Context *ctx, Reader *reader, const char *text)
{
    Table *table = reader->table;
    Cursor top = {text, 1}, cursor = top;
    size_t size = strlen(text);
    /* A Sea-Bird scan that is split anew is stored twice. */
    table->format = format_recognise(&cursor);
    reader->rows.store = TAKE(ctx, &table->arena, char, (table->format == SEABIRD ? 3 : 1) * size + 2);
    TRY(table->arena.status);
    if (table->format == SEABIRD && cursor.at == text)
        return fail(ctx, BAD_FILE, "its Sea-Bird header has no line *END*; is the file cut short?");
    if (table->format != SEABIRD)
        TRY(header_search(ctx, &reader->rows, reader->request, &cursor));
    TRY(read_facts(ctx, reader, top, cursor));
    reader->rows.next = cursor;
    table->delimiter = reader->rows.delimiter;
    if (table->format == SEABIRD) {
        reader->block = &table->first;
        TRY(format_seabird_header(ctx, table, &table->first.header));
        reader->least_cells = reader->most_cells = (size_t)table->first.header.count;
    } else {
        TRY(rows_next(ctx, &reader->rows));
        TRY(start_block(ctx, reader));
    }
    TRY(read_rows(ctx, reader));
    return format_complete(ctx, table);
}

Status table_read(Context *ctx, const char *path, const TableRequest *request, Table *table)
{
    TRY(refuse_binary(ctx, path));
    char *text = encoding_read_file(ctx, path, request->encoding);
    Reader *reader = text ? NEW(ctx, Reader, 1) : NULL;
    if (reader) {
        reader->table = table;
        reader->rows.delimiter = ' ';
        reader->request = request;
    }
    Status status = reader ? read_text(ctx, reader, text) : ctx->status;
    free(reader);
    free(text);
    return status;
}

static void free_block(Block *block)
{
    for (int n = 0; n < block->header.count; n++)
        free(block->header.columns[n].cells);
    free(block->header.columns);
    free(block->lines);
}

void table_free(Table *table)
{
    for (Block *block = table->first.next, *next; block; block = next) {
        next = block->next;
        free_block(block);
        free(block);
    }
    free_block(&table->first);
    arena_free(&table->arena);
    *table = (Table){0};
}
