/* Where the table is in a CSV file, and what its columns hold. */
#ifndef PLUME_IO_TRACK_CSV_LAYOUT_H
#define PLUME_IO_TRACK_CSV_LAYOUT_H

#include "io/csv/rows.h"
#include "io/track/log.h"

enum { NO_COLUMN = -1 };

typedef struct {
    char delimiter;
    size_t last_line;               /* where the last row before the data starts */
    size_t least_cells, most_cells; /* that a row of data may have */
    int columns[ROLES];             /* from 0, or NO_COLUMN */
    char units[ROLES][LABEL_SIZE];
    int unused_pressure_column; /* in decibars, beside a depth that the user did not name */

    /* In the logs of vehicles that run DUNE, x and y are metres north and east of lat and lon, and a column
     * "entity" says which sensor a row is from. */
    bool offsets_from_degrees;
    int sensor_column;
} CsvLayout;

/* Also sets the log's roles, name, units and list of columns. */
Status csv_layout_find(Context *ctx, Rows *rows, Log *log, CsvLayout *layout);

#endif
