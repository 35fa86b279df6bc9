/* The numbers and times in the cells of a text table, by role. One cell, such as 1,234 or 05/11/2022, may
 * have two meanings. The other cells then decide, and where they do not, reading stops. */
#ifndef PLUME_IO_TABLE_CELLS_H
#define PLUME_IO_TABLE_CELLS_H

#include "io/table/conversion.h"
#include "io/table/table.h"

/* A number of seconds below this is no time since 1970, but one of a day or of a mission. */
#define FULL_TIME 1e8

typedef struct {
    /* Set by the caller. */
    Context *ctx;
    const char *path;
    const TableRequest *request;
    const Table *table;
    Block *block;
    DateOrder order;
    double last_clock; /* NaN unless the times are times of day with no date */
    size_t row;

    const char *units[ROLES];
    int units_column[ROLES]; /* such as "depth_units" */
    Conversion conversions[ROLES];
    unsigned decimal[ROLES], thousands[ROLES], decimal_anywhere, doubtful_anywhere; /* sets of marks */
    bool dates_surveyed;
    double ahead;     /* seconds ahead of UTC, of times that name no zone; NaN if it has only a name */
    const char *zone; /* the text that says so */
    bool zone_unsaid; /* by the user and the headings, so that a column of zones may say */

    Status status;          /* not OK once a cell has two meanings */
    const char *unreadable; /* the first cell that is neither a number nor missing; the caller resets it */
    bool counted;           /* the time last read is a number with no origin */
} Cells;

/* Gives the block's columns their roles, and works out their units and marks. */
Status cells_prepare(Cells *cells);

/* The role's cell in the row at hand; "" if there is no such column. */
const char *cells_text(const Cells *cells, Role role);

/* In our units; NaN if it is missing, unreadable or in doubt. */
double cells_number(Cells *cells, Role role);
double cells_degrees(Cells *cells, Role role); /* with the minutes and the side, where those have columns */
double cells_time(Cells *cells);

/* Whether a number stands for missing data in any file. */
bool number_is_missing(const TableRequest *request, double number);

#endif
