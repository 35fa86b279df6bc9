/* θ from what a user knows of a model, cell by cell. */
#ifndef PLUME_SPDE_SPECIFICATION_H
#define PLUME_SPDE_SPECIFICATION_H

#include "spde/family.h"

typedef enum {
    FROM_VECTORS, /* κ², γ, vx, vy, vz, ρ1, ρ2 */
    FROM_RANGES,  /* the standard deviation, and the ranges along x, y and z */
} Specification;

/* Sets all of θ but log τ. `inputs` has MAX_FUNCTIONS numbers for each of `count` points. One point
 * gives a model that is the same everywhere; more are projected on the basis. */
Status specified_theta(Context *ctx, const Family *family, Specification specification, size_t count,
                       const double *points, const double *inputs, double *theta);

#endif
