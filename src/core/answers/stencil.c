#include "core/answers/stencil.h"

/* The weight below which a place is on a centre: rounding must not bring in a neighbour. */
#define ON_CENTRE 1e-9

/* The cell on the other side of a coordinate from the centre of its own, and that cell's weight. */
static double neighbour_weight(const Grid *grid, int axis, int own, double coordinate, int *neighbour)
{
    double centre = grid_centre(grid, axis, own);
    *neighbour = own + (coordinate < centre ? -1 : 1);
    if (*neighbour < 0 || *neighbour >= grid->n[axis])
        return 0;
    double weight = (coordinate - centre) / (grid_centre(grid, axis, *neighbour) - centre);
    return weight > ON_CENTRE ? weight : 0;
}

Stencil stencil_at(const Grid *grid, const double *values, double x, double y, int layer)
{
    Stencil stencil = {0};
    int own[AXES], i, j;
    if (!grid_locate(grid, (double[]){x, y, grid_centre(grid, Z, layer)}, own) ||
        isnan(values[grid_cell(grid, own)]))
        return stencil;
    double u = neighbour_weight(grid, X, own[X], x, &i), v = neighbour_weight(grid, Y, own[Y], y, &j);
    double total = 0;
    for (int corner = 0; corner < STENCIL_CELLS; corner++) {
        bool other_x = corner & 1, other_y = corner & 2;
        double weight = (other_x ? u : 1 - u) * (other_y ? v : 1 - v);
        if (weight == 0)
            continue;
        size_t cell = grid_cell(grid, (int[]){other_x ? i : own[X], other_y ? j : own[Y], layer});
        if (isnan(values[cell]))
            continue;
        stencil.cell[stencil.count] = cell;
        total += stencil.weight[stencil.count++] = weight;
    }
    for (int n = 0; n < stencil.count; n++)
        stencil.weight[n] /= total;
    return stencil;
}

double stencil_apply(const Stencil *stencil, const double *values)
{
    double sum = stencil->count > 0 ? 0 : NAN;
    for (int n = 0; n < stencil->count; n++)
        sum += stencil->weight[n] * values[stencil->cell[n]];
    return sum;
}
