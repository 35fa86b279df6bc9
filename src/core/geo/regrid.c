#include "core/geo/regrid.h"

#include <math.h>
#include <string.h>

#include "core/geo/polygon.h"
#include "core/position.h"

/* Of a cell's width. Going by way of degrees moves a centre by less, and must not blur equal grids. */
#define SAME_CENTRE 1e-5

/* Of a cell's width. Edges that are the same on two grids differ by less when positions are interpolated. */
#define SAME_EDGE 1e-4

/* Where a coordinate lies along one of the source's axes. */
typedef struct {
    int own, other; /* the cell that holds it, or -1; and its neighbour on that side */
    double weight;  /* of the neighbour */
} AxisWeights;

static AxisWeights between(const Grid *source, int axis, double coordinate)
{
    double point[AXES] = {source->edges[X][0], source->edges[Y][0], source->edges[Z][0]};
    int index[AXES];
    point[axis] = coordinate;
    if (!grid_locate(source, point, index))
        return (AxisWeights){.own = -1};
    int own = index[axis];
    double offset = coordinate - grid_centre(source, axis, own);
    int other = offset < 0 ? own - 1 : own + 1;
    if (other < 0 || other == source->n[axis] || fabs(offset) < SAME_CENTRE * grid_width(source, axis, own))
        return (AxisWeights){own, own, 0};
    return (AxisWeights){own, other,
                         offset / (grid_centre(source, axis, other) - grid_centre(source, axis, own))};
}

/* A single row or column has too few positions to invert, but they still show when it is the same place. */
static bool is_same_column(const Grid *source, const Grid *target, size_t column)
{
    return source->n[X] == target->n[X] && source->n[Y] == target->n[Y] &&
           source->lat[column] == target->lat[column] && source->lon[column] == target->lon[column];
}

static void place_column(const Grid *source, const Grid *target, size_t column, AxisWeights place[2])
{
    double point[AXES];
    if (!source->lat || !target->lat)
        grid_cell_centre(target, column * target->n[Z], point);
    else if (is_same_column(source, target, column))
        grid_cell_centre(source, column * source->n[Z], point);
    else if (!position_to_metres(source, target->lat[column], target->lon[column], &point[X], &point[Y]))
        point[X] = point[Y] = NAN;
    for (int axis = X; axis <= Y; axis++)
        place[axis] = between(source, axis, point[axis]);
}

/* The first of the eight is the cell that holds the place. */
static void find_corners(const Grid *source, const AxisWeights place[AXES], size_t cells[8],
                         double weights[8])
{
    for (int corner = 0; corner < 8; corner++) {
        int index[AXES];
        weights[corner] = 1;
        for (int axis = 0; axis < AXES; axis++) {
            bool far = corner >> axis & 1;
            index[axis] = far ? place[axis].other : place[axis].own;
            weights[corner] *= far ? place[axis].weight : 1 - place[axis].weight;
        }
        cells[corner] = grid_cell(source, index);
    }
}

static double weighted_mean(const double *values, const size_t cells[8], const double weights[8])
{
    double own = values[cells[0]], sum = 0, total = 0;
    for (int corner = 0; corner < 8; corner++) {
        if (!isnan(values[cells[corner]])) {
            sum += weights[corner] * (values[cells[corner]] - own);
            total += weights[corner];
        }
    }
    return own + sum / total;
}

static void interpolate_column(const Field *field, size_t column, Field *result)
{
    const Grid *source = field->grid;
    Grid *grid = result->grid;
    AxisWeights place[AXES];
    place_column(source, grid, column, place);
    for (int k = 0; k < grid->n[Z]; k++) {
        size_t cell = column * grid->n[Z] + k, corners[8];
        double weights[8];
        place[Z] = between(source, Z, grid_centre(grid, Z, k));
        grid->wet[cell] &= place[X].own >= 0 && place[Y].own >= 0 && place[Z].own >= 0;
        if (!grid->wet[cell])
            continue;
        find_corners(source, place, corners, weights);
        grid->wet[cell] = source->wet[corners[0]];
        for (size_t frame = 0; frame < field->frames; frame++)
            field_frame(result, frame)[cell] = weighted_mean(field_frame(field, frame), corners, weights);
    }
}

/* A column's outline in the source's metres, drawn in by the rounding. False if it has no place there. */
static bool find_outline(const Grid *source, const Grid *target, size_t column, Polygon *outline)
{
    bool by_degrees = source->lat && target->lat,
         same = by_degrees && is_same_column(source, target, column) && grid_same_cells(source, target);
    const double *x = target->edges[X] + column % target->n[X], *y = target->edges[Y] + column / target->n[X];
    double dx = SAME_EDGE * (x[1] - x[0]), dy = SAME_EDGE * (y[1] - y[0]), lat, lon;
    *outline = polygon_rectangle(x[0] + dx, y[0] + dy, x[1] - dx, y[1] - dy);
    for (int n = 0; by_degrees && !same && n < outline->count; n++) {
        double *corner = outline->corner[n];
        if (!position_to_degrees(target, corner[X], corner[Y], &lat, &lon) ||
            !position_to_metres(source, lat, lon, &corner[X], &corner[Y]))
            return false;
    }
    return true;
}

/* A column is safe where all the source's columns under it are, and nowhere if it reaches beyond them. */
static void narrow_column(const Grid *source, size_t column, Grid *grid)
{
    Polygon outline;
    double low[AXES] = {[Z] = source->edges[Z][0]}, high[AXES] = {[Z] = source->edges[Z][0]};
    int first[AXES], last[AXES];
    bool placed = find_outline(source, grid, column, &outline);
    polygon_bounds(&outline, low, high);
    if (!placed || !grid_locate(source, low, first) || !grid_locate(source, high, last)) {
        safe_range_narrow(grid, column, NO_DEPTHS);
        return;
    }
    const double *x = source->edges[X], *y = source->edges[Y];
    for (int j = first[Y]; j <= last[Y]; j++) {
        for (int i = first[X]; i <= last[X]; i++) {
            Polygon under = polygon_rectangle(x[i], y[j], x[i + 1], y[j + 1]);
            if (polygon_clip(outline, &under).count > 0)
                safe_range_narrow(grid, column, safe_range(source, (size_t)j * source->n[X] + i));
        }
    }
}

static Status fail_apart(Context *ctx, const Grid *source, const Grid *target)
{
    const double *const *edges = (const double *const *)source->edges;
    size_t last = source->cells / source->n[Z] - 1;
    if (source->lat && target->lat)
        return fail(
            ctx, BAD_INPUT,
            "no cell of the grid has its centre in the field's water, whose opposite corners are at lat "
            "%.4f, lon %.4f and lat %.4f, lon %.4f, at depths from %g to %g m",
            source->lat[0], source->lon[0], source->lat[last], source->lon[last], edges[Z][0],
            edges[Z][source->n[Z]]);
    return fail(
        ctx, BAD_INPUT,
        "no cell of the grid has its centre in the field's water, which spans x %.9g to %.9g, y %.9g to "
        "%.9g, z %g to %g%s",
        edges[X][0], edges[X][source->n[X]], edges[Y][0], edges[Y][source->n[Y]], edges[Z][0],
        edges[Z][source->n[Z]],
        source->lat ? "; to place the grid by degrees, give it a crs or positions" : "");
}

static Status interpolate(Context *ctx, const Field *field, Field *result)
{
    Grid *grid = result->grid;
    TRY(safe_range_prepare(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        interpolate_column(field, column, result);
        narrow_column(field->grid, column, grid);
        TRY(check_interrupt(ctx));
    }
    return memchr(grid->wet, 1, grid->cells) ? grid_finish(ctx, grid) : fail_apart(ctx, field->grid, grid);
}

Field *field_regrid(Context *ctx, const Field *field, Grid *target)
{
    Grid *grid = grid_copy(ctx, target, target);
    Field *result = grid ? field_like(ctx, field, grid, 0, field->frames) : NULL;
    grid_release(grid);
    if (result && interpolate(ctx, field, result) == OK) {
        if (safe_range_is_within(target, result->grid))
            field_share_grid(result, target);
        return result;
    }
    field_free(result);
    return NULL;
}
