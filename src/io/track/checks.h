/* What only the whole of a table shows. Where it shows what is right, that is done. Where numbers may mean
 * two things, reading stops, with a message that names the option and not the file. */
#ifndef PLUME_IO_TRACK_CHECKS_H
#define PLUME_IO_TRACK_CHECKS_H

#include "io/table/cells.h"
#include "io/track/flags.h"
#include "io/track/log.h"

/* Before the rows are read: columns that contradict the chosen ones, and metres in several zones. */
Status check_columns(Context *ctx, Cells *cells, const FlagColumns *flags, const Log *log);

/* After they are read: times that may be a spreadsheet's day numbers. */
Status check_day_numbers(Context *ctx, const Cells *cells, const Log *log);

/* The samples of any log: heights, the air's pressure, false fixes, degrees or kilometres as metres. */
Status log_check(Context *ctx, Log *log);

/* Warns if all the values are one number, as those of a dead sensor or of the wrong column are. */
void track_warn_if_constant(Context *ctx, const Track *track, const char *path, const TableRequest *request);

#endif
