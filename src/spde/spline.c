#include "spde/spline.h"

#include <lapacke.h>
#include <math.h>

Splines splines_at(const Grid *grid, int axis, int functions, SplineSpan span, double x)
{
    if (functions == 1)
        return (Splines){0, 1, {1}};
    int n = grid->n[axis];
    double low = span == OVER_BOX ? grid->edges[axis][0] : grid_centre(grid, axis, 0);
    double high = span == OVER_BOX ? grid->edges[axis][n] : grid_centre(grid, axis, n - 1);
    double t = high > low ? fmin(fmax((x - low) / (high - low), 0), 1) * functions : 0;
    int interval = t < functions ? (int)t : functions - 1;
    t -= interval;
    double before = (1 - t) * (1 - t) / 2, after = t * t / 2;
    if (interval == 0)
        return (Splines){0, 2, {1 - after, after}};
    if (interval == functions - 1)
        return (Splines){interval - 1, 2, {before, 1 - before}};
    return (Splines){interval - 1, 3, {before, 1 - before - after, after}};
}

void basis_product(const int size[AXES], const Splines *x, const Splines *y, const Splines *z, Basis *basis)
{
    int count = 0;
    for (int j = 0; j < y->count; j++) {
        for (int i = 0; i < x->count; i++) {
            for (int k = 0; k < z->count; k++, count++) {
                basis->index[count] = ((y->first + j) * size[X] + x->first + i) * size[Z] + z->first + k;
                basis->weight[count] = y->weight[j] * x->weight[i] * z->weight[k];
            }
        }
    }
    basis->count = count;
}

void basis_at(const Grid *grid, const int size[AXES], SplineSpan span, const double point[AXES], Basis *basis)
{
    Splines along[AXES];
    for (int axis = 0; axis < AXES; axis++)
        along[axis] = splines_at(grid, axis, size[axis], span, point[axis]);
    basis_product(size, &along[X], &along[Y], &along[Z], basis);
}

bool basis_next_neighbours(const int size[AXES], Neighbours *pair)
{
    const size_t step[AXES] = {size[Z], (size_t)size[X] * size[Z], 1};
    while (pair->visited < AXES * step[Y] * size[Y]) {
        size_t axis = pair->visited % AXES;
        pair->a = pair->visited++ / AXES;
        pair->b = pair->a + step[axis];
        if (pair->a / step[axis] % size[axis] + 1 < (size_t)size[axis])
            return true;
    }
    return false;
}

void basis_add_roughness(const int size[AXES], double weight, double *matrix, size_t stride)
{
    for (Neighbours pair = {0}; basis_next_neighbours(size, &pair);) {
        matrix[pair.a * stride + pair.a] += weight;
        matrix[pair.b * stride + pair.b] += weight;
        matrix[pair.a * stride + pair.b] -= weight;
        matrix[pair.b * stride + pair.a] -= weight;
    }
}

Status basis_project(Context *ctx, const Grid *grid, const int size[AXES], SplineSpan span, size_t count,
                     const double *points, int functions, const double *values, double *coefficients)
{
    size_t p = (size_t)size[X] * size[Y] * size[Z];
    Arena scratch = {0};
    double *normal = TAKE(ctx, &scratch, double, (p * p));
    TRY(scratch.status);

    /* The fit is to the differences from the first value, so that a constant comes out exactly. */
    for (size_t n = 0; n < functions * p; n++)
        coefficients[n] = 0;
    for (size_t point = 0; point < count; point++) {
        Basis basis;
        basis_at(grid, size, span, points + AXES * point, &basis);
        for (int a = 0; a < basis.count; a++) {
            for (int b = 0; b < basis.count; b++)
                normal[basis.index[a] * p + basis.index[b]] += basis.weight[a] * basis.weight[b];
            for (int f = 0; f < functions; f++)
                coefficients[f * p + basis.index[a]] +=
                    basis.weight[a] * (values[f * count + point] - values[f * count]);
        }
    }
    basis_add_roughness(size, 1e-11 * (double)count / (double)p, normal, p);
    int outcome =
        LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (int)p, functions, normal, (int)p, coefficients, (int)p);
    for (size_t n = 0; n < functions * p; n++)
        coefficients[n] += values[n / p * count];
    arena_free(&scratch);
    return outcome == 0 ? OK : fail(ctx, NOT_DEFINITE, "the grid does not determine so large a basis");
}
