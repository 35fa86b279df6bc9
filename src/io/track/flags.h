/* The quality flags of a netCDF variable. */
#ifndef PLUME_IO_TRACK_FLAGS_H
#define PLUME_IO_TRACK_FLAGS_H

#include "io/netcdf/file.h"
#include "io/track/log.h"

/* Whether `flag` holds quality flags for `variable`: it is among its ancillary_variables and has flag
 * attributes, or is named as PSAL_QC is for PSAL. */
bool flags_belong_to(const NetcdfVariable *flag, const NetcdfVariable *variable);

/* For each of the flag variable's values, 1 if it rules a sample out and else 0. The file's flag_meanings
 * decide unless the user has listed flags. The array is the arena's; NULL on failure. */
double *flags_read(Context *ctx, const NetcdfVariable *flag, const Log *log, Arena *arena);

#endif
