/* Models as netCDF files: the grid, θ, and the family in attributes. Nothing in one is ever run. */
#ifndef PLUME_IO_STORED_MODEL_H
#define PLUME_IO_STORED_MODEL_H

#include "spde/model.h"

Status model_save(Context *ctx, const Model *model, const char *path);

/* The caller releases the model. */
Model *model_load(Context *ctx, const char *path);

#endif
