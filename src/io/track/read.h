/* Tracks from CSV, netCDF and the files of CTD casts. */
#ifndef PLUME_IO_TRACK_READ_H
#define PLUME_IO_TRACK_READ_H

#include "io/track/log.h"

/* The samples of every file that has the value, placed by time along the other files where they need it.
 * Rows that are left out are counted in `dropped`, and reported in a warning. Messages name the file. */
Track *track_read(Context *ctx, const char *const *paths, size_t count, const TableRequest *request,
                  size_t dropped[DROP_REASONS]);

/* Every row of a route, a fleet or polygons, in the file's order, as the log's samples, whose values are
 * speeds. The log keeps the table. Call waypoints_free whatever the outcome. */
Status waypoints_read(Context *ctx, const char *path, TableRequest *request, Log *log);
void waypoints_free(Log *log);

#endif
