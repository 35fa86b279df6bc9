#include "io/forecast/axis.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "core/range.h"
#include "io/forecast/roles.h"
#include "io/netcdf/values.h"

static Status take_arrays(Context *ctx, Arena *arena, size_t count, Axis *axis)
{
    *axis = (Axis){.count = count,
                   .index = TAKE(ctx, arena, size_t, count),
                   .centres = TAKE(ctx, arena, double, count),
                   .edges = TAKE(ctx, arena, double, count + 1)};
    return arena->status;
}

static void put_edges_midway(Axis *axis)
{
    size_t last = axis->count - 1;
    const double *centres = axis->centres;
    axis->unknown_width = last == 0;
    for (size_t n = 1; n <= last; n++)
        axis->edges[n] = (centres[n - 1] + centres[n]) / 2;
    axis->edges[0] = axis->unknown_width ? centres[0] - 0.5 : 2 * centres[0] - axis->edges[1];
    axis->edges[last + 1] = 2 * centres[last] - axis->edges[last];
}

/* Neighbours whose bounds leave a gap, or overlap, meet halfway. */
static bool put_edges_at_bounds(Axis *axis, const double *bounds)
{
    for (size_t n = 0; n < axis->count; n++) {
        const double *pair = bounds + 2 * axis->index[n];
        double low = fmin(pair[0], pair[1]), high = fmax(pair[0], pair[1]), slack = 1e-6 * (high - low);
        axis->edges[n] = n == 0 || axis->edges[n] == low ? low : (axis->edges[n] + low) / 2;
        axis->edges[n + 1] = high;
        if (!(low < high && axis->centres[n] >= low - slack && axis->centres[n] <= high + slack))
            return false;
    }
    for (size_t n = 0; n < axis->count; n++)
        if (!(axis->edges[n] < axis->edges[n + 1]))
            return false;
    return true;
}

Status axis_of_indices(Context *ctx, Arena *arena, size_t count, Axis *axis)
{
    TRY(take_arrays(ctx, arena, count, axis));
    for (size_t n = 0; n < count; n++) {
        axis->index[n] = n;
        axis->centres[n] = (double)n;
    }
    put_edges_midway(axis);
    return OK;
}

static int by_centre(const void *a, const void *b, void *centres)
{
    size_t i = *(const size_t *)a, j = *(const size_t *)b;
    double first = ((const double *)centres)[i], second = ((const double *)centres)[j];
    return first != second ? (first > second) - (first < second) : (i > j) - (i < j);
}

/* Of points closer than `same`, one is kept; with a negative `same` they are an error. */
static Status arrange(Context *ctx, Arena *arena, const char *name, size_t count, const double *centres,
                      const double *bounds, double same, Axis *axis)
{
    for (size_t n = 0; n < count; n++)
        if (!isfinite(centres[n]))
            return fail(ctx, BAD_FILE, "%s has no value at its point %zu", name, n + 1);
    TRY(axis_of_indices(ctx, arena, count, axis));
    qsort_r(axis->index, count, sizeof *axis->index, by_centre, (void *)centres);
    axis->count = 0;
    for (size_t n = 0; n < count; n++) {
        double centre = centres[axis->index[n]];
        double step = n ? centre - axis->centres[axis->count - 1] : INFINITY;
        if (step <= same)
            continue;
        if (step == 0)
            return fail(ctx, BAD_FILE, "%s has the value %g twice", name, centre);
        axis->index[axis->count] = axis->index[n];
        axis->centres[axis->count++] = centre;
    }
    axis->unknown_width = false;
    if (!bounds || !put_edges_at_bounds(axis, bounds))
        put_edges_midway(axis);
    return OK;
}

Status axis_of_centres(Context *ctx, Arena *arena, const char *name, size_t count, const double *centres,
                       const double *bounds, Axis *axis)
{
    return arrange(ctx, arena, name, count, centres, bounds, -1, axis);
}

/* Pairs from CF's `bounds`, or from the count + 1 `edges` that MOM and Ferret give; NULL without either. */
static Status read_bounds(Context *ctx, Arena *arena, const NetcdfVariable *coordinate, double **bounds)
{
    const NetcdfVariable *variable = find_named(coordinate, netcdf_text(coordinate, "bounds"));
    if (!variable)
        variable = find_named(coordinate, netcdf_text(coordinate, "edges"));
    size_t count = netcdf_size(coordinate), size = variable ? netcdf_size(variable) : 0;
    *bounds = NULL;
    if (!variable || (size != 2 * count && size != count + 1))
        return OK;
    const double *values = netcdf_read_all(ctx, variable, AS_COORDINATE, arena);
    *bounds = TAKE(ctx, arena, double, 2 * count);
    if (!values || !*bounds)
        return ctx->status;
    bool sides_first = variable->rank == 2 && coordinate->rank == 1 &&
                       variable->dimensions[1].id == coordinate->dimensions[0].id;
    for (size_t n = 0; n < 2 * count; n++)
        (*bounds)[n] = values[size != 2 * count ? (n + 1) / 2 : sides_first ? n % 2 * count + n / 2 : n];
    return OK;
}

static Status read_scaled(Context *ctx, Arena *arena, const NetcdfVariable *coordinate, double scale,
                          double **centres, double **bounds)
{
    *centres = netcdf_read_all(ctx, coordinate, AS_COORDINATE, arena);
    if (!*centres)
        return BAD_FILE;
    TRY(read_bounds(ctx, arena, coordinate, bounds));
    for (size_t n = 0; n < netcdf_size(coordinate); n++) {
        (*centres)[n] = (*centres)[n] * scale + 0.0; /* a height of 0 is not a depth of -0 */
        for (size_t side = 2 * n; *bounds && side < 2 * n + 2; side++)
            (*bounds)[side] = (*bounds)[side] * scale + 0.0;
    }
    return OK;
}

Status axis_of_coordinate(Context *ctx, Arena *arena, const NetcdfVariable *coordinate, double scale,
                          Axis *axis)
{
    double *centres, *bounds;
    TRY(read_scaled(ctx, arena, coordinate, scale, &centres, &bounds));
    TRY(axis_of_centres(ctx, arena, coordinate->path, netcdf_size(coordinate), centres, bounds, axis));
    if (coordinate->type == NC_FLOAT)
        axis_make_even(axis, 2 * FLT_EPSILON * fmax(fabs(axis->edges[0]), fabs(axis->edges[axis->count])));
    return OK;
}

/* Longitudes that differ by less are the same, as a global file's last and first may be. */
#define SAME_LONGITUDE 1e-4

/* Moves each longitude by whole turns to lie east of `start`, and its bounds beside it. */
static void turn_from(double start, size_t count, double *centres, double *bounds)
{
    for (size_t n = 0; n < count; n++) {
        centres[n] -= 360 * floor((centres[n] - start + SAME_LONGITUDE) / 360);
        for (size_t side = 2 * n; bounds && side < 2 * n + 2; side++)
            bounds[side] = centres[n] + remainder(bounds[side] - centres[n], 360);
    }
}

Status axis_of_longitudes(Context *ctx, Arena *arena, const NetcdfVariable *coordinate, double west,
                          Axis *axis)
{
    double *centres, *bounds, least = INFINITY, most = -INFINITY;
    size_t count = netcdf_size(coordinate);
    TRY(read_scaled(ctx, arena, coordinate, degrees_in_unit(coordinate), &centres, &bounds));
    for (size_t n = 0; n < count; n++) {
        least = fmin(least, centres[n]);
        most = fmax(most, centres[n]);
    }
    double same = most - least > 360 - SAME_LONGITUDE ? SAME_LONGITUDE : -1;
    turn_from(least, count, centres, bounds);
    TRY(arrange(ctx, arena, coordinate->path, count, centres, bounds, same, axis));

    double seam = least + 360 - axis->centres[axis->count - 1], widest = 0, start = least;
    for (size_t n = 1; n < axis->count; n++) {
        if (axis->centres[n] - axis->centres[n - 1] > widest) {
            widest = axis->centres[n] - axis->centres[n - 1];
            start = axis->centres[n];
        }
    }
    if (widest < 1.5 * seam)
        start = seam < 1.5 * widest && isfinite(west) ? west : least;
    turn_from(start, count, centres, bounds);
    return arrange(ctx, arena, coordinate->path, count, centres, bounds, same, axis);
}

Axis axis_part(Axis axis, size_t first, size_t count)
{
    return (Axis){count, axis.index + first, axis.centres + first, axis.edges + first, axis.unknown_width};
}

Status axis_sample(Context *ctx, Arena *arena, Axis axis, size_t most, Axis *sample)
{
    TRY(take_arrays(ctx, arena, axis.count < most ? axis.count : most, sample));
    for (size_t n = 0; n < sample->count; n++) {
        size_t cell = n ? n * (axis.count - 1) / (sample->count - 1) : 0;
        sample->index[n] = axis.index[cell];
        sample->centres[n] = axis.centres[cell];
    }
    return OK;
}

/* Coordinates are often floats, in which 0.1 is not quite 0.1. */
static bool holds(const Axis *axis, size_t n, const double range[2])
{
    double width = axis->edges[n + 1] - axis->edges[n];
    return range_holds(range, axis->centres[n], fmin(FLT_EPSILON * fabs(axis->centres[n]), width / 100));
}

Status axis_narrow(Context *ctx, Axis *axis, const char *option, const double range[2])
{
    size_t first = 0, end = axis->count;
    while (first < end && !holds(axis, first, range))
        first++;
    while (first < end && !holds(axis, end - 1, range))
        end--;
    if (first == end)
        return fail(ctx, BAD_INPUT, "no cell has its centre in %s = {%g, %g}; the centres run from %g to %g",
                    option, range[0], range[1], axis->centres[0], axis->centres[axis->count - 1]);
    *axis = axis_part(*axis, first, end - first);
    return OK;
}

void axis_make_even(Axis *axis, double tolerance)
{
    double *edges = axis->edges, width = (edges[axis->count] - edges[0]) / (double)axis->count;
    for (size_t n = 1; n < axis->count; n++)
        if (fabs(edges[0] + (double)n * width - edges[n]) > tolerance)
            return;
    for (size_t n = 1; n < axis->count; n++)
        edges[n] = edges[0] + (double)n * width;
}
