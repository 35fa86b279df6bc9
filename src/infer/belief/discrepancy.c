#include "infer/belief/discrepancy.h"

#include <math.h>

enum { MOST_HALF_WAVES = 3 };

/* A forecast that changes across the grid by less than this share of its size is flat. */
#define FLAT 1e-9

typedef struct {
    const Grid *grid;
    const Lattice *lattice;
    const double *mean;
    size_t stride;
} Forecast;

static double value_at(const Forecast *forecast, const int index[AXES])
{
    return forecast->mean[forecast->lattice->node[grid_cell(forecast->grid, index)] * forecast->stride];
}

/* A central difference, which is one-sided beside land. */
static double slope(const Forecast *forecast, const int index[AXES], int axis)
{
    const Grid *grid = forecast->grid;
    double value[2], position[2];
    for (int side = 0; side < 2; side++) {
        int other[AXES] = {index[X], index[Y], index[Z]};
        other[axis] += 2 * side - 1;
        if (other[axis] < 0 || other[axis] >= grid->n[axis] || !grid->wet[grid_cell(grid, other)])
            other[axis] = index[axis];
        value[side] = value_at(forecast, other);
        position[side] = grid_centre(grid, axis, other[axis]);
    }
    return position[1] > position[0] ? (value[1] - value[0]) / (position[1] - position[0]) : 0;
}

/* The factors that give the horizontal slope, and the vertical one, a mean square of 1. */
static void find_factors(const Forecast *forecast, double factor[AXES])
{
    const Grid *grid = forecast->grid;
    double squares[AXES] = {0}, size = 0;
    for (size_t cell = 0; cell < grid->cells; cell++) {
        int index[AXES];
        grid_index(grid, cell, index);
        for (int axis = 0; grid->wet[cell] && axis < AXES; axis++) {
            squares[axis] += pow(slope(forecast, index, axis), 2) / (double)grid->wet_cells;
            size = fmax(size, fabs(value_at(forecast, index)));
        }
    }
    squares[X] = squares[Y] = squares[X] + squares[Y];
    for (int axis = 0; axis < AXES; axis++) {
        double typical = sqrt(squares[axis]);
        factor[axis] = typical * grid_extent(grid, axis) > FLAT * size ? 1 / typical : 0;
    }
}

/* The cosine with n half-waves has the variance 1/(1 + |n|²). */
static void find_waves(const Grid *grid, const int index[AXES], double *waves)
{
    double cosine[AXES][MOST_HALF_WAVES + 1];
    for (int axis = 0; axis < AXES; axis++) {
        double share =
            (grid_centre(grid, axis, index[axis]) - grid->edges[axis][0]) / grid_extent(grid, axis);
        for (int n = 0; n <= MOST_HALF_WAVES; n++)
            cosine[axis][n] = n == 0 ? 1 : M_SQRT2 * cos(M_PI * n * share);
    }
    for (int i = 0; i <= MOST_HALF_WAVES; i++)
        for (int j = 0; i + j <= MOST_HALF_WAVES; j++)
            for (int k = 0; i + j + k <= MOST_HALF_WAVES; k++)
                *waves++ = cosine[X][i] * cosine[Y][j] * cosine[Z][k] / sqrt(1 + i * i + j * j + k * k);
}

void discrepancy_columns(const Grid *grid, const Lattice *lattice, const double *mean, size_t mean_stride,
                         double *z, size_t z_stride)
{
    Forecast forecast = {grid, lattice, mean, mean_stride};
    double factor[AXES];
    find_factors(&forecast, factor);
    for (size_t node = 0; node < lattice->nodes; node++) {
        if (!grid->wet[lattice->cell[node]])
            continue;
        int index[AXES];
        double *row = z + node * z_stride;
        grid_index(grid, lattice->cell[node], index);
        find_waves(grid, index, row);
        for (int axis = 0; axis < AXES; axis++) {
            double size = factor[axis] * slope(&forecast, index, axis);
            for (int n = 0; n < DISCREPANCY_WAVES; n++)
                row[(1 + axis) * DISCREPANCY_WAVES + n] = size * row[n];
        }
    }
}
