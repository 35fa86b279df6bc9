/* A family is a model without its θ: the grid, the kind, the scheme, the form and the basis.
 * θ holds the basis coefficients of each of the form's functions in turn, and then log τ = -2 log(noise),
 * which is +infinity for no noise. */
#ifndef PLUME_SPDE_FAMILY_H
#define PLUME_SPDE_FAMILY_H

#include "spde/scheme.h"

typedef enum { SI, SA, NA } Kind;

enum { MAX_BASIS = 1000 };

typedef struct {
    Grid *grid; /* borrowed */
    Kind kind;
    const Scheme *scheme;
    const Form *form;
    int basis[AXES];
} Family;

/* "SI", "SA", "NA" and NULL. */
extern const char *const kind_names[];

/* A NULL scheme, form or basis is the default. SI has a form of its own, and only NA has a basis. */
Status family_init(Context *ctx, Family *family, Grid *grid, Kind kind, const char *scheme, const char *form,
                   const int *basis);

static inline size_t family_nodes(const Family *family)
{
    return family->scheme->with_land ? family->grid->cells : family->grid->wet_cells;
}

static inline size_t family_basis_size(const Family *family)
{
    return (size_t)family->basis[X] * family->basis[Y] * family->basis[Z];
}

/* Where log τ stands in θ. It comes last, so this is also the number of the field's own parameters. */
static inline size_t family_noise_index(const Family *family)
{
    return family->form->functions * family_basis_size(family);
}

static inline size_t family_parameters(const Family *family)
{
    return family_noise_index(family) + 1;
}

static inline const char *family_label(const Family *family, size_t i)
{
    return i == family_noise_index(family) ? "log_tau" : family->form->labels[i / family_basis_size(family)];
}

/* The form's `evaluate` and `invert` on this grid. The jacobian may be NULL. */
void family_evaluate(const Family *family, const double *values, double coefficients[COEFFICIENTS],
                     Jacobian jacobian);
void family_invert(const Family *family, const double coefficients[COEFFICIENTS], double *values);

/* Sets all of θ but log τ by least squares, from the values (functions x count) at points (count x 3). */
Status family_project(Context *ctx, const Family *family, size_t count, const double *points,
                      const double *values, double *theta);

/* The values of the functions at a point, and κ² and H there. */
void family_values(const Family *family, const double *theta, const double point[AXES], double *values);
void family_coefficients(const Family *family, const double *theta, const double point[AXES],
                         double coefficients[COEFFICIENTS]);

/* The gradient in θ of a function of the coefficients at a point, from its gradient in those. */
void family_gradient(const Family *family, const double *theta, const double point[AXES],
                     const double by_coefficient[COEFFICIENTS], double *gradient);

/* Sets all of θ but log τ, so that each function has one value everywhere. */
void family_set_constant(const Family *family, const double *values, double *theta);

/* Whether any function differs from place to place. */
bool family_is_varying(const Family *family, const double *theta);

/* The memory that some work takes, in units that grow with the grid. */
typedef struct {
    double factors[2]; /* arrays the size of the factor of A, and of Q */
    double vectors;    /* numbers for each node */
} Footprint;

/* Fails, naming the size needed and a way out, unless work of that size fits in the free memory. */
Status family_require_memory(Context *ctx, const Family *family, Footprint footprint);

/* The matrix whose factor gives solves with A: A itself if it is symmetric, else Q. */
static inline Matrix family_matrix(const Family *family)
{
    return family->scheme->symmetric ? MATRIX_A : MATRIX_Q;
}

#endif
