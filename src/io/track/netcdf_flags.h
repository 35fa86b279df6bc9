/* The quality flags of a track in a netCDF file. */
#ifndef PLUME_IO_TRACK_NETCDF_FLAGS_H
#define PLUME_IO_TRACK_NETCDF_FLAGS_H

#include "io/track/netcdf_layout.h"

/* Sets flagged[n] where a flag rules out sample n of the log, whose numbers must have been read. The flags
 * are the variable that the user names, or else those of the value, the position, the depth and the time:
 * among their ancillary_variables, or named as PSAL_QC is. Their flag_meanings decide unless the user lists
 * flags. */
Status netcdf_flags_apply(Context *ctx, const NetcdfLayout *layout, bool *flagged);

#endif
