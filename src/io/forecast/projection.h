/* A CF grid mapping, through PROJ. */
#ifndef PLUME_IO_FORECAST_PROJECTION_H
#define PLUME_IO_FORECAST_PROJECTION_H

#include "core/geo/crs.h"
#include "io/netcdf/file.h"

typedef struct Projection Projection;

/* `unit` is the metres in a unit of x and y, or 1 for the degrees of a rotated pole. NULL on failure. */
Projection *projection_new(Context *ctx, const NetcdfVariable *mapping, double unit);

/* The same for a system that the user gave, which must outlive it. */
Projection *projection_of_crs(Context *ctx, const Crs *crs, double unit);

/* The way from longitudes and latitudes on the mapping's own datum and prime meridian; NULL if the mapping is
 * unknown. */
Status projection_of_datum(Context *ctx, const NetcdfVariable *mapping, Projection **shift);

/* The mapping as a system in metres; NULL if it is unknown, or is no projection. */
Crs *projection_crs(Context *ctx, const NetcdfVariable *mapping, double unit);

void projection_free(Projection *projection);

/* Whether x and y are the longitude and latitude of a rotated pole. The mapping may be NULL. */
bool projection_is_rotated(const NetcdfVariable *mapping);

/* Replaces the file's x and y by longitude and latitude on WGS 84, or by NaN where there are none. */
void projection_to_degrees(const Projection *projection, size_t count, double *x, double *y);

#endif
