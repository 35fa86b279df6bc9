/* The rows of a delimited text file, through libcsv. */
#ifndef PLUME_IO_CSV_ROWS_H
#define PLUME_IO_CSV_ROWS_H

#include "io/csv/lines.h"

enum { COLUMN_LIMIT = LINE_LIMIT / 50 };

typedef struct Rows Rows;

/* Its text lasts until the next row is read. */
typedef struct {
    char **cells;  /* without quotes or surrounding space; NULL after the last row */
    size_t count;  /* of cells */
    size_t filled; /* the same without the empty ones at the end; at least 1 */
    size_t line;   /* where it starts */
    bool remark;   /* it began with #, % or //, which has been taken off */
    bool quoted;   /* its first cell was in quotes */
} Row;

/* The stream stays the caller's. */
Rows *rows_open(Context *ctx, FILE *stream);
void rows_close(Rows *rows);

/* For reading the file line by line. Call rows_start afterwards. */
Lines *rows_lines(Rows *rows);

/* From now on the file's first lines, which may be any text, are no rows. */
void rows_skip_lines(Rows *rows, size_t count);
bool rows_have_preamble(const Rows *rows);

/* Goes to the first row. The delimiter ' ' stands for any run of spaces and tabs. */
Status rows_start(Context *ctx, Rows *rows, char delimiter);

/* The next row that has any text. */
Status rows_next(Context *ctx, Rows *rows, Row *row);

/* R's write.table starts each row with a name in quotes, which has no heading. Takes it off the last row, and
 * from now on off every row of that length. */
void rows_drop_names(Rows *rows, Row *row);

/* Makes rows_next give its last row once more. */
void rows_unread(Rows *rows);

/* Counts the lines that are not empty, without parsing them, and stops once it is past `most`. Call
 * rows_start afterwards. */
Status rows_count(Context *ctx, Rows *rows, size_t most, size_t *count);

#endif
