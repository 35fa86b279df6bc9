/* The lines of a text file as UTF-8, whatever its encoding and its line ends. */
#ifndef PLUME_IO_CSV_LINES_H
#define PLUME_IO_CSV_LINES_H

#include <stdio.h>

#include "core/context.h"

/* In bytes. A fuzzer's inputs are short, and should reach the limit and the ends of blocks too. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { LINE_LIMIT = 1000 };
#else
enum { LINE_LIMIT = 1000000 };
#endif

typedef struct Lines Lines;

typedef struct {
    char *text; /* without its end; the caller may change it, until the next line; NULL after the last */
    size_t length;
    size_t number; /* from 1 */
} Line;

/* Reads UTF-8, UTF-16 with or without a byte-order mark, and UTF-32 with one. A line that is not UTF-8 is
 * taken as Windows-1252, which holds Latin-1. The stream stays the caller's, and must be able to seek. */
Lines *lines_open(Context *ctx, FILE *stream);
void lines_close(Lines *lines);

Status lines_rewind(Context *ctx, Lines *lines);
Status lines_next(Context *ctx, Lines *lines, Line *line);

#endif
