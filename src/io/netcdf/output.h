/* The one way to write a netCDF file. Definitions and values may come in any order, though it is quickest
 * to add the largest variable last. After a failure the calls do nothing, and netcdf_write_file reports it.
 */
#ifndef PLUME_IO_NETCDF_OUTPUT_H
#define PLUME_IO_NETCDF_OUTPUT_H

#include <netcdf.h>

#include "core/context.h"

typedef struct {
    int id, error;
    bool defining, deflated;
} NetcdfOutput;

typedef Status (*NetcdfWriter)(Context *ctx, NetcdfOutput *output, const void *content);

/* Replaces the file at `path` whole or not at all. It is classic netCDF with 64-bit offsets, in which only
 * the last variable may exceed 4 GB; or, if `deflated`, compressed netCDF-4. */
Status netcdf_write_file(Context *ctx, const char *path, bool deflated, NetcdfWriter write,
                         const void *content);

/* Each returns the new id. A dimension's length must not be 0. */
int netcdf_add_dimension(NetcdfOutput *output, const char *name, size_t length);
int netcdf_add_variable(NetcdfOutput *output, const char *name, nc_type type, int rank,
                        const int *dimensions);

/* Attributes of a variable, or of NC_GLOBAL. Empty text is left out. */
void netcdf_set_text(NetcdfOutput *output, int variable, const char *name, const char *text);
void netcdf_set_number(NetcdfOutput *output, int variable, const char *name, nc_type type, double value);
void netcdf_set_numbers(NetcdfOutput *output, int variable, const char *name, const double *values,
                        size_t count);

/* All of a variable's values, or a slab of them. Every value must be put: nothing is filled in. */
void netcdf_put(NetcdfOutput *output, int variable, const double *values);
void netcdf_put_slab(NetcdfOutput *output, int variable, const size_t *start, const size_t *count,
                     const double *values);

#endif
