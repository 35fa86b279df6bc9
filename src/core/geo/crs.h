/* A projected coordinate reference system in metres. It does not change, and is shared by counting
 * references. PROJ's objects are not thread-safe: use none of this in parallel work. */
#ifndef PLUME_CORE_GEO_CRS_H
#define PLUME_CORE_GEO_CRS_H

#include "core/context.h"

typedef struct Crs Crs;

/* From a code such as "EPSG:32632", a PROJ string or WKT. A system in another unit is put in metres. One that
 * is not projected is refused, and so is text that would make PROJ open a file. */
Crs *crs_new(Context *ctx, const char *definition);

/* For a file's positions on their way to WGS 84, and not for a grid: the system may be geographic too, with
 * the longitude as x. One whose datum has no known shift is refused. */
Crs *crs_of_positions(Context *ctx, const char *definition);
bool crs_is_projected(const Crs *crs);

/* The metres upward in a unit of its third coordinate, which is negative for a depth. */
double crs_height_unit(const Crs *crs);

/* A transverse Mercator projection on WGS 84 that is true at one place, which it puts at `origin`. */
Crs *crs_local(Context *ctx, double lat, double lon, const double origin[2]);

/* Both take NULL. */
Crs *crs_retain(Crs *crs);
void crs_release(Crs *crs);

/* Text that crs_new takes: the code if there is one, else a PROJ string if that says it all, else WKT. */
const char *crs_text(const Crs *crs);

/* The metres in a unit of the definition that it was made from. */
double crs_unit(const Crs *crs);

/* Degrees are on WGS 84. Both give false for a place that the projection does not reach. */
bool crs_to_degrees(const Crs *crs, double x, double y, double *lat, double *lon);
bool crs_to_metres(const Crs *crs, double lat, double lon, double *x, double *y);

enum { CRS_MAX_PARAMETERS = 12 };

/* What files say of a system. Numbers are degrees and metres, and codes are EPSG's, or 0. */
typedef struct {
    int code, method, parameters;
    struct {
        int code;
        double value;
    } parameter[CRS_MAX_PARAMETERS];
    double major, minor, prime_meridian;
    const char *wkt; /* version 1 where that can express it; it lasts until the next call with this Crs */
} CrsDescription;

CrsDescription crs_describe(const Crs *crs);

#endif
