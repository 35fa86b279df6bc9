/* H = γI, from log κ² and log γ. */
#include <math.h>

#include "spde/form.h"

static void evaluate(const double *values, const double width[AXES], double *coefficients, Jacobian jacobian)
{
    (void)width;
    coefficients[KAPPA2] = exp(values[0]);
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        coefficients[TENSOR + entry] = entry < AXES ? exp(values[1]) : 0;
    for (int c = 0; jacobian && c < COEFFICIENTS; c++)
        jacobian[c == KAPPA2 ? 0 : 1][c] = coefficients[c];
}

/* Keeps det H, and so the variance. */
static void invert(const double *coefficients, const double width[AXES], double *values)
{
    (void)width;
    Eigen eigen = symmetric_eigen(coefficients + TENSOR);
    values[0] = log(coefficients[KAPPA2]);
    values[1] = (log(eigen.value[0]) + log(eigen.value[1]) + log(eigen.value[2])) / 3;
}

static void scale(double factor, double *values)
{
    values[0] += log(factor);
    values[1] += log(factor);
}

const Form isotropic_form = {"isotropic", 2,   {"log_kappa2", "log_gamma"}, evaluate, invert, scale,
                             NULL,        NULL};
