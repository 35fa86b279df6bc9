/* A field at the centres of another grid's cells. */
#ifndef PLUME_CORE_GEO_REGRID_H
#define PLUME_CORE_GEO_REGRID_H

#include "core/field.h"

/* Degrees place the target where both grids have them, else metres. A cell is wet if it is in the target and
 * its centre lies in a wet cell of the field. Its value is trilinear between those of the field's centres
 * around it that have one, and is missing where that wet cell's is. The result is on the target itself unless
 * it has more land. The caller frees it. */
Field *field_regrid(Context *ctx, const Field *field, Grid *target);

#endif
