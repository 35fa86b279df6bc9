/* H = D exp(S) D, with D the mean cell widths, from log κ² and the six entries of S. */
#include <math.h>

#include "spde/form.h"

/* For S = U Λ Uᵀ, exp(S) changes by U (F ∘ Uᵀ dS U) Uᵀ, where F_ab is the divided difference of exp at
 * the eigenvalues a and b (Daleckii and Krein). With T_ab = u_a u_bᵀ + u_b u_aᵀ that is a sum over a ≤ b
 * of multiples of T_ab. */
static void differentiate(const Eigen *eigen, const double *scale, Jacobian jacobian)
{
    for (int pair = 0; pair < SYMMETRIC_ENTRIES; pair++) {
        int a = entry_row(pair), b = entry_column(pair);
        const double *u = eigen->vector[a], *w = eigen->vector[b];
        double gap = eigen->value[b] - eigen->value[a], t[SYMMETRIC_ENTRIES];
        double weight = exp(eigen->value[a]) * (gap == 0 ? 1 : expm1(gap) / gap) * (a == b ? 0.5 : 1);
        for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
            t[entry] =
                u[entry_row(entry)] * w[entry_column(entry)] + w[entry_row(entry)] * u[entry_column(entry)];
        for (int s = 0; s < SYMMETRIC_ENTRIES; s++)
            for (int h = 0; h < SYMMETRIC_ENTRIES; h++)
                jacobian[1 + s][TENSOR + h] += weight * (s < AXES ? 0.5 : 1) * t[s] * t[h] * scale[h];
    }
}

static void evaluate(const double *values, const double width[AXES], double *coefficients, Jacobian jacobian)
{
    double scale[SYMMETRIC_ENTRIES];
    Eigen eigen = symmetric_eigen(values + 1);
    coefficients[KAPPA2] = exp(values[0]);
    symmetric_function(&eigen, exp, coefficients + TENSOR);
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++) {
        scale[entry] = width[entry_row(entry)] * width[entry_column(entry)];
        coefficients[TENSOR + entry] *= scale[entry];
    }
    if (jacobian) {
        jacobian[0][KAPPA2] = coefficients[KAPPA2];
        differentiate(&eigen, scale, jacobian);
    }
}

static void invert(const double *coefficients, const double width[AXES], double *values)
{
    double in_cells[SYMMETRIC_ENTRIES];
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        in_cells[entry] =
            coefficients[TENSOR + entry] / (width[entry_row(entry)] * width[entry_column(entry)]);
    Eigen eigen = symmetric_eigen(in_cells);
    values[0] = log(coefficients[KAPPA2]);
    symmetric_function(&eigen, log, values + 1);
}

static void rescale(double factor, double *values)
{
    for (int f = 0; f <= AXES; f++) /* log κ² and the diagonal of S */
        values[f] += log(factor);
}

const Form tensor_form = {"tensor", 7,      {"log_kappa2", "Sxx", "Syy", "Szz", "Sxy", "Sxz", "Syz"},
                          evaluate, invert, rescale,
                          NULL,     NULL};
