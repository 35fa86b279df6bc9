/* Tracks from CSV, netCDF and the files of CTD casts. */
#ifndef PLUME_IO_TRACK_READ_H
#define PLUME_IO_TRACK_READ_H

#include "io/track/request.h"

/* The samples of every file that has the value, placed by time along the other files where they need it.
 * Rows that are left out are counted in `dropped`, and reported in a warning. Messages name the file. */
Track *track_read(Context *ctx, const char *const *paths, size_t count, const TrackRequest *request,
                  size_t dropped[DROP_REASONS]);

#endif
