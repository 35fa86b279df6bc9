/* The rows of delimited text. */
#ifndef PLUME_IO_TABLE_ROWS_H
#define PLUME_IO_TABLE_ROWS_H

#include "core/context.h"

enum { COLUMN_LIMIT = 20000 };

/* A place in the text. Any line end counts. */
typedef struct {
    const char *at;
    size_t line; /* from 1 */
} Cursor;

/* The length of the cursor's line, and the start of the next. */
size_t line_length(Cursor cursor);
Cursor line_after(Cursor cursor);

typedef struct {
    Cursor next;
    char delimiter; /* ' ' stands for any run of spaces and tabs */
    char *store;    /* where the next cell is copied to; a row needs no more than its text and one byte */

    /* The row last read. */
    Cursor start;
    size_t count;                    /* of cells; 0 after the last row */
    size_t filled;                   /* the same without the empty ones at the end */
    bool remark;                     /* it began with #, % or //, which has been taken off */
    bool quoted;                     /* its first cell was in quotes */
    const char *cells[COLUMN_LIMIT]; /* without quotes or surrounding space */
} Rows;

/* Reads the next row that has any text and is no rule of dashes. */
Status rows_next(Context *ctx, Rows *rows);

/* Adds a cell to the row last read. */
void rows_add_cell(Rows *rows, const char *text, size_t length);

#endif
