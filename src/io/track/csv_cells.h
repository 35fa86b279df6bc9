/* The numbers and times in the cells of a track's CSV file.
 *
 * One cell, such as 1,234 or 05/11/2022, may have two meanings that other cells tell apart. So the cells
 * gather what they prove as they are read, and a file in which one was in doubt is read again. */
#ifndef PLUME_IO_TRACK_CSV_CELLS_H
#define PLUME_IO_TRACK_CSV_CELLS_H

#include "io/track/csv_layout.h"
#include "io/track/units.h"

/* A number of seconds below this is no time since 1970, but one of a day or of a mission. */
#define FULL_TIME 1e8

typedef struct {
    const Log *log;
    const CsvLayout *layout;
    Conversion conversions[ROLES];
    char delimiter;
    double ahead;          /* seconds ahead of UTC, of times that name no zone; NaN if it has only a name */
    const char *zone_name; /* the text with that name */
    bool zone_unsaid;      /* no offset is given, so a column of zones or a remark may give one */

    /* What the cells have proved. Marks are sets of bits. */
    unsigned decimal[ROLES], thousands[ROLES], decimal_anywhere;
    unsigned assumed_decimal;
    DateOrder order;
    char question[320]; /* about the first cell that could not be settled */

    /* The row at hand. */
    const Row *row;
    const char *unreadable; /* its first cell that is neither a number nor missing, or NULL */
    double last_clock;      /* NaN unless the times are times of day with no date */
    bool counted;           /* its time is a number with no origin */
} Cells;

/* Takes up a layout, and works out its columns' units. The log, the delimiter and the order must be set. */
Status cells_prepare(Context *ctx, const CsvLayout *layout, Cells *cells);

/* Whether what has been proved could change a cell that was read before. */
bool cells_need_rereading(const Cells *cells);

/* Before the first row, each time. What has been proved stays. */
void cells_restart(Cells *cells);

/* The role's cell in the row at hand; "" if there is no such column. */
const char *cells_text(const Cells *cells, Role role);

/* In our units; NaN if it is missing, unreadable or in question. */
double cells_number(Cells *cells, Role role);
double cells_degrees(Cells *cells, Role role); /* with the minutes and the side, where those have columns */
double cells_time(Cells *cells);

#endif
