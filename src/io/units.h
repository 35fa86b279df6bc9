/* Units of length and time, as files spell them. */
#ifndef PLUME_IO_UNITS_H
#define PLUME_IO_UNITS_H

/* How many metres or seconds one of these units is; NaN if they measure something else. */
double units_in_metres(const char *units);
double units_in_seconds(const char *units);

#endif
