#include "core/grid.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Grid *grid_new(Context *ctx, const int n[AXES])
{
    char subject[64];
    snprintf(subject, sizeof subject, "%d x %d x %d cells", n[X], n[Y], n[Z]);
    double cells = (double)n[X] * n[Y] * n[Z];
    if (n[X] < 1 || n[Y] < 1 || n[Z] < 1) {
        context_record(ctx, BAD_INPUT, "%s: each axis needs at least one cell", subject);
        return NULL;
    }
    /* A grid is of no use without room for one frame of values. */
    if (memory_require(ctx, cells * (1 + sizeof(double)), subject, "try fewer cells") != OK)
        return NULL;
    if (cells > GRID_MAX_CELLS) {
        context_record(ctx, BAD_INPUT, "%s are more than the limit of %.0f", subject, GRID_MAX_CELLS);
        return NULL;
    }
    Grid *grid = NEW(ctx, Grid, 1);
    if (!grid)
        return NULL;
    *grid = (Grid){.n = {n[X], n[Y], n[Z]}, .cells = (size_t)cells, .references = 1};
    for (int axis = 0; axis < AXES; axis++)
        grid->edges[axis] = TAKE(ctx, &grid->arena, double, (size_t)n[axis] + 1);
    grid->wet = TAKE(ctx, &grid->arena, uint8_t, grid->cells);
    if (grid->arena.status != OK) {
        grid_release(grid);
        return NULL;
    }
    memset(grid->wet, 1, grid->cells);
    return grid;
}

Status grid_add_positions(Context *ctx, Grid *grid)
{
    grid->lat = TAKE(ctx, &grid->arena, double, grid->cells / grid->n[Z]);
    grid->lon = TAKE(ctx, &grid->arena, double, grid->cells / grid->n[Z]);
    return grid->arena.status;
}

Grid *grid_copy(Context *ctx, const Grid *grid, const Grid *placed)
{
    Grid *copy = grid_new(ctx, grid->n);
    if (!copy || (placed->lat && grid_add_positions(ctx, copy) != OK) ||
        safe_range_inherit(ctx, copy, grid) != OK || safe_range_inherit(ctx, copy, placed) != OK) {
        grid_release(copy);
        return NULL;
    }
    for (int axis = 0; axis < AXES; axis++)
        memcpy(copy->edges[axis], grid->edges[axis], ((size_t)grid->n[axis] + 1) * sizeof(double));
    if (grid->wet)
        memcpy(copy->wet, grid->wet, copy->cells);
    if (placed->lat) {
        memcpy(copy->lat, placed->lat, copy->cells / copy->n[Z] * sizeof(double));
        memcpy(copy->lon, placed->lon, copy->cells / copy->n[Z] * sizeof(double));
    }
    copy->crs = crs_retain(placed->crs);
    copy->follows_crs = placed->follows_crs;
    return copy;
}

Grid *grid_join(Context *ctx, const Grid *fine, bool (*keeps)(const void *shared, int axis, int edge),
                const void *shared, size_t *block)
{
    Arena scratch = {0};
    int n[AXES], *joined[AXES]; /* the new index of each old one */
    for (int axis = 0; axis < AXES; axis++) {
        joined[axis] = TAKE(ctx, &scratch, int, fine->n[axis]);
        n[axis] = 1;
        for (int index = 1; joined[axis] && index < fine->n[axis]; index++) {
            n[axis] += keeps(shared, axis, index);
            joined[axis][index] = n[axis] - 1;
        }
    }
    Grid *grid = scratch.status == OK ? grid_new(ctx, n) : NULL;
    if (!grid)
        goto done;
    for (int axis = 0; axis < AXES; axis++) {
        grid->edges[axis][0] = fine->edges[axis][0];
        for (int index = 0; index < fine->n[axis]; index++)
            grid->edges[axis][joined[axis][index] + 1] = fine->edges[axis][index + 1];
    }
    memset(grid->wet, 0, grid->cells);
    for (size_t cell = 0; cell < fine->cells; cell++) {
        int index[AXES];
        grid_index(fine, cell, index);
        block[cell] = grid_cell(grid, (int[]){joined[X][index[X]], joined[Y][index[Y]], joined[Z][index[Z]]});
        grid->wet[block[cell]] |= fine->wet[cell];
    }
done:
    arena_free(&scratch);
    return grid;
}

Status grid_finish(Context *ctx, Grid *grid)
{
    for (int axis = 0; axis < AXES; axis++) {
        for (int index = 0; index < grid->n[axis]; index++) {
            double width = grid_width(grid, axis, index);
            if (!(width > 0) || !isfinite(width))
                return fail(ctx, BAD_INPUT,
                            "the %c edges must be finite and increase, but %g is followed by %g", "xyz"[axis],
                            grid -> edges[axis][index], grid -> edges[axis][index + 1]);
        }
    }
    grid->wet_cells = 0;
    for (size_t cell = 0; cell < grid->cells; cell++)
        grid->wet_cells += grid->wet[cell];
    return grid->wet_cells ? OK : fail(ctx, BAD_INPUT, "every cell is land");
}

Grid *grid_regular(Context *ctx, const int n[AXES], const double low[AXES], const double high[AXES])
{
    Grid *grid = grid_new(ctx, n);
    if (!grid)
        return NULL;
    for (int axis = 0; axis < AXES; axis++) {
        for (int index = 0; index < n[axis]; index++)
            grid->edges[axis][index] = low[axis] + (high[axis] - low[axis]) * index / n[axis];
        grid->edges[axis][n[axis]] = high[axis];
    }
    if (grid_finish(ctx, grid) != OK) {
        grid_release(grid);
        return NULL;
    }
    return grid;
}

Grid *grid_retain(Grid *grid)
{
    grid->references++;
    return grid;
}

void grid_release(Grid *grid)
{
    if (!grid || --grid->references > 0)
        return;
    if (grid->analysis)
        grid->free_analysis(grid->analysis);
    crs_release(grid->crs);
    arena_free(&grid->arena);
    free(grid);
}

bool grid_same_cells(const Grid *a, const Grid *b)
{
    if (memcmp(a->n, b->n, sizeof a->n) != 0)
        return false;
    for (int axis = 0; axis < AXES; axis++) {
        double tolerance = 1e-6 * grid_mean_width(a, axis);
        for (int index = 0; index <= a->n[axis]; index++)
            if (fabs(a->edges[axis][index] - b->edges[axis][index]) > tolerance)
                return false;
    }
    return true;
}

Status grid_require_same(Context *ctx, const Grid *a, const Grid *b, const char *what)
{
    if (grid_same_cells(a, b))
        return OK;
    if (memcmp(a->n, b->n, sizeof a->n) == 0)
        return fail(ctx, BAD_INPUT,
                    "%s are on different grids: both have %d x %d x %d cells, with other edges", what,
                    a->n[X], a->n[Y], a->n[Z]);
    return fail(ctx, BAD_INPUT, "%s are on different grids: %d x %d x %d and %d x %d x %d cells", what,
                a->n[X], a->n[Y], a->n[Z], b->n[X], b->n[Y], b->n[Z]);
}

bool grid_locate(const Grid *grid, const double point[AXES], int index[AXES])
{
    for (int axis = 0; axis < AXES; axis++) {
        const double *edges = grid->edges[axis];
        int low = 0, high = grid->n[axis];
        if (!(point[axis] >= edges[low] && point[axis] <= edges[high]))
            return false;
        while (high - low > 1) {
            int middle = low + (high - low) / 2;
            *(point[axis] < edges[middle] ? &high : &low) = middle;
        }
        index[axis] = low;
    }
    return true;
}

void grid_cell_centre(const Grid *grid, size_t cell, double point[AXES])
{
    int index[AXES];
    grid_index(grid, cell, index);
    for (int axis = 0; axis < AXES; axis++)
        point[axis] = grid_centre(grid, axis, index[axis]);
}

double grid_cell_volume(const Grid *grid, size_t cell)
{
    int index[AXES];
    grid_index(grid, cell, index);
    return grid_width(grid, X, index[X]) * grid_width(grid, Y, index[Y]) * grid_width(grid, Z, index[Z]);
}

static DepthRange intersection(DepthRange a, DepthRange b)
{
    DepthRange both = {fmax(a.top, b.top), fmin(a.bottom, b.bottom)};
    return depths_are_empty(both) ? NO_DEPTHS : both;
}

DepthRange safe_range(const Grid *grid, size_t column)
{
    const uint8_t *wet = grid->wet + column * grid->n[Z];
    int first = 0;
    while (first < grid->n[Z] && !wet[first])
        first++;
    int end = first;
    while (end < grid->n[Z] && wet[end])
        end++;
    return intersection((DepthRange){grid->edges[Z][first], grid->edges[Z][end]}, source_range(grid, column));
}

Status safe_range_prepare(Context *ctx, Grid *grid)
{
    if (grid->safe)
        return OK;
    size_t columns = grid->cells / grid->n[Z];
    grid->safe = TAKE(ctx, &grid->arena, DepthRange, columns);
    for (size_t column = 0; grid->safe && column < columns; column++)
        grid->safe[column] = ALL_DEPTHS;
    return grid->arena.status;
}

void safe_range_narrow(Grid *grid, size_t column, DepthRange range)
{
    grid->safe[column] = intersection(grid->safe[column], range);
}

Status safe_range_inherit(Context *ctx, Grid *grid, const Grid *other)
{
    if (!other->safe)
        return OK;
    TRY(safe_range_prepare(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++)
        safe_range_narrow(grid, column, other->safe[column]);
    return OK;
}

bool safe_range_is_within(const Grid *grid, const Grid *other)
{
    for (size_t column = 0; other->safe && column < grid->cells / grid->n[Z]; column++) {
        DepthRange own = safe_range(grid, column);
        if (own.top < other->safe[column].top || own.bottom > other->safe[column].bottom)
            return false;
    }
    return true;
}
