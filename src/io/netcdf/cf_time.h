/* Time variables of netCDF files, in every CF calendar. */
#ifndef PLUME_IO_NETCDF_CF_TIME_H
#define PLUME_IO_NETCDF_CF_TIME_H

#include "io/calendar.h"
#include "io/netcdf/file.h"

typedef struct {
    size_t count;
    double *seconds; /* since 1 January 1970 of the calendar; NaN where missing */
    Calendar calendar;
} CfTimes;

/* Whether the units are those of dates, such as "days since 1950-01-01". */
bool cf_time_has_dates(const NetcdfVariable *variable);

/* Whether its rows are year, month, day, hour, minute and second. */
bool cf_time_has_rows(const NetcdfVariable *variable);

/* Whether it holds strings, or rows of letters, which are then read as dates. */
bool cf_time_is_text(const NetcdfVariable *variable);

/* Reads all of a time variable, into the arena, as seconds since 1970 UTC. Fails if it has no origin. */
Status cf_time_read(Context *ctx, const NetcdfVariable *variable, Arena *arena, CfTimes *times);

/* The two halves of that, for joining files in between. The second gives each time in a model's calendar
 * the real time with the same date. If one has none, such as 30 February, it warns, and they all keep their
 * distances from the first. `epoch` is the date that the user gave to count from: "" if none was given, and
 * NULL if there is no such option. With "", the times are NaN if the file names no date either. */
Status cf_time_read_in_calendar(Context *ctx, const NetcdfVariable *variable, const char *epoch, Arena *arena,
                                CfTimes *times);
void cf_time_make_real(Context *ctx, CfTimes *times);

#endif
