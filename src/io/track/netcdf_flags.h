/* The quality flags of a track in a netCDF file. */
#ifndef PLUME_IO_TRACK_NETCDF_FLAGS_H
#define PLUME_IO_TRACK_NETCDF_FLAGS_H

#include "io/track/netcdf_layout.h"

/* Sets flagged[n] where a flag rules out a chosen sample n of the log, whose numbers must have been read. The
 * flags' flag_meanings decide unless the user lists flags. */
Status netcdf_flags_apply(Context *ctx, const NetcdfLayout *layout, const bool *chosen, bool *flagged);

#endif
