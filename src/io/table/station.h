/* Where and when the facts above a table say that a cast was made. */
#ifndef PLUME_IO_TABLE_STATION_H
#define PLUME_IO_TABLE_STATION_H

#include "io/table/table.h"

/* What they do not say is NaN. */
typedef struct {
    double lat, lon, time;
    const char *doubt; /* a time or a zone that is not understood, so that `time` is NaN; or NULL */
} CastStation;

CastStation table_station(const Table *table, const TableRequest *request);

/* The zone that a fact of its own gives, or "". */
const char *table_zone(const Table *table);

#endif
