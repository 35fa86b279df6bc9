/* Writes a field as GeoTIFF, with a band for each layer, frame after frame. */
#ifndef PLUME_IO_STORED_GEOTIFF_H
#define PLUME_IO_STORED_GEOTIFF_H

#include "io/stored/field.h"

/* The storage must have no precision. */
Status geotiff_write(Context *ctx, const char *path, const Field *field, Storage storage);

#endif
