#include "core/geo/datum.h"

#include <math.h>

/* An ellipsoid within a few metres of WGS 84's is a satellite one, whose datum lies as near. */
#define WGS84_RADIUS 6378137.0
#define SATELLITE_ELLIPSOID 5.0

PJ_CONTEXT *datum_context(void)
{
    PJ_CONTEXT *context = proj_context_create();
    if (context) {
        proj_log_level(context, PJ_LOG_NONE);
        proj_context_set_enable_network(context, false);
    }
    return context;
}

PJ *datum_replaced(PJ *old, PJ *replacement)
{
    proj_destroy(old);
    return replacement;
}

PJ *datum_unwrapped(PJ_CONTEXT *context, const PJ *system)
{
    PJ *inner = proj_clone(context, system);
    while (inner && proj_get_type(inner) == PJ_TYPE_COMPOUND_CRS)
        inner = datum_replaced(inner, proj_crs_get_sub_crs(context, inner, 0));
    if (inner && proj_get_type(inner) == PJ_TYPE_BOUND_CRS)
        inner = datum_replaced(inner, proj_get_source_crs(context, inner));
    return inner;
}

double datum_prime_meridian(PJ_CONTEXT *context, const PJ *system)
{
    PJ *meridian = proj_get_prime_meridian(context, system);
    double longitude = 0, unit = 0;
    if (meridian)
        proj_prime_meridian_get_parameters(context, meridian, &longitude, &unit, NULL);
    proj_destroy(meridian);
    return longitude * unit;
}

/* A model on a sphere means its degrees as they stand, whatever shift the file lists: a shift through space
 * would move them by up to 20 km. */
PJ *datum_to_wgs84(PJ_CONTEXT *context, const PJ *system, bool *unknown)
{
    PJ *plain = datum_unwrapped(context, system), *wgs84 = proj_create(context, "EPSG:4326"), *found = NULL;
    PJ *ellipsoid = plain ? proj_get_ellipsoid(context, plain) : NULL;
    double major = 0, minor = 0;
    if (ellipsoid)
        proj_ellipsoid_get_parameters(context, ellipsoid, &major, &minor, NULL, NULL);
    if (wgs84 && major != minor)
        found = proj_create_crs_to_crs_from_pj(context, system, wgs84, NULL,
                                               (const char *const[]){"ALLOW_BALLPARK=NO", NULL});
    *unknown = !found && major != minor && fabs(major - WGS84_RADIUS) > SATELLITE_ELLIPSOID;
    if (wgs84 && plain && !found)
        found = proj_create_crs_to_crs_from_pj(context, plain, wgs84, NULL, NULL);
    proj_destroy(ellipsoid);
    proj_destroy(wgs84);
    proj_destroy(plain);
    return found ? datum_replaced(found, proj_normalize_for_visualization(context, found)) : NULL;
}
