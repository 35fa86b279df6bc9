#include "spde/metric.h"

#include <math.h>

/* An eigenvalue of H below this share of their sum, in cell units, hardly shows in the field. */
#define RIDGE 0.003

enum { ENTRIES = SYMMETRIC_ENTRIES };

void relative_metric(const Grid *grid, const double *target, double weight, Metric metric)
{
    double in_cells[ENTRIES], w[AXES][AXES];
    for (int e = 0; e < ENTRIES; e++)
        in_cells[e] =
            target[e] / (grid_mean_width(grid, entry_row(e)) * grid_mean_width(grid, entry_column(e)));
    Eigen eigen = symmetric_eigen(in_cells);
    double ridge = RIDGE * (in_cells[X] + in_cells[Y] + in_cells[Z]);
    for (int n = 0; n < AXES; n++)
        for (int d = 0; d < AXES; d++)
            w[n][d] = eigen.vector[n][d] / (sqrt(eigen.value[n] + ridge) * grid_mean_width(grid, d));
    for (int r = 0; r < ENTRIES; r++) {
        const double *a = w[entry_row(r)], *b = w[entry_column(r)];
        for (int e = 0; e < ENTRIES; e++)
            metric[r][e] = sqrt(weight * (r < AXES ? 1 : 2)) * (e < AXES ? 0.5 : 1) *
                           (a[entry_row(e)] * b[entry_column(e)] + b[entry_row(e)] * a[entry_column(e)]);
    }
}
