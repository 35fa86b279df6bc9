/* Units of length, time and pressure, as files spell them. */
#ifndef PLUME_IO_UNITS_H
#define PLUME_IO_UNITS_H

/* How many metres or seconds one of these units is; NaN if they measure something else. */
double units_in_metres(const char *units);
double units_in_seconds(const char *units);

/* Metres of sea water above a pressure in decibars. A latitude of NaN counts as 45. */
double depth_from_pressure(double decibars, double lat);

#endif
