/* What a name and units say was measured, and the way from a track's values to a field's units. */
#ifndef PLUME_IO_QUANTITY_H
#define PLUME_IO_QUANTITY_H

#include "core/track/track.h"
#include "io/units.h"

/* True of salinity, concentrations, kelvin and the like; false of their anomalies, and of the unknown. */
bool quantity_is_not_negative(const char *name, const char *units);

/* How the track's values become those of a field with this name and these units, either of which may be
 * empty. Salinity is never scaled. Warns where it goes by the values or does not know the units, and fails
 * for another quantity. */
Status quantity_conversion(Context *ctx, const Track *track, const char *name, const char *units,
                           Linear *conversion);

#endif
