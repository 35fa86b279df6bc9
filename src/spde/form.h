/* A form turns the values of the parameter functions at a point into κ² and H there. To add one, write
 * a file like form_tensor.c and list it in FORMS. */
#ifndef PLUME_SPDE_FORM_H
#define PLUME_SPDE_FORM_H

#include "core/grid.h"
#include "spde/symmetric3.h"

/* The coefficients of the SPDE at a point: κ², then the entries of H. */
enum { KAPPA2, TENSOR, COEFFICIENTS = TENSOR + SYMMETRIC_ENTRIES, MAX_FUNCTIONS = 7 };

/* jacobian[f][c] is the derivative of coefficient c in function f. */
typedef double Jacobian[MAX_FUNCTIONS][COEFFICIENTS];

typedef struct {
    const char *name;
    int functions;
    const char *labels[MAX_FUNCTIONS];

    /* `width` holds the mean cell widths. The jacobian is NULL, or zeroed and to be filled in. */
    void (*evaluate)(const double *values, const double width[AXES], double *coefficients, Jacobian jacobian);

    /* Values that give these coefficients, or the nearest that the form can reach. */
    void (*invert)(const double *coefficients, const double width[AXES], double *values);

    /* Changes the values so that κ² and H are `factor` times as large. It must be affine in them, so that it
     * can be applied to spline coefficients. */
    void (*scale)(double factor, double *values);

    /* A change of each function that counts as 1 in unit-free terms, near these coefficients. NULL if the
     * functions are free of units as they are. */
    void (*units)(const double *coefficients, double *units);

    /* Whether the values are close to a point where the form is singular. If so it sets 1/d² for each
     * function that can move only by d before the jacobian stops describing H. NULL for a smooth form. */
    bool (*stiffness)(const double *values, double *stiffness);
} Form;

/* The forms that SA and NA may take. The first is the default. The prefix is nothing to declare them, and &
 * for a table. */
#define FORMS(prefix) prefix vector_form, prefix tensor_form

extern const Form isotropic_form, FORMS();

/* The functions of the vector form. */
enum { LOG_KAPPA2, LOG_GAMMA, VX, VY, VZ, RHO1, RHO2 };

/* The values of the vector form for κ², γ and two orthogonal vectors. */
void vector_form_values(double kappa2, double gamma, const double v[AXES], const double omega[AXES],
                        double *values);

#endif
