/* Units as they stand in the headings of vehicles' logs. These are free text, such as "salt water, m",
 * "db" for decibars or "deg W", which UDUNITS refuses or takes for something else. */
#ifndef PLUME_IO_TABLE_CONVERSION_H
#define PLUME_IO_TABLE_CONVERSION_H

#include "io/table/request.h"
#include "io/units.h"

/* The way to metres (down), decibars above the air's pressure, degrees, or seconds since 1970. */
typedef struct {
    Measure measure; /* MEASURE_NONE where the text named no unit */
    double scale, offset;
    bool sexagesimal;     /* degrees written as ddmm.mm, or a time of day as hhmmss.s */
    bool may_be_absolute; /* a pressure in units that often include the air's */
} Conversion;

/* No units mean metres, decibars, degrees, seconds or m/s. Fails for a length, a pressure, a speed or a
 * time's origin that it does not know. */
Status conversion_for_role(Context *ctx, Role role, const char *units, Conversion *conversion);

double conversion_apply(const Conversion *conversion, double number);

#endif
