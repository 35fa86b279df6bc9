/* Whether the frames of one file may follow those of another. */
#ifndef PLUME_IO_FORECAST_JOIN_H
#define PLUME_IO_FORECAST_JOIN_H

#include "core/field.h"

/* Fails unless the grid and the units are those of the field, which is from `path`. */
Status join_check(Context *ctx, const Field *field, const char *path, const Grid *grid, const char *units);

#endif
