/* What only the whole of a log shows: positions that are none, and numbers that may not mean what they say.
 */
#ifndef PLUME_IO_TRACK_WARNINGS_H
#define PLUME_IO_TRACK_WARNINGS_H

#include "io/track/log.h"

/* Takes the false positions out of the samples, and warns of the rest. Their z must be a depth by now. */
void log_check(Context *ctx, Log *log);

/* Warns if all the values are one number, as those of a dead sensor or of the wrong column are. */
void track_warn_if_constant(Context *ctx, const Track *track, const char *path, const TrackRequest *request);

#endif
