/* The basis of the spatially varying parameters. Along an axis it is the m + 2 uniform quadratic
 * B-splines over m intervals, with the first two added and the last two added. */
#ifndef PLUME_SPDE_SPLINE_H
#define PLUME_SPDE_SPLINE_H

#include "core/grid.h"

/* The functions along one axis that are not 0 at a point: first ... first + count - 1. */
typedef struct {
    int first, count;
    double weight[3];
} Splines;

/* What the splines reach across. They are constant beyond it. */
typedef enum { OVER_BOX, OVER_CENTRES } SplineSpan;

Splines splines_at(const Grid *grid, int axis, int functions, SplineSpan span, double x);

/* Their tensor product, whose function (b_y m_x + b_x) m_z + b_z has the factors b_x, b_y and b_z. */
typedef struct {
    int count;
    int index[27];
    double weight[27];
} Basis;

void basis_product(const int size[AXES], const Splines *x, const Splines *y, const Splines *z, Basis *basis);

void basis_at(const Grid *grid, const int size[AXES], SplineSpan span, const double point[AXES],
              Basis *basis);

static inline double basis_sum(const Basis *basis, const double *coefficients)
{
    double sum = 0;
    for (int term = 0; term < basis->count; term++)
        sum += basis->weight[term] * coefficients[basis->index[term]];
    return sum;
}

/* The coefficients that fit values at `count` points (x, y, z each) by least squares. Coefficients that
 * the points do not determine follow their neighbours. `values` is functions x count and `coefficients`
 * is functions x basis size. */
Status basis_project(Context *ctx, const Grid *grid, const int size[AXES], SplineSpan span, size_t count,
                     const double *points, int functions, const double *values, double *coefficients);

/* Steps through the pairs of coefficients that are neighbours along an axis. Start from {0}. */
typedef struct {
    size_t a, b, visited;
} Neighbours;

bool basis_next_neighbours(const int size[AXES], Neighbours *pair);

/* Adds weight times the Laplacian of the coefficients' neighbour graph to a matrix with row length
 * `stride`. Its quadratic form is the sum of (a - b)² over neighbouring coefficients. */
void basis_add_roughness(const int size[AXES], double weight, double *matrix, size_t stride);

#endif
