#include "spde/local.h"

#include <math.h>
#include <string.h>

/* The components of a unit vector are rounding below this. */
#define NEGLIGIBLE 1e-12

/* By the number d of axes along which the field varies. A decay length is √H/κ along a principal axis. */
static const struct {
    double decays_per_range; /* the r at which the correlation is 0.05 */
    double spread;           /* (4π)^(d/2) / Γ(2 - d/2) */
} matern[AXES + 1] = {
    {2.995732273553991, 1},        /* one cell has no correlation to speak of */
    {4.743864518390577, 4},        /* (1 + r) exp(-r) */
    {3.998522311489362, 4 * M_PI}, /* r K₁(r) */
    {2.995732273553991, 8 * M_PI}, /* exp(-r) */
};

static int dimension(const Grid *grid)
{
    return (grid->n[X] > 1) + (grid->n[Y] > 1) + (grid->n[Z] > 1);
}

/* The variance is 1/(κ⁴ volume). This gives that volume from the product of the d decay lengths. Along each
 * other axis the noise is averaged over the one cell. */
static double correlation_volume(const Grid *grid, double decay_lengths)
{
    double volume = matern[dimension(grid)].spread * decay_lengths;
    for (int axis = 0; axis < AXES; axis++)
        volume *= grid->n[axis] > 1 ? 1 : grid_extent(grid, axis);
    return volume;
}

static bool varies_along(const Grid *grid, const double vector[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        if (grid->n[axis] == 1 && fabs(vector[axis]) > 0.5)
            return false;
    return true;
}

/* The eigenvectors of H without the entries that have no effect: first those along which the field varies. */
static Eigen acting_eigen(const Grid *grid, const double h[SYMMETRIC_ENTRIES])
{
    double acting[SYMMETRIC_ENTRIES];
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++) {
        bool acts = grid->n[entry_row(entry)] > 1 && grid->n[entry_column(entry)] > 1;
        acting[entry] = acts || entry < AXES ? h[entry] : 0;
    }
    Eigen all = symmetric_eigen(acting), sorted = all;
    int varying = 0, flat = dimension(grid);
    for (int n = 0; n < 3 && dimension(grid) < AXES; n++) {
        bool first = flat == AXES || (varying < dimension(grid) && varies_along(grid, all.vector[n]));
        int to = first ? varying++ : flat++;
        sorted.value[to] = all.value[n];
        memcpy(sorted.vector[to], all.vector[n], sizeof all.vector[n]);
    }
    return sorted;
}

static void find_angles(const double axis[AXES], double *azimuth, double *dip)
{
    double x = fabs(axis[X]) < NEGLIGIBLE ? 0 : axis[X], y = fabs(axis[Y]) < NEGLIGIBLE ? 0 : axis[Y];
    double sense = copysign(1, x != 0 ? x : y != 0 ? y : axis[Z]);
    *azimuth = x == 0 ? 0 : atan2(sense * x, sense * y) * 180 / M_PI;
    *dip = fabs(axis[Z]) < NEGLIGIBLE ? 0 : atan2(sense * axis[Z], hypot(x, y)) * 180 / M_PI;
}

Local local_summary(const Grid *grid, const double coefficients[COEFFICIENTS])
{
    Eigen eigen = acting_eigen(grid, coefficients + TENSOR);
    double kappa2 = coefficients[KAPPA2], kappa = sqrt(kappa2), decay_lengths = 1;
    double decays = matern[dimension(grid)].decays_per_range;
    Local local;
    memcpy(local.axes, eigen.vector, sizeof local.axes);
    for (int n = 0; n < 3; n++) {
        double inverse = 0; /* entry (n, n) of H⁻¹ */
        for (int e = 0; e < 3; e++)
            inverse += eigen.vector[e][n] * eigen.vector[e][n] / eigen.value[e];
        local.range[n] = decays / (kappa * sqrt(inverse));
        local.principal[n] = decays * sqrt(eigen.value[n]) / kappa;
        find_angles(eigen.vector[n], &local.azimuth[n], &local.dip[n]);
        decay_lengths *= n < dimension(grid) ? local.principal[n] / decays : 1;
    }
    local.variance = 1 / (kappa2 * correlation_volume(grid, decay_lengths) * kappa2);
    return local;
}

static double reciprocal(double x)
{
    return 1 / x;
}

/* With G = H⁻¹, a range is (κ² G_nn)^(-1/2) and the sd is (κ²)^(d/4 - 1) (det H)^(-1/4), but for factors. */
LocalGradients local_log_gradients(const Grid *grid, const double coefficients[COEFFICIENTS])
{
    Eigen eigen = acting_eigen(grid, coefficients + TENSOR);
    double g[SYMMETRIC_ENTRIES];
    symmetric_function(&eigen, reciprocal, g);
    LocalGradients gradients = {.sd[KAPPA2] = (dimension(grid) / 4.0 - 1) / coefficients[KAPPA2]};
    for (int n = 0; n < AXES; n++)
        gradients.range[n][KAPPA2] = -0.5 / coefficients[KAPPA2];
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++) {
        int a = entry_row(entry), b = entry_column(entry), copies = a == b ? 1 : 2;
        bool acts = grid->n[a] > 1 && grid->n[b] > 1;
        gradients.sd[TENSOR + entry] = acts ? -copies * g[entry] / 4 : 0;
        for (int n = 0; n < AXES && (acts || a == b); n++)
            gradients.range[n][TENSOR + entry] = copies * g[entry_of(n, a)] * g[entry_of(n, b)] / (2 * g[n]);
    }
    return gradients;
}

void local_coefficients(const Grid *grid, double variance, const double range[AXES],
                        double coefficients[COEFFICIENTS])
{
    double decays = matern[dimension(grid)].decays_per_range, decay_lengths = 1;
    for (int axis = 0; axis < AXES; axis++)
        decay_lengths *= grid->n[axis] > 1 ? range[axis] / decays : 1;
    memset(coefficients, 0, COEFFICIENTS * sizeof *coefficients);
    coefficients[KAPPA2] = 1 / sqrt(variance * correlation_volume(grid, decay_lengths));
    for (int axis = 0; axis < AXES; axis++)
        coefficients[TENSOR + axis] = coefficients[KAPPA2] * pow(range[axis] / decays, 2);
}
