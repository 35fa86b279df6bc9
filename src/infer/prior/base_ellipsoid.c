/* exp(-r), for r² = (dᵀ G d + detour²) / range² + (Δlevel / layers)² + (Δt / memory)² and the horizontal step
 * d.
 *
 * G = [c + a, b; b, c - a], with c² = 1 + a² + b², has the determinant 1. Its a and b are the logarithms of
 * two parameters, so that a normal prior on them favours no direction. */
#include <math.h>
#include <stdlib.h>

#include "core/dense.h"
#include "infer/prior/base.h"
#include "infer/prior/waves.h"

enum { WAVES = 256 }; /* with fewer, a sample shows them as stripes */

enum { LEVEL_AXIS = 2, TIME_AXIS, DETOUR_AXIS };

typedef struct {
    Base base;
    const Grid *grid;
    Detours detours;
} Ellipsoid;

typedef struct {
    double a, b, c;
} Shape;

static Shape shape_of(const double *own)
{
    double a = log(own[ELLIPSOID_STRETCH]), b = log(own[ELLIPSOID_SHEAR]);
    return (Shape){a, b, sqrt(1 + a * a + b * b)};
}

EllipseAxes ellipsoid_axes(const double *own)
{
    Shape g = shape_of(own);
    double ratio = sqrt(g.c + hypot(g.a, g.b)), angle = atan2(-g.b, -g.a) / 2;
    return (EllipseAxes){own[ELLIPSOID_RANGE] * ratio, own[ELLIPSOID_RANGE] / ratio, angle};
}

static size_t dimensions_of(const Ellipsoid *self)
{
    return DETOUR_AXIS + self->detours.axes;
}

/* Coordinates in which r is the plain distance. Coordinate d of point n goes to `n * point_step + d *
 * axis_step`. An unknown time counts as the origin. */
static void scale_points(const Ellipsoid *self, const double *own, Points points, double origin,
                         size_t point_step, size_t axis_step, double *coordinates)
{
    Shape g = shape_of(own);
    double root = sqrt(g.c + g.a), rate = 1 / own[ELLIPSOID_RANGE];
    for (const Point *point = points.at; point < points.at + points.count;
         point++, coordinates += point_step) {
        double x = point->x - self->grid->edges[X][0], y = point->y - self->grid->edges[Y][0];
        double age = (point->time - origin) / own[ELLIPSOID_MEMORY];
        coordinates[X * axis_step] = rate * (root * x + g.b / root * y);
        coordinates[Y * axis_step] = rate * y / root;
        coordinates[LEVEL_AXIS * axis_step] = point->level / own[ELLIPSOID_LEVELS];
        coordinates[TIME_AXIS * axis_step] = isnan(age) ? 0 : age;
        for (size_t axis = 0; axis < self->detours.axes; axis++)
            coordinates[(DETOUR_AXIS + axis) * axis_step] =
                rate * self->detours.metres[point->cell / self->grid->n[Z] * self->detours.axes + axis];
    }
}

/* Adds the squared differences along one axis. */
static void add_squares(double from, const double *to, size_t count, double *restrict sum)
{
    for (size_t j = 0; j < count; j++)
        sum[j] += (to[j] - from) * (to[j] - from);
}

static Status between(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix)
{
    const Ellipsoid *self = (const Ellipsoid *)base;
    size_t m = columns.count, dimensions = dimensions_of(self);
    double *to = NEW_UNSET(ctx, double, ((m + rows.count) * dimensions));
    if (!to)
        return NO_MEMORY;
    double *from = to + m * dimensions;
    scale_points(self, own, columns, rows.at->time, 1, m, to);
    scale_points(self, own, rows, rows.at->time, dimensions, 1, from);
    bool symmetric = rows.at == columns.at && rows.count == m;
    for (size_t i = 0; i < rows.count; i++) {
        size_t first = symmetric ? i : 0;
        double *row = matrix + i * m;
        for (size_t j = first; j < m; j++)
            row[j] = 0;
        for (size_t d = 0; d < dimensions; d++)
            add_squares(from[i * dimensions + d], to + d * m + first, m - first, row + first);
        for (size_t j = first; j < m; j++)
            row[j] = exp(-sqrt(row[j]));
    }
    if (symmetric)
        dense_mirror_upper(matrix, m);
    free(to);
    return OK;
}

/* Each is -(d r² / d log own) / 2r. */
static void derivatives(const Base *base, const double *own, const Point *point, Points others,
                        double *derivative)
{
    const Ellipsoid *self = (const Ellipsoid *)base;
    Shape g = shape_of(own);
    size_t m = others.count, axes = self->detours.axes, layers = self->grid->n[Z];
    double per_area = 1 / (own[ELLIPSOID_RANGE] * own[ELLIPSOID_RANGE]);
    double per_level = 1 / own[ELLIPSOID_LEVELS], per_second = 1 / own[ELLIPSOID_MEMORY];
    for (size_t j = 0; j < m; j++) {
        const Point *other = &others.at[j];
        double dx = other->x - point->x, dy = other->y - point->y, detour = 0;
        for (size_t axis = 0; axis < axes; axis++)
            detour += pow(self->detours.metres[other->cell / layers * axes + axis] -
                              self->detours.metres[point->cell / layers * axes + axis],
                          2);
        double plain = dx * dx + dy * dy, stretched = dx * dx - dy * dy, sheared = 2 * dx * dy;
        double across = per_area * (g.c * plain + g.a * stretched + g.b * sheared + detour);
        double down = pow((other->level - point->level) * per_level, 2);
        double later = pow((other->time - point->time) * per_second, 2);
        later = isnan(later) ? 0 : later;
        double r = sqrt(across + down + later), per_r = r > 0 ? 1 / r : 0;
        derivative[ELLIPSOID_RANGE * m + j] = per_r * across;
        derivative[ELLIPSOID_STRETCH * m + j] = -per_r * per_area * (g.a / g.c * plain + stretched) / 2;
        derivative[ELLIPSOID_SHEAR * m + j] = -per_r * per_area * (g.b / g.c * plain + sheared) / 2;
        derivative[ELLIPSOID_LEVELS * m + j] = per_r * down;
        derivative[ELLIPSOID_MEMORY * m + j] = per_r * later;
    }
}

static Status sample(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *block)
{
    const Ellipsoid *self = (const Ellipsoid *)base;
    size_t dimensions = dimensions_of(self);
    double *coordinates = NEW(ctx, double, (points.count * dimensions));
    if (!coordinates)
        return NO_MEMORY;
    scale_points(self, own, points, points.at[points.count - 1].time, dimensions, 1, coordinates);
    Status status =
        sample_waves(ctx, (ScaledPoints){points.count, dimensions, coordinates}, WAVES, draws, copies, block);
    free(coordinates);
    return status;
}

Base *base_ellipsoid(Context *ctx, const Grid *grid, Detours detours)
{
    static const BaseKind kind = {.between = between,
                                  .product = base_product_by_entries,
                                  .sample = sample,
                                  .derivatives = derivatives,
                                  .moves = true};
    Ellipsoid *self = base_new(ctx, &kind, sizeof *self);
    if (self)
        *self = (Ellipsoid){self->base, grid, detours};
    return (Base *)self;
}
