/* Times as text, and as seconds since 1970 UTC in the proleptic Gregorian calendar. */
#ifndef PLUME_IO_TIME_TEXT_H
#define PLUME_IO_TIME_TEXT_H

#include <stdbool.h>

#include "io/calendar.h"

enum { TIME_TEXT_SIZE = 40 };

/* How to take a date such as 05/11/2022. */
typedef enum { ORDER_UNKNOWN, DAY_FIRST, MONTH_FIRST, YEAR_FIRST } DateOrder;

typedef enum { TIME_READ, TIME_UNREADABLE, TIME_AMBIGUOUS } TimeReading;

/* Reads ISO 8601 and the other common spellings: 2022/05/11 07:25, 11.05.2022 07.25.56,
 * 5/11/22 7:25 AM, 11-May-2022, Wed May 11 07:25:56 2022. A time without a zone is UTC. A zone
 * is an offset, or a name that time_zone.h knows.
 *
 * With ORDER_UNKNOWN, a date that fits only one order (25/05/2022) sets `*order`, and one that means two
 * different days is TIME_AMBIGUOUS. Dates with dots have the day first unless `*order` says otherwise.
 * A year of two digits comes last, but with dashes (22-05-11) it may come first, so that needs an order. */
TimeReading time_from_text(const char *text, DateOrder *order, double *seconds);

/* The same where a time without a zone is `ahead` seconds ahead of UTC. */
TimeReading time_in_zone(const char *text, DateOrder *order, double ahead, double *seconds);

/* The same for ISO 8601 and whatever else has one meaning. */
bool time_from_iso(const char *text, double *seconds);

/* Two digits mean 1969 to 2068, as in POSIX. */
int year_in_full(int year);

/* Reads a time of day alone, 07:25:56.5 or 7:25 PM, as seconds since midnight. */
bool time_of_day_from_text(const char *text, double *seconds);
bool time_of_day_in_zone(const char *text, double ahead, double *seconds);

/* Seconds ahead of UTC, of a text that starts as "UTC", "GMT+2" or "-04:00" does; else NaN. */
double time_offset_from_text(const char *text);

/* The date from which a model counts. It may also have CF's form, 1-1-1 0:0:0 -6:00, and is then not checked
 * against any calendar, since a model's may have 30 February. */
bool time_origin_from_text(const char *text, Date *date);

/* Writes 2022-05-11T07:25:56Z, with milliseconds unless they are 0, and returns `text`. Outside the years
 * 0 to 9999 it writes the number of seconds. */
const char *time_to_iso(double seconds, char text[static TIME_TEXT_SIZE]);

#endif
