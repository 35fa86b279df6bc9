/* θ from what a user knows of a model, cell by cell. */
#ifndef PLUME_SPDE_RECIPE_H
#define PLUME_SPDE_RECIPE_H

#include "spde/family.h"

typedef enum {
    FROM_VECTORS, /* κ², γ, vx, vy, vz, ρ1, ρ2 */
    FROM_RANGES,  /* the standard deviation, and the ranges along x, y and z */
} Recipe;

/* Sets all of θ but log τ. `ingredients` has MAX_FUNCTIONS numbers for each of `count` points. One point
 * gives a model that is the same everywhere; more are projected on the basis. */
Status recipe_theta(Context *ctx, const Family *family, Recipe recipe, size_t count, const double *points,
                    const double *ingredients, double *theta);

#endif
