/* Let x be Q's diagonal times the rounding's variance, and c be FREE_PRECISION. A cell with x > c adds
 * WEIGHT (x - c - c log(x / c)) for each observation. The cells are those of a thinned lattice. */
#include "infer/fit/precision_penalty.h"

#include <cblas.h>
#include <math.h>

/* Along an axis, so that a stationary stage has the lattice of the default basis. */
#define FEWEST_POINTS 7

/* A tied observation gains 1/2x² from a rise in x, which this matches at x = c. */
#define WEIGHT 5e-5

/* Q's diagonal at a cell is about V a², for a = κ² + 2 Σ H_dd / width_d². Gives it, and the slope of its
 * logarithm in each function. */
static double local_precision(const Family *family, const int index[AXES], const double *values,
                              double *slope)
{
    const Grid *grid = family->grid;
    double coefficients[COEFFICIENTS], weight[COEFFICIENTS] = {[KAPPA2] = 1};
    Jacobian jacobian;
    family_evaluate(family, values, coefficients, jacobian);
    for (int axis = 0; axis < AXES; axis++)
        weight[TENSOR + axis] = grid->n[axis] > 1 ? 2 / pow(grid_width(grid, axis, index[axis]), 2) : 0;
    double a = cblas_ddot(COEFFICIENTS, weight, 1, coefficients, 1);
    for (int f = 0; f < family->form->functions; f++)
        slope[f] = 2 * cblas_ddot(COEFFICIENTS, weight, 1, jacobian[f], 1) / a;
    return grid_cell_volume(grid, grid_cell(grid, index)) * a * a;
}

static double add_cell(const Penalty *penalty, const int index[AXES], double weight, const double *theta,
                       double *gradient, double *curvature)
{
    const Family *family = &penalty->family;
    size_t p = family_basis_size(family), size = family_parameters(family);
    double point[AXES], values[MAX_FUNCTIONS], slope[MAX_FUNCTIONS] = {0};
    Basis basis;
    grid_cell_centre(family->grid, grid_cell(family->grid, index), point);
    basis_at(family->grid, family->basis, OVER_BOX, point, &basis);
    for (int f = 0; f < family->form->functions; f++)
        values[f] = basis_sum(&basis, theta + f * p);
    double x = local_precision(family, index, values, slope) * penalty->rounding * penalty->rounding;
    if (!(x > FREE_PRECISION))
        return 0;

    int terms = family->form->functions * basis.count;
    for (int i = 0; i < terms; i++) {
        int f = i / basis.count, a = i % basis.count;
        size_t row = f * p + basis.index[a];
        double by_row = weight * slope[f] * basis.weight[a];
        if (gradient)
            gradient[row] -= (x - FREE_PRECISION) * by_row;
        for (int j = 0; curvature && j < terms; j++) {
            int g = j / basis.count, b = j % basis.count;
            curvature[row * size + g * p + basis.index[b]] +=
                x * by_row * penalty->unit[f] * slope[g] * basis.weight[b] * penalty->unit[g];
        }
    }
    return weight * (x - FREE_PRECISION - FREE_PRECISION * log(x / FREE_PRECISION));
}

double precision_penalty(const Penalty *penalty, const double *theta, double *gradient, double *curvature)
{
    const Grid *grid = penalty->family.grid;
    int n[AXES];
    for (int axis = 0; axis < AXES; axis++)
        n[axis] = (int)fmin(grid->n[axis], fmax(FEWEST_POINTS, 2 * penalty->family.basis[axis] + 1));
    int count = n[X] * n[Y] * n[Z];
    double sum = 0;
    for (int number = 0; penalty->rounding > 0 && number < count; number++) {
        int index[AXES] = {number % n[X], number / n[X] % n[Y], number / n[X] / n[Y]};
        for (int axis = 0; axis < AXES; axis++)
            index[axis] = n[axis] > 1 ? index[axis] * (grid->n[axis] - 1) / (n[axis] - 1) : 0;
        if (grid->wet[grid_cell(grid, index)])
            sum +=
                add_cell(penalty, index, WEIGHT * penalty->observations / count, theta, gradient, curvature);
    }
    return sum;
}

void limit_precision(const Grid *grid, double rounding, double coefficients[COEFFICIENTS])
{
    double volume = grid_mean_width(grid, X) * grid_mean_width(grid, Y) * grid_mean_width(grid, Z),
           factor[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        double most = sqrt(FREE_PRECISION / volume) / rounding * pow(grid_mean_width(grid, axis), 2) / 2;
        factor[axis] = grid->n[axis] > 1 ? sqrt(fmin(1, most / coefficients[TENSOR + axis])) : 1;
    }
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        coefficients[TENSOR + entry] *= factor[entry_row(entry)] * factor[entry_column(entry)];
}
