/* Units as they stand in the headings of vehicles' logs. These are free text, such as "salt water, m",
 * "db" for decibars or "deg W", which UDUNITS refuses or takes for something else. */
#ifndef PLUME_IO_TRACK_UNITS_H
#define PLUME_IO_TRACK_UNITS_H

#include "io/track/request.h"
#include "io/units.h"

/* The way to metres (down), decibars above the air's pressure, degrees, or seconds since 1970. */
typedef struct {
    Measure measure; /* MEASURE_NONE where the text named no unit */
    double scale, offset;
    bool sexagesimal;     /* degrees written as ddmm.mm, or a time of day as hhmmss.s */
    bool may_be_absolute; /* a pressure in units that often include the air's */
} Conversion;

/* No units mean metres, decibars, degrees or seconds. Of those that it does not know, it refuses the ones
 * that could be a pressure's or a time's, and warns of a length's, naming `path`. */
Status conversion_for_role(Context *ctx, const char *path, Role role, const char *units,
                           Conversion *conversion);

double conversion_apply(const Conversion *conversion, double number);

#endif
