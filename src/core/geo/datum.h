/* PROJ's way from a coordinate reference system to WGS 84, on which GPS and all our degrees are. The caller
 * destroys what these return, and NULL is a failure. */
#ifndef PLUME_CORE_GEO_DATUM_H
#define PLUME_CORE_GEO_DATUM_H

#include <proj.h>
#include <stdbool.h>

/* A context that prints nothing and never opens the network. */
PJ_CONTEXT *datum_context(void);

/* Destroys `old`, and gives the replacement. */
PJ *datum_replaced(PJ *old, PJ *replacement);

/* A copy of the system without a height or a shift of datum around it. */
PJ *datum_unwrapped(PJ_CONTEXT *context, const PJ *system);

/* Radians east of Greenwich. */
double datum_prime_meridian(PJ_CONTEXT *context, const PJ *system);

/* The operation, with east first at both ends. `unknown` is set if the system has an ellipsoid of its own but
 * no known shift; its degrees are then taken for WGS 84's, which they may miss by far. */
PJ *datum_to_wgs84(PJ_CONTEXT *context, const PJ *system, bool *unknown);

#endif
