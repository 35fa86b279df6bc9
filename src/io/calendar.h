/* Dates, and seconds since 1 January 1970, in the real calendar and in those of models. */
#ifndef PLUME_IO_CALENDAR_H
#define PLUME_IO_CALENDAR_H

#define DAY 86400.0

/* Real time, in the proleptic Gregorian calendar, or a model's. */
typedef enum { REAL_TIME, JULIAN_YEARS, YEARS_OF_365, YEARS_OF_366, YEARS_OF_360 } Calendar;

typedef struct {
    int year, month, day; /* months and days count from 1 */
    double seconds;       /* since midnight UTC; a zone may take it outside the day */
} Date;

int days_in_month(Calendar calendar, int year, int month);
double seconds_of_date(Calendar calendar, Date date);    /* NaN if the calendar has no such date */
Date date_of_seconds(Calendar calendar, double seconds); /* the year must fit in an int */

#endif
