/* Any table of text as named columns with units, and the facts that stand above it. */
#ifndef PLUME_IO_TABLE_TABLE_H
#define PLUME_IO_TABLE_TABLE_H

#include <string.h>

#include "core/memory.h"
#include "io/table/roles.h"

typedef enum { PLAIN_TABLE, SEABIRD, CASTAWAY, EXCHANGE, ODV, PANGAEA } TableFormat;

/* A line such as "% Start latitude,63.45" or "DATE = 20200521". */
typedef struct {
    const char *name, *value;
} Fact;

/* Rows that have no cells in the columns. */
typedef struct {
    size_t count, first_line, first_width;
} Skipped;

/* The rows under one header. A file has several blocks where logs were joined end to end. */
typedef struct Block {
    Header header; /* its roles are not assigned */
    size_t header_line;
    size_t count, capacity;
    size_t *lines; /* of the rows */
    Skipped ragged, remarks;
    struct Block *next;
} Block;

enum { MOST_MARKS = 8 };

typedef struct {
    TableFormat format;
    char delimiter;
    Block first;
    Fact *facts;
    size_t fact_count;
    double marks[MOST_MARKS]; /* the numbers that the file declares to mean missing */
    size_t mark_count;
    Arena arena;
} Table;

/* The value of the first fact with exactly this name, or "". */
static inline const char *table_fact(const Table *table, const char *name)
{
    for (size_t n = 0; n < table->fact_count; n++)
        if (strcmp(table->facts[n].name, name) == 0)
            return table->facts[n].value;
    return "";
}

#endif
