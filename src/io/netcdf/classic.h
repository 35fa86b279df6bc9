/* A check of the classic netCDF formats (CDF-1, 2 and 5) that the library does not make. */
#ifndef PLUME_IO_NETCDF_CLASSIC_H
#define PLUME_IO_NETCDF_CLASSIC_H

#include <stdio.h>

#include "core/context.h"

/* Fails unless the header is sound and the file's `size` bytes hold all the data that it promises. */
Status netcdf_classic_check(Context *ctx, FILE *stream, double size);

#endif
