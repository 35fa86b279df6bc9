/* The numbers of a netCDF variable as doubles: unpacked, with NaN for whatever the file marks as missing. */
#ifndef PLUME_IO_NETCDF_VALUES_H
#define PLUME_IO_NETCDF_VALUES_H

#include "io/netcdf/file.h"

/* Coordinates are not held to their valid range, which files often get wrong, nor to the file's global
 * fill value. */
typedef enum { AS_DATA, AS_COORDINATE } NetcdfUse;

enum { NETCDF_MAX_MARKS = 16 };

/* How stored numbers become values. */
typedef struct {
    double wrap; /* added to negative numbers of an _Unsigned type */
    double scale, offset;
    int mark_count;
    double marks[NETCDF_MAX_MARKS]; /* stored numbers that mean missing */
    double huge;                    /* so does one of a greater size */
    double low, high;               /* the valid range of the values */
    size_t out_of_range;            /* how many values netcdf_read_slab has dropped for that */
} NetcdfDecoder;

NetcdfDecoder netcdf_decoder(const NetcdfVariable *variable, NetcdfUse use);

/* Reads count[d] values from start[d] along each dimension, the last varying fastest. */
Status netcdf_read_slab(Context *ctx, const NetcdfVariable *variable, NetcdfDecoder *decoder,
                        const size_t *start, const size_t *count, double *values);

/* Reads all netcdf_size(variable) values into an array of the arena's. NULL on failure. */
double *netcdf_read_all(Context *ctx, const NetcdfVariable *variable, NetcdfUse use, Arena *arena);

/* Fills the length of a chunk along each dimension, and gives its bytes; 0 if the variable has no chunks. */
double netcdf_chunk_shape(const NetcdfVariable *variable, size_t chunk[static NETCDF_MAX_RANK]);

/* Lets the library keep so many bytes of the variable's chunks. A change empties its cache. */
void netcdf_set_cache(const NetcdfVariable *variable, double bytes);

#endif
