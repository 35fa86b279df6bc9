/* A grid's coordinate reference system in our own netCDF files, as a CF grid mapping. */
#ifndef PLUME_IO_STORED_MAPPING_H
#define PLUME_IO_STORED_MAPPING_H

#include "core/grid.h"
#include "io/netcdf/file.h"
#include "io/netcdf/output.h"

#define MAPPING_VARIABLE "crs"

void mapping_write(NetcdfOutput *output, const Crs *crs);

/* Gives the grid the file's system, if there is one. Its edges and positions must be set. */
Status mapping_read(Context *ctx, const NetcdfFile *file, Grid *grid);

#endif
