/* The matrix A of a family as a function of θ, and its derivatives. */
#ifndef PLUME_SPDE_OPERATOR_H
#define PLUME_SPDE_OPERATOR_H

#include "spde/family.h"
#include "spde/spline.h"

typedef struct {
    Family family;
    Lattice *lattice;
    double *a; /* nodes x SLOTS */

    /* By site of each node, or one for all where the family is stationary. */
    double (*coefficients)[COEFFICIENTS];
    Jacobian *jacobians;  /* NULL unless made with derivatives */
    const bool *left_out; /* of operator_add_derivatives, or NULL for none */

    Splines *splines[2][AXES]; /* over the outer box and over the centres, at every edge and centre */
    Arena arena;
} Operator;

Operator *operator_new(Context *ctx, const Family *family, bool derivatives);
void operator_free(Operator *op);

/* Assembles A. Fails with NOT_DEFINITE if θ makes it overflow. */
Status operator_set(Context *ctx, Operator *op, const double *theta);

/* The chain rule: from ∂ℓ/∂A, laid out as A, to ∂ℓ/∂θ for all of θ but log τ. */
Status operator_pull_back(Context *ctx, const Operator *op, const double *adjoint, double *gradient);

/* The sites of all nodes are numbered together. These give the basis and the functions at one, and ∂ℓ/∂ its
 * coefficients. */
size_t operator_sites(const Operator *op);
void operator_site_values(const Operator *op, size_t site, const double *theta, Basis *basis,
                          double values[MAX_FUNCTIONS]);
void operator_site_gradient(const Operator *op, size_t site, const double *adjoint,
                            double by_coefficient[COEFFICIENTS]);

/* For a nodes x k block u, the blocks (∂A/∂θ_i) u, or with the transpose, of every θ_i but log τ. They
 * are added to `result`, which is nodes x k x family_noise_index. */
Status operator_add_derivatives(Context *ctx, const Operator *op, bool transposed, const double *u, size_t k,
                                double *result);

#endif
