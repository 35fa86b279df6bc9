/* Writes a field as CF netCDF. */
#ifndef PLUME_IO_STORED_FIELD_H
#define PLUME_IO_STORED_FIELD_H

#include "core/field.h"

/* A global attribute. Raise the number when an older Plume would misread the file. */
#define FIELD_FORMAT_KEY "plume_field_format"
enum { FIELD_FORMAT = 1 };

/* The variable's attributes that hold its Rounding, where it has one. */
#define RESOLUTION_KEY "plume_resolution"
#define ROUNDING_SD_KEY "plume_rounding_sd"

/* All zero for exact values in a classic file. */
typedef struct {
    bool compact;      /* single precision, compressed */
    double precision;  /* if above 0: integers that count steps of this size, compressed */
    const char *title; /* says what the file is; may be NULL */
} Storage;

Status field_write(Context *ctx, const char *path, const Field *field, Storage storage);

/* One file of several fields, with different names, on the grid and with the frames of the first. The others
 * are marked as its ancillary variables. */
Status fields_write(Context *ctx, const char *path, const Field *const *fields, size_t count,
                    Storage storage);

#endif
