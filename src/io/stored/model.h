/* Models as netCDF files: the grid, θ, and the family in attributes. Nothing in one is ever run. */
#ifndef PLUME_IO_STORED_MODEL_H
#define PLUME_IO_STORED_MODEL_H

#include "io/netcdf/file.h"
#include "io/netcdf/output.h"
#include "spde/model.h"

Status model_save(Context *ctx, const Model *model, const char *path);

/* The caller releases the model. */
Model *model_load(Context *ctx, const char *path);

/* The same as a part of another file. The grid has the model's cells and land, and `axes` are as for
 * grid_file_write. The result is a Model **, which starts as NULL. */
Status model_file_write(Context *ctx, NetcdfOutput *output, const Model *model, const Grid *grid,
                        int axes[AXES]);
Status model_file_read(Context *ctx, const NetcdfFile *file, void *result);

#endif
