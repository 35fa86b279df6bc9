#include "spde/local.h"

#include <math.h>
#include <string.h>

#define DECAYS_PER_RANGE (-log(0.05))

Local local_summary(const double coefficients[COEFFICIENTS])
{
    Eigen eigen = symmetric_eigen(coefficients + TENSOR);
    double kappa = sqrt(coefficients[KAPPA2]);
    Local local = {.variance = 1 / (8 * M_PI * kappa)};
    memcpy(local.axes, eigen.vector, sizeof local.axes);
    for (int n = 0; n < 3; n++) {
        double inverse = 0; /* entry (n, n) of H⁻¹ */
        for (int e = 0; e < 3; e++)
            inverse += eigen.vector[e][n] * eigen.vector[e][n] / eigen.value[e];
        local.range[n] = DECAYS_PER_RANGE / (kappa * sqrt(inverse));
        local.principal[n] = DECAYS_PER_RANGE * sqrt(eigen.value[n]) / kappa;
        local.variance /= sqrt(eigen.value[n]);
    }
    return local;
}

/* With decay lengths l_d, H_dd = κ² l_d², so the variance is 1/(8π κ⁴ l_x l_y l_z). */
void local_coefficients(double variance, const double range[AXES], double coefficients[COEFFICIENTS])
{
    memset(coefficients, 0, COEFFICIENTS * sizeof *coefficients);
    coefficients[KAPPA2] =
        1 / sqrt(8 * M_PI * variance * range[X] * range[Y] * range[Z] / pow(DECAYS_PER_RANGE, 3));
    for (int axis = 0; axis < AXES; axis++)
        coefficients[TENSOR + axis] = coefficients[KAPPA2] * pow(range[axis] / DECAYS_PER_RANGE, 2);
}
