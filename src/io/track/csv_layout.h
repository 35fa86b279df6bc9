/* What the columns under one header of a CSV file hold. */
#ifndef PLUME_IO_TRACK_CSV_LAYOUT_H
#define PLUME_IO_TRACK_CSV_LAYOUT_H

#include "io/track/csv_flags.h"
#include "io/track/csv_rivals.h"

enum { MOST_STATION_COLUMNS = 16 };

typedef struct {
    size_t last_line;               /* where the last row before the data starts */
    size_t least_cells, most_cells; /* that a row of data may have */
    int columns[ROLES];             /* from 0, or NO_COLUMN */
    char headings[ROLES][2 * LABEL_SIZE], units[ROLES][LABEL_SIZE];
    bool has_row_of_units;
    int fraction_column; /* of a second, to add to the time */
    int zone_column;
    int arc_seconds_columns[2]; /* of the latitude and the longitude */
    int units_columns[ROLES];   /* as "depth_units", where nothing else gives them */
    CsvFlags flags;
    CsvRivals rivals;

    /* ODV fills this many columns on a station's first row only. One of them may be its time. */
    int station_columns, station_time_column;
    int event_column; /* PANGAEA's name for the row's station */

    /* In the logs of vehicles that run DUNE, x and y are metres north and east of lat and lon, and a column
     * "entity" says which sensor a row is from. */
    bool offsets_from_degrees;
    int sensor_column;
} CsvLayout;

/* From the header, which is the row last read, and the rows of units below it, which it reads too. Also sets
 * the log's roles, name, units and list of columns. */
Status csv_layout_make(Context *ctx, Rows *rows, const Row *row, TableFormat format, Log *log,
                       CsvLayout *layout);

#endif
