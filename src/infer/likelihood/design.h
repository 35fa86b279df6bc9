/* The covariates in a basis where they are orthogonal over the observations: X β = (X T) γ, for a unit upper
 * triangular T. A constant and a UTM northing differ only in their fifth digit, so the normal equations
 * for β would lose ten, where those for γ lose none. */
#ifndef PLUME_INFER_LIKELIHOOD_DESIGN_H
#define PLUME_INFER_LIKELIHOOD_DESIGN_H

#include "infer/likelihood/data.h"

typedef struct {
    const Data *data;
    double *basis;     /* Tᵀ, by rows */
    bool *collinear;   /* with the covariates before it; under the flat prior its coefficient is 0 */
    double *precision; /* of γ's prior, by rows */
} Design;

typedef struct {
    double cost;       /* by which integrating β out lowers ℓ from its value at β's mean */
    double parameters; /* the effective number of coefficients */
} BetaSummary;

/* The arrays belong to the arena. Borrows the data. */
Status design_init(Context *ctx, const Data *data, Arena *arena, Design *design);

/* Its `collinear` alone. */
Status design_find_collinear(Context *ctx, const Data *data, bool *collinear);

/* A cell's row of X T. */
void design_row(const Design *design, size_t cell, double *row);

/* Turns γ into β, in place. */
void design_to_beta(const Design *design, double *coefficients);

#endif
