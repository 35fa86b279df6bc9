/* Sea-Bird's converted data files, .cnv and .ros: casts, moorings and thermosalinographs. */
#ifndef PLUME_IO_TRACK_SEABIRD_H
#define PLUME_IO_TRACK_SEABIRD_H

#include "io/csv/rows.h"
#include "io/track/log.h"

/* Its messages do not name the file. */
Status log_read_seabird(Context *ctx, Rows *rows, Log *log);

#endif
